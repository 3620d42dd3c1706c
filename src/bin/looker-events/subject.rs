//! The values of `--user` and `--about`, which may be IDs or names.

use looker_events::ParseError;
use looker_events::query::{self, AttributeName, Filter};
use looker_events::types::UserId;

use crate::input::Input;
use crate::names::{self, Directory};
use crate::outcome::Failure;
use crate::unlisted::Unlisted;

pub fn user_ids(text: &str, directory: &Directory<'_>) -> Result<Vec<UserId>, Failure> {
    let ids = match query::type_with_names("user") {
        Some(ty) => directory.ids("--user", ty, text, &|it| it.parse::<UserId>().is_ok())?,
        None => text.split(',').map(str::to_owned).collect(),
    };
    let ids: Result<_, ParseError> = ids.iter().map(|id| id.parse()).collect();
    ids.map_err(|error| Failure::Message(format!("--user: {error}")))
}

/// `value`, with IDs in the place of names.
pub fn subject(
    kind: &str,
    value: &str,
    input: &Input,
    directory: &Directory<'_>,
    unlisted: &mut Unlisted,
) -> Result<String, Failure> {
    let Some(ty) = query::type_with_names(kind) else { return Ok(value.to_owned()) };
    let Ok(as_ids) = Filter::new().about(kind, value) else {
        let is_id = |text: &str| Filter::new().about(kind, text).is_ok();
        // With the space, 1 and 200 are not 1,200.
        return Ok(directory.ids("--about", ty, value, &is_id)?.join(", "));
    };
    // Any text could be a text ID. Looker's are numbers, or have `::`.
    let is_plainly_an_id = |text: &str| text.trim().parse::<u64>().is_ok() || text.contains("::");
    if value.split(',').all(is_plainly_an_id) || Filter::new().about(kind, "a").is_err() {
        return Ok(value.to_owned());
    }
    let names = names::pulled(input)?;
    let of_its_type = || names.iter().filter(|name| name.ty == ty.name());
    if of_its_type().any(|name| name.id == value) {
        return Ok(value.to_owned());
    }
    let has_name = |text: &str| names.ids(ty, text).next().is_some();
    if has_name(value) || value.split(',').any(has_name) {
        return Ok(directory.ids("--about", ty, value, &is_plainly_an_id)?.join(", "));
    }
    unlisted.add_subject(as_ids, value, of_its_type().next().is_some());
    Ok(value.to_owned())
}

pub fn bad_subject(kind: &str, error: &ParseError) -> Failure {
    let is_kind = query::Filter::new().about(kind, "1").is_ok() || kind == "ip";
    let advice = match AttributeName::new(kind).attributes().next() {
        _ if is_kind || error.suggestion().is_some() => String::new(),
        Some(_) => format!("; for the attribute of that name, use --where {kind}=VALUE"),
        None => format!("; use one of {}", query::kinds().collect::<Vec<_>>().join(", ")),
    };
    Failure::Message(format!("--about: {error}{advice}"))
}
