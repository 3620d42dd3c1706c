//! What may stand beside rows and be passed over in silence. Anything else gets a notice.
//! docs/exports.md states this rule.

use super::surroundings::{is_keyed_by_field, states_zone};
use crate::export::scan::json::text_of;

/// What Looker says of a query, beside the list of its rows.
const OF_A_RESULT: [&str; 17] = [
    "added_params",
    "aggregate_table_used_info",
    "applied_filter_expression",
    "dialect_specific_metadata",
    "explore",
    "fields",
    "fill_fields",
    "forecast_result",
    "form_params",
    "id",
    "metadata",
    "name",
    "query",
    "scheduled_plan",
    "sql",
    "sql_explain",
    "subtotal_sets",
];

/// What Singer and Airbyte say of each record.
const OF_A_RECORD: [&str; 6] =
    ["emitted_at", "namespace", "stream", "time_extracted", "type", "version"];

/// `value` is as it is spelled. In an envelope it stands beside one row, and not beside a list.
pub fn is_harmless(key: &str, names_field: bool, value: &str, is_in_envelope: bool) -> bool {
    if is_blank(value) {
        return true;
    }
    if is_in_envelope {
        // Search engines and connectors start their own keys with `_`.
        let is_known = OF_A_RECORD.contains(&key) || key.starts_with('_') || states_zone(key);
        return is_known && is_plain(value);
    }
    let is_known = OF_A_RESULT.contains(&key) || is_keyed_by_field(key);
    is_known || (is_plain(value) && !names_field && !key.contains('.'))
}

fn is_blank(value: &str) -> bool {
    let is_filler = |character: char| character.is_whitespace() || "[]{}".contains(character);
    text_of(value).chars().all(is_filler)
}

/// A number, a flag or a line of text, which cannot hold rows.
fn is_plain(value: &str) -> bool {
    let text = text_of(value);
    !text.trim_start().starts_with(['{', '[']) && !text.contains('\n')
}
