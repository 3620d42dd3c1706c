//! Compares `Query` with an evaluator that follows the table in docs/questions.md, and knows nothing
//! of the library's types, sets or skipping.

use looker_events::export::{Format, Writer};
use proptest::prelude::*;
use proptest::sample::select;

use super::{ask, hour, ids, in_folder, over, pull_with};
use crate::support::{UNLISTED, event, seeded};

const USERS: &[&str] = &["7", "12", "120"];
const OFFERED: &[&str] = &["Ben@Example.com", " ana@example.com", "ben", "eve"];

/// Types of event, with their attributes and the values to choose from. `|` separates items of a list.
type Attributes = &'static [(&'static str, &'static [&'static str])];
const EVENTS: &[(&str, Attributes)] = &[
    (
        "run_query",
        &[
            ("model", &["Finance", "finance", "shop"]),
            ("status", &["killed", "error"]),
            ("runtime", &["1.5", "60", "120"]),
        ],
    ),
    ("scheduler_deliver", &[("status", &["error", "Error", "failure", "error,failure"])]),
    ("disable_user", &[("user_id", USERS)]),
    ("update_role_users", &[("new_user_ids", &["7|12", "120|", "|"])]),
    (
        "user_permission_elevation",
        &[("user_id", USERS), ("added_permissions", &["sudo|explore", "explore|"])],
    ),
    ("delete_dashboard", &[("dashboard_id", &["42", "43"])]),
    (
        "login_failure",
        &[("user_id_offered", OFFERED), ("msg", &["Straße gesperrt", "locked, try \"later\""])],
    ),
    ("update_space", &[("space_id", &["8", "12"])]),
    ("update_folder", &[("folder_id", &["8", "12"])]),
    (UNLISTED, &[("status", &["ERROR", "odd"]), ("dashboard_id", &["42"])]),
];

/// What `pull_with` in the parent module serves: the kind, the ID and its names.
const NAMES: [(&str, &str, &[&str]); 4] = [
    ("user", "7", &["ana", "ana@example.com"]),
    ("user", "120", &["ben", "ben@example.com"]),
    ("dashboard", "42", &["sales"]),
    ("dashboard", "43", &["2025"]),
];

/// The start of a filter, and the values to choose from.
const FILTERS: &[(&str, &[&str])] = &[
    ("name ", &["run_query", "update_space", "*_folder", "login_failure", "*user*"]),
    ("user ", &["7", "12", "120", "Ben", "ana@example.com"]),
    ("about user=", &["7", "12", "120", "BEN"]),
    ("about dashboard=", &["42", "43", "Sales", "2025"]),
    ("about model=", &["FINANCE", "shop"]),
    ("model=", &["Finance", "shop"]),
    ("model==", &["Finance", "SHOP"]),
    ("model!=", &["FINANCE", "shop"]),
    ("status=", &["error", "failure", "killed"]),
    ("status==", &["error", "error,failure"]),
    ("status!=", &["error", "failure"]),
    ("status", &[""]),
    ("runtime>", &["1.5", "60"]),
    ("runtime<=", &["60"]),
    ("attributes.user_id=", &["7", "120", "Ben"]),
    ("event.user_id=", &["7", "12", "Ana"]),
    ("new_user_ids=", &["7", "120"]),
    ("new_user_ids!=", &["7", "120"]),
    ("added_permissions=", &["SUDO", "explore"]),
    ("dashboard_id=", &["42", "sales", "2025"]),
    ("folder_id=", &["8", "12"]),
    ("msg~", &["STRASSE", "d, try", "\"later"]),
    ("*~", &["financ", "SALES", "example.com", "strasse", "fail"]),
    ("*=", &["120", "error", "ben@example.com", "sudo"]),
];

#[derive(Clone, Debug)]
struct Row {
    name: &'static str,
    user: Option<&'static str>,
    sudo: Option<&'static str>,
    attributes: Vec<(&'static str, &'static str)>,
}

