//! Runs a query on an Explore that is a plain list, such as that of users.

use serde_json::Value;

use super::explore::{Quirks, limit, number_filter};

/// Returns each row as JSON.
pub fn run(query: &Value, list: &[Value], quirks: &Quirks) -> Vec<String> {
    let filters = query["filters"].as_object().into_iter().flatten();
    let is_wanted = |row: &&Value| {
        let holds = |(field, expression): (&String, &Value)| {
            let range = expression.as_str().and_then(number_filter);
            range.zip(row[field].as_u64()).is_some_and(|(range, id)| range.contains(&id))
        };
        quirks.ignores_filters || filters.clone().all(holds)
    };
    let caps = [quirks.cap, quirks.cap_on_numbers].into_iter().flatten();
    let rows = list.iter().filter(is_wanted).take(caps.fold(limit(query), usize::min));
    rows.map(Value::to_string).collect()
}
