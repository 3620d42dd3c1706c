//! Takes an event's name template apart.

use looker_events::EventKind;

/// The fixed text and the names of the parts between it. A name that does not vary is all fixed
/// text.
pub fn split(kind: EventKind) -> (Vec<&'static str>, Vec<&'static str>) {
    let (mut fixed, mut parts) = (Vec::new(), Vec::new());
    let mut rest = kind.name();
    while kind.is_template()
        && let Some((before, after)) = rest.split_once("#{")
        && let Some((part, after)) = after.split_once('}')
    {
        fixed.push(before);
        parts.push(part);
        rest = after;
    }
    fixed.push(rest);
    (fixed, parts)
}
