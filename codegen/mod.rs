//! The code generator: YAML text -> checked model -> Rust source.
//!
//! `yaml` parses the text, and `load` converts the tree to a `spec`. `sets` expands shared
//! attributes, and `extend` merges a dependent's extra file. `check` turns the result into a
//! `model`, and reports every mistake. `emit` writes Rust from the model, and cannot fail.

mod check;
pub mod emit;
mod extend;
#[path = "../src/schema/shared/invisible.rs"]
mod invisible;
pub mod load;
mod mistake;
pub mod model;
#[path = "../src/schema/shared/naming.rs"]
mod naming;
#[path = "../src/schema/shared/pattern.rs"]
mod pattern;
#[path = "../src/schema/shared/says.rs"]
mod says;
#[path = "../src/schema/shared/secret_names.rs"]
mod secret_names;
mod sets;
mod spec;
#[path = "../src/schema/shared/spelling.rs"]
mod spelling;
mod template;
mod yaml;

pub use emit::emit;
pub use mistake::YamlFile;

use mistake::{File, Mistakes};

/// Checks the shipped catalogue, together with a dependent's extra file if there is one.
///
/// The error is a report of every mistake, ready to print.
pub fn compile(shipped: YamlFile, extra: Option<YamlFile>) -> Result<model::Catalogue, String> {
    let mut mistakes = Mistakes::default();
    let catalogue = check_both(&shipped, extra.as_ref(), &mut mistakes);
    let report = mistakes.report(&shipped, extra.as_ref());
    match catalogue.filter(|_| !mistakes.has_errors()) {
        Some(catalogue) => Ok(model::Catalogue { warnings: report, ..catalogue }),
        None => Err(report),
    }
}

/// Returns `None` only after a YAML syntax error, which leaves nothing to check.
fn check_both(
    shipped: &YamlFile,
    extra: Option<&YamlFile>,
    mistakes: &mut Mistakes,
) -> Option<model::Catalogue> {
    let mut spec = load::load(&yaml::parse(shipped, File::Shipped, mistakes)?, mistakes);
    sets::expand(&mut spec, &[], mistakes);
    let alone = check::check(&spec, mistakes);
    let Some(extra) = extra else { return Some(alone) };

    let mut additions = load::load(&yaml::parse(extra, File::Extra, mistakes)?, mistakes);
    sets::expand(&mut additions, &spec.sets, mistakes);
    extend::extend(&mut spec, additions, mistakes);
    // The shipped file has already been checked alone. Any new mistake in it is a rule, example or
    // sentence that does not fit the dependent's types. `check` leaves those out, and they are not
    // reported, because the dependent cannot fix them.
    let mut together = Mistakes::default();
    let catalogue = check::check(&spec, &mut together);
    mistakes.extend_from_file(together, File::Extra);
    Some(catalogue)
}