fn fold(text: &str) -> String {
    text.trim().to_lowercase().replace('ß', "ss")
}

/// The kind of ID that an attribute holds.
fn kind_of(attribute: &str) -> &str {
    ["user", "dashboard", "model"]
        .into_iter()
        .find(|it| attribute.contains(it) && attribute != "user_id_offered")
        .unwrap_or("")
}

impl Row {
    /// Each value and each item of a list, with the name of its attribute.
    fn values(&self) -> Vec<(&str, &str)> {
        let common = [
            ("event.name", Some(self.name)),
            ("event.user_id", self.user),
            ("event.sudo_user_id", self.sudo),
        ];
        let own = self
            .attributes
            .iter()
            .flat_map(|(name, text)| text.split('|').map(|it| (*name, Some(it))));
        common
            .into_iter()
            .chain(own)
            .filter_map(|(name, it)| Some((name, it.filter(|it| !it.is_empty())?)))
            .collect()
    }

    fn meets(&self, start: &str, text: &str, has_names: bool) -> bool {
        let names = |attribute: &str, id: &str| {
            let known =
                NAMES.iter().find(|it| has_names && (it.0, it.1) == (kind_of(attribute), id));
            known.map_or(&[][..], |it| it.2)
        };
        let wanted: Vec<String> = text.split(',').chain([text]).map(fold).collect();
        let is_wanted = |&(attribute, value): &(&str, &str)| {
            wanted
                .iter()
                .any(|it| *it == fold(value) || names(attribute, value).contains(&it.as_str()))
        };
        let is_offered = |&(attribute, value): &(&str, &str)| {
            let owner = USERS.iter().find(|id| names("user", id).contains(&fold(value).as_str()));
            attribute == "user_id_offered" && owner.is_some_and(|id| is_wanted(&("user", id)))
        };
        let all = self.values();
        let at = start.find(['=', '!', '<', '>', '~']).unwrap_or(start.len());
        let (name, operator) = (start[..at].trim_start_matches("attributes."), &start[at..]);
        let is_named =
            |attribute: &str| name == "*" || name == attribute.replace("space_id", "folder_id");
        let has_a_value = self.attributes.iter().any(|(attribute, _)| is_named(attribute));
        let mut values = all.iter().filter(|(attribute, _)| is_named(attribute));
        let number = |text: &str| text.parse::<f64>().unwrap();
        match (name, operator) {
            ("name ", _) => {
                let same = |name: &str| name.replace("space", "folder");
                let part = same(text.trim_matches('*'));
                if text.contains('*') {
                    same(self.name).contains(&part)
                } else {
                    same(self.name) == part
                }
            }
            ("user ", _) => all.iter().any(|it| {
                (it.0.ends_with("user_id") && it.0.starts_with("event.") && is_wanted(it))
                    || is_offered(it)
            }),
            (about, _) if about.starts_with("about ") => all.iter().any(|it| {
                (about == format!("about {}", kind_of(it.0)) && is_wanted(it))
                    || (about == "about user" && is_offered(it))
            }),
            (_, "") => has_a_value,
            (_, "=") => values.any(is_wanted),
            (_, "==") => values.any(|(_, value)| *value == text),
            (_, "!=") => has_a_value && !values.any(is_wanted),
            (_, ">") => values.any(|(_, value)| number(value) > number(text)),
            (_, "<=") => values.any(|(_, value)| number(value) <= number(text)),
            _ => values.any(|(attribute, value)| {
                names(attribute, value)
                    .iter()
                    .chain([value])
                    .any(|it| fold(it).contains(&fold(text)))
            }),
        }
    }
}

