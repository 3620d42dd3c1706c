//! YAML text -> checked model -> Rust source.
//!
//! `yaml` parses, `load` shapes the result into a `spec`, `sets` and `extend` fold in shared
//! attributes and a dependent's own file, and `check` turns the whole into a `model`. From there
//! `emit` cannot fail.

mod check;
pub mod emit;
mod extend;
mod invisible;
pub mod load;
mod mistake;
pub mod model;
mod naming;
mod says;
mod secrets;
mod sets;
mod spec;
mod spelling;
mod template;
mod yaml;

pub use emit::emit;
pub use mistake::Source;

use mistake::{File, Mistakes};

/// Checks the shipped catalogue, together with a dependent's additions if there are any.
///
/// The error is a report of every mistake, ready to print.
pub fn compile(shipped: Source, extra: Option<Source>) -> Result<model::Catalogue, String> {
    let mut mistakes = Mistakes::default();
    let catalogue = check_both(&shipped, extra.as_ref(), &mut mistakes);
    let report = mistakes.report(&shipped, extra.as_ref());
    match catalogue.filter(|_| !mistakes.fail_the_build()) {
        Some(catalogue) => Ok(model::Catalogue { warnings: report, ..catalogue }),
        None => Err(report),
    }
}

/// Gives `None` only after a YAML syntax error, past which nothing can be trusted.
fn check_both(
    shipped: &Source,
    extra: Option<&Source>,
    mistakes: &mut Mistakes,
) -> Option<model::Catalogue> {
    let mut spec = load::load(yaml::parse(shipped, File::Shipped, mistakes)?, mistakes);
    sets::expand(&mut spec, &[], mistakes);
    let alone = check::check(&spec, mistakes);
    let Some(extra) = extra else { return Some(alone) };

    let mut additions = load::load(yaml::parse(extra, File::Extra, mistakes)?, mistakes);
    sets::expand(&mut additions, &spec.sets, mistakes);
    extend::extend(&mut spec, additions, mistakes);
    // The shipped file has been checked alone. A rule, an example or a sentence of it that does not
    // fit the dependent's types just lapses.
    let mut together = Mistakes::default();
    let catalogue = check::check(&spec, &mut together);
    mistakes.adopt(together, File::Extra);
    Some(catalogue)
}
