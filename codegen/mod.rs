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
mod sets;
mod spec;
mod spelling;
mod yaml;

pub use emit::emit;
pub use mistake::Source;

use mistake::{File, Mistakes};

/// Checks the shipped catalogue, together with a dependent's additions if there are any.
///
/// The error is a report of every mistake, ready to print.
pub fn compile(shipped: Source, extra: Option<Source>) -> Result<model::Catalogue, String> {
    let mut mistakes = Mistakes::default();
    let catalogue = assemble(&shipped, extra.as_ref(), &mut mistakes)
        .map(|spec| check::check(&spec, &mut mistakes));
    match catalogue {
        Some(catalogue) if mistakes.is_empty() => Ok(catalogue),
        _ => Err(mistakes.report(&shipped, extra.as_ref())),
    }
}

/// Gives `None` only after a YAML syntax error, past which nothing can be trusted.
fn assemble(
    shipped: &Source,
    extra: Option<&Source>,
    mistakes: &mut Mistakes,
) -> Option<spec::Spec> {
    let mut spec = load::load(&yaml::parse(shipped, File::Shipped, mistakes)?, mistakes);
    sets::expand(&mut spec, &[], mistakes);
    if let Some(extra) = extra {
        let mut additions = load::load(&yaml::parse(extra, File::Extra, mistakes)?, mistakes);
        sets::expand(&mut additions, &spec.sets, mistakes);
        extend::extend(&mut spec, additions, mistakes);
    }
    Some(spec)
}