fn any_row() -> impl Strategy<Value = Row> {
    let user = |weight| prop::option::weighted(weight, select(USERS));
    (select(EVENTS), user(0.8), user(0.2), prop::collection::vec(0..20_usize, 3)).prop_map(
        |((name, attributes), user, sudo, picks)| {
            let present = attributes.iter().zip(picks).filter(|(_, pick)| *pick > 2);
            let attributes =
                present.map(|((name, values), pick)| (*name, values[pick % values.len()]));
            Row { name, user, sudo, attributes: attributes.collect() }
        },
    )
}

/// The flag, the start of its argument, and the value.
fn any_filter() -> impl Strategy<Value = (&'static str, &'static str, String)> {
    (select(FILTERS), prop::collection::vec(0..20_usize, 1..3), any::<bool>()).prop_map(
        |((start, values), mut picks, is_optional)| {
            let takes_several = start == "user "
                || (start.ends_with('=') && !start.ends_with("==") && !start.ends_with("<="));
            picks.truncate(if takes_several { 2 } else { 1 });
            let text =
                picks.iter().map(|pick| values[pick % values.len()]).collect::<Vec<_>>().join(",");
            let flag = if start.contains(' ') {
                ""
            } else if is_optional {
                "any "
            } else {
                "where "
            };
            (flag, start, text)
        },
    )
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn any_query_agrees_with_a_naive_evaluator(
        rows in prop::collection::vec(any_row(), 20..40),
        questions in prop::collection::vec(prop::collection::vec(any_filter(), 1..4), 40),
    ) {
        let build = |(id, row): (u64, &Row)| {
            let as_text = |text: &str| match text.contains('|') {
                true => format!("{:?}", Vec::from_iter(text.split('|').filter(|it| !it.is_empty()))),
                false => text.to_owned(),
            };
            let start = event(row.name, &[]).with_created(hour(id));
            let mut event = row.attributes.iter().fold(start, |it, (name, text)| it.with_attribute(name, &as_text(text)));
            event.id = (id + 1000).into();
            [event.user_id, event.sudo_user_id] = [row.user, row.sudo].map(|it| it.map(|id| id.parse().unwrap()));
            event
        };
        let events: Vec<_> = (1..).zip(&rows).map(build).collect();
        let [named, nameless] = [true, false].map(|it| pull_with(events.clone(), "Ben", it).0);
        let export = tempfile::NamedTempFile::new().unwrap();
        let mut writer = Writer::new(export.as_file(), Format::Csv);
        events.iter().for_each(|event| writer.write(event).unwrap());
        writer.finish().unwrap();

        for filters in questions {
            let expected = |has_names| {
                let is_kept = |row: &Row| {
                    let holds = |(_, start, text): &&(_, &str, String)| row.meets(start, text, has_names);
                    let group = |it: &(&'static str, &'static str, String)| ["any ", "name ", "user "].into_iter().find(|flag| *flag == it.0 || *flag == it.1);
                    filters.iter().all(|one| match group(one) {
                        None => holds(&one),
                        same => filters.iter().filter(|it| group(it) == same).any(|it| holds(&it)),
                    })
                };
                (1001..).zip(&rows).filter(|(_, row)| is_kept(row)).map(|(id, _)| id).collect::<Vec<u64>>()
            };
            let text = Vec::from_iter(filters.iter().map(|(flag, start, text)| format!("{flag}{start}{text}"))).join(" & ");
            let outcome = |query| ask(query, &text).map(|answer| ids(&answer)).map_err(|error| error.to_string());

            // A refusal may take the place of an empty answer, but of no other.
            let with_names = outcome(in_folder(&named));
            prop_assert_eq!(with_names.clone().unwrap_or_default(), expected(true), "{}: {:?}", text, with_names);
            let without = outcome(in_folder(&nameless));
            match &without {
                Err(message) if message.contains("known name") => {}
                _ => prop_assert_eq!(without.clone().unwrap_or_default(), expected(false), "{}: {:?}", text, without),
            }
            prop_assert_eq!((&outcome(in_folder(&export)), &outcome(over(&events))), (&without, &without), "{}", text);
        }
    }
}
