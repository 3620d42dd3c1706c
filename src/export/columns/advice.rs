//! The calls of `Reader::column` that would mend a header, spelled so that they can be pasted.

use super::fields::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, Claim, headers, normalize};
use crate::EventKind;
use crate::advice::{Message, Setting};
use crate::catalogue::{CREATED, ID, NAME, USER};
use crate::export::base::{ErrorKind, Refusal};

fn call(header: &str, field: &str) -> Setting {
    Setting::Column { header: Some(header.to_owned()), field: Some(field.to_owned()) }
}

/// For rows that no naming of columns would turn into events.
pub fn no_events(kind: ErrorKind, cause: &str) -> Refusal {
    Refusal::new(kind, cause, "export the Event Attribute Explore, or pull the events from Looker")
}

/// How to supply `field`, given the headers that no field took.
pub fn supply(field: usize, spare: &[String]) -> Message {
    let name = exported_name(field);
    let spare: Vec<&String> = spare.iter().filter(|header| may_hold(header, field)).collect();
    let add_field = Message::from(format!("add the field {name} to the export"));
    match likeliest(field, &spare) {
        Some(header) => {
            add_field + format!(", or if `{header}` holds it, pass ") + call(header, name)
        }
        None if spare.is_empty() => add_field,
        None => {
            let setting = Setting::Column { header: None, field: Some(name.to_owned()) };
            add_field + ", or name a renamed column with " + setting
        }
    }
}

/// False for a header that plainly means something else, such as `History ID` or `Event Count`.
fn may_hold(header: &str, field: usize) -> bool {
    let key = normalize(header);
    let mut attributes = EventKind::ALL.iter().flat_map(|kind| kind.attributes());
    let is_another_id =
        key.ends_with("id") && attributes.any(|attribute| normalize(attribute.name()) == key);
    let is_the_users = key.starts_with("user") && field != USER;
    !(is_another_id || is_the_users || key.ends_with("count"))
}

/// The field as the Explore offers it. The event's own field for the user is hidden there.
fn exported_name(field: usize) -> &'static str {
    let names = headers(field);
    if field == USER { names.last().unwrap_or(&names[0]) } else { names[0] }
}

fn likeliest<'h>(field: usize, spare: &[&'h String]) -> Option<&'h String> {
    let hints: &[&str] = match field {
        ID => &["id", "nr", "no", "number", "key"],
        NAME => &[],
        CREATED => &["time", "timestamp", "created", "when", "date", "at"],
        USER => &["user", "who", "actor", "uid"],
        ATTRIBUTE_NAME => &["name", "key", "attribute"],
        _ => &["value"],
    };
    let ends_in = |hint: &&str| spare.iter().find(|header| normalize(header).ends_with(hint));
    // An export may well lack these, so a lone spare column says nothing.
    let only = spare.first().filter(|_| spare.len() == 1 && !matches!(field, ID | CREATED | USER));
    hints.iter().find_map(ends_in).or(only).copied()
}

/// For `header`, which reads like another. The fix names every such column, so that one try is
/// enough.
pub fn ambiguous(header: &str, all: &[&str], claims: &[Option<Claim>]) -> Refusal {
    let field_at = |column: usize| claims.get(column).copied().flatten().map(|claim| claim.field);
    let is_before_value = |column: usize| field_at(column + 1) == Some(ATTRIBUTE_VALUE);
    let rivals =
        |column: usize| (0..all.len()).filter(move |rival| claims[*rival] == claims[column]);
    let is_doubtful = |column: &usize| claims[*column].is_some() && rivals(*column).count() > 1;

    // A download that drops the views' names keeps the order of the Explore: the event, the user,
    // the attribute.
    let mut calls = Vec::new();
    let mut taken: Vec<&str> = Vec::new();
    for column in (0..all.len()).filter(is_doubtful) {
        let has_free = |field: usize| !(0..all.len()).any(|other| field_at(other) == Some(field));
        let is_last = rivals(column).next_back() == Some(column);
        let lacks_attribute_name = has_free(ATTRIBUTE_NAME) && !has_free(ATTRIBUTE_VALUE);
        let is_attribute_name =
            is_before_value(column) || (is_last && !rivals(column).any(is_before_value));
        let choices = match field_at(column) {
            Some(ID) if has_free(USER) => vec![headers(ID)[0], exported_name(USER)],
            Some(NAME) if lacks_attribute_name && is_attribute_name => {
                vec![headers(ATTRIBUTE_NAME)[0]]
            }
            Some(NAME) => vec![headers(NAME)[0], "user.name"],
            field => field.map(|field| headers(field)[0]).into_iter().collect(),
        };
        let choice = choices.into_iter().find(|choice| !taken.contains(choice));
        taken.extend(choice);
        calls.push(call(
            all[column],
            &choice.map_or(format!("other.column_{}", column + 1), str::to_owned),
        ));
    }
    let cause = format!("two columns cannot be told apart: both read as `{header}`");
    let fix = Message::from("name each from left to right. They are probably:");
    let fix = calls.into_iter().fold(fix, |fix, call| fix + " " + call);
    Refusal::new(ErrorKind::AmbiguousColumns, cause, fix)
}
