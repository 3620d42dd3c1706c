//! Runs a query on the Event or the Event Attribute Explore.

use std::ops::RangeInclusive;

use looker_events::Event;
use looker_events::jiff::tz::{Offset, offset};
use serde_json::{Value, json};

use super::history::{AttributeRow, History};

const DEFAULT_LIMIT: usize = 5000;

/// The optional faults and settings of an instance.
#[derive(Default)]
pub struct Quirks {
    /// The maximum number of rows in a reply. The reply does not say that it was truncated.
    pub cap: Option<usize>,
    /// Like `cap`, but a limit of -1 is exempt. This is what Looker documents.
    pub cap_on_numbers: Option<usize>,
    /// Fields that the instance does not know. It omits them without an error.
    pub unknown_fields: Vec<&'static str>,
    /// Users for whom `user.id` is null, because that field comes from a join.
    pub deleted_users: Vec<u64>,
    /// The IDs of the events whose name is null.
    pub nameless: Vec<u64>,
    /// The IDs of the events that are returned twice, with different names.
    pub doubled: Vec<u64>,
    pub ignores_filters: bool,
    pub reverses_order: bool,
}

pub fn limit(query: &Value) -> usize {
    match query["limit"].as_str() {
        Some("-1") => usize::MAX,
        limit => limit.and_then(|limit| limit.parse().ok()).unwrap_or(DEFAULT_LIMIT),
    }
}

/// Returns each row as JSON, or the message of a 400 response.
pub fn run(query: &Value, history: &History, quirks: &Quirks) -> Result<Vec<String>, String> {
    let is_attributes = query["view"] == "event_attribute";
    let (mut events, mut attributes) = (0..=u64::MAX, 0..=u64::MAX);
    for (field, expression) in
        query["filters"].as_object().into_iter().flatten().filter(|_| !quirks.ignores_filters)
    {
        let range = expression
            .as_str()
            .and_then(number_filter)
            .filter(|_| !quirks.unknown_fields.contains(&field.as_str()));
        match (field.as_str(), range) {
            ("event.id", Some(range)) => events = range,
            ("event_attribute.id", Some(range)) if is_attributes => attributes = range,
            _ => return Err(format!("Invalid filter: {field}")),
        }
    }
    let mut rows: Vec<(&Event, Option<&AttributeRow>)> = Vec::new();
    for (event, own) in (!events.is_empty())
        .then(|| history.events.range(events))
        .into_iter()
        .flatten()
        .map(|(_, rows)| rows)
    {
        if is_attributes {
            rows.extend(
                own.iter().filter(|row| attributes.contains(&row.id)).map(|row| (event, Some(row))),
            );
        } else {
            rows.push((event, None));
        }
    }
    let sort = query["sorts"][0].as_str().unwrap_or("event.id desc");
    if sort.starts_with("event_attribute.id") {
        rows.sort_by_key(|(_, attribute)| attribute.map(|row| row.id));
    }
    if sort.ends_with(" desc") {
        rows.reverse();
    }
    let caps = [quirks.cap, quirks.cap_on_numbers.filter(|_| query["limit"] != "-1")];
    let most_rows = caps.into_iter().flatten().fold(limit(query), usize::min);
    rows.truncate(most_rows);
    if quirks.reverses_order {
        rows.reverse();
    }

    // Without a zone in the query, times are in the instance's own.
    let zone = if query["query_timezone"] == "UTC" { Offset::UTC } else { offset(-8) };
    let fields = query["fields"].as_array().into_iter().flatten().filter_map(Value::as_str);
    let fields: Vec<&str> = fields.filter(|field| !quirks.unknown_fields.contains(field)).collect();
    let spell = |(event, attribute)| {
        let member = |field: &&str| {
            Some(format!("\"{field}\":{}", cell(field, event, attribute, zone, quirks)?))
        };
        format!("{{{}}}", fields.iter().filter_map(member).collect::<Vec<_>>().join(","))
    };
    let mut texts = Vec::with_capacity(rows.len());
    for row in rows {
        texts.push(spell(row));
        if !is_attributes && quirks.doubled.contains(&row.0.id.get()) {
            texts.push(spell(row).replace(r#""event.name":""#, r#""event.name":"zz_"#));
        }
    }
    texts.truncate(most_rows);
    Ok(texts)
}

fn cell(
    field: &str,
    event: &Event,
    attribute: Option<&AttributeRow>,
    zone: Offset,
    quirks: &Quirks,
) -> Option<Value> {
    let flag = |flag: Option<bool>| json!(flag.map(|flag| if flag { "Yes" } else { "No" }));
    Some(match field {
        "event.id" => json!(event.id),
        "event.name" => json!((!quirks.nameless.contains(&event.id.get())).then(|| event.name())),
        "event.category" => json!(event.category),
        "event.created_time" => {
            json!(
                event
                    .created
                    .map(|created| zone.to_datetime(created).to_string().replace('T', " "))
            )
        }
        "event.user_id" => json!(event.user_id),
        "user.id" => {
            json!(event.user_id.filter(|user| !quirks.deleted_users.contains(&user.get())))
        }
        "event.sudo_user_id" => json!(event.sudo_user_id),
        "event.is_looker_employee" => flag(event.is_looker_employee),
        "event.is_admin" => flag(event.is_admin),
        "event.is_api_call" => flag(event.is_api_call),
        "event_attribute.id" => json!(attribute?.id),
        "event_attribute.name" => json!(attribute?.name),
        "event_attribute.value" => json!(attribute?.value),
        _ => return None,
    })
}

/// Parses a numeric filter: `12`, `>12`, `[1, 5]`, `(1, 5]` or `>1 AND <=5`.
pub fn number_filter(expression: &str) -> Option<RangeInclusive<u64>> {
    let expression = expression.trim();
    let number = |text: &str| text.trim().parse::<u64>().ok();
    if let Some((one, other)) = expression.split_once(" AND ") {
        let (one, other) = (number_filter(one)?, number_filter(other)?);
        return Some(*one.start().max(other.start())..=*one.end().min(other.end()));
    }
    if let Some((low, high)) = expression
        .strip_prefix(['[', '('])
        .and_then(|open| open.strip_suffix([']', ')'])?.split_once(','))
    {
        return Some(
            number(low)? + u64::from(expression.starts_with('('))
                ..=number(high)?.checked_sub(expression.ends_with(')').into())?,
        );
    }
    let (operator, bound) =
        expression.split_at(expression.find(|character: char| character.is_ascii_digit())?);
    let bound = number(bound)?;
    match operator.trim() {
        "" => Some(bound..=bound),
        ">" => Some(bound + 1..=u64::MAX),
        ">=" => Some(bound..=u64::MAX),
        "<" => Some(0..=bound.checked_sub(1)?),
        "<=" => Some(0..=bound),
        _ => None,
    }
}
