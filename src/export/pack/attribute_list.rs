//! Parses a cell that lists all of an event's attributes, as produced by grouping rows in a
//! warehouse.
//!
//! ```text
//! [{"name": "type", "value": "email"}, {"name": "ip", "value": "203.0.113.7"}]
//! ```

use std::borrow::Cow;

use crate::io::json::Scanner;

type Attribute<'t> = (Cow<'t, str>, Cow<'t, str>);

/// Returns the names and values. Returns `None` if the cell contains anything else, so that the
/// caller keeps it unchanged.
pub fn parse(cell: &str) -> Option<Vec<Attribute<'_>>> {
    let (mut scanner, mut attributes) = (Scanner::new(cell.trim()), Vec::new());
    if scanner.peek().ok()? != b'[' {
        return None;
    }
    let mut has_more = scanner.enter(b']').ok()?;
    while has_more {
        attributes.push(attribute(&mut scanner)?);
        has_more = scanner.has_more(b']').ok()?;
    }
    (scanner.rest().is_empty() && !scanner.has_bad_escape).then_some(attributes)
}

fn attribute<'t>(scanner: &mut Scanner<'t>) -> Option<Attribute<'t>> {
    if scanner.peek().ok()? != b'{' {
        // An outer join gives `[null]` for an event that has no attributes.
        return (scanner.skip().ok()? == "null").then(Attribute::default);
    }
    let (mut name, mut value) = (None, None);
    let mut has_more = scanner.enter(b'}').ok()?;
    while has_more {
        let (key, text) = (scanner.key().ok()?.to_lowercase(), scanner.value().ok()?);
        let bare_key = key.trim_start_matches("event_").trim_start_matches("attribute");
        let earlier = match bare_key.trim_start_matches(['.', '_']) {
            "name" | "key" => name.replace(text),
            "value" => value.replace(text),
            // The `id` and `event_id` columns of Looker's attribute table.
            "id" => None,
            _ => return None,
        };
        if earlier.is_some() {
            return None;
        }
        has_more = scanner.has_more(b'}').ok()?;
    }
    Some((name.unwrap_or_default(), value.unwrap_or_default()))
}
