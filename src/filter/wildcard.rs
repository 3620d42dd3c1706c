//! The values that `*=VALUE` and `*~TEXT` look at.

use std::ops::ControlFlow;

use crate::catalogue::{ID, NAME, Type};
use crate::generated::COMMON;
use crate::schema::event::Seen;
use crate::{Event, Value};

/// Calls `visit` with every value in `event` and its type, until it breaks. A list is visited item
/// by item.
pub fn search(
    event: &Event,
    visit: &mut dyn FnMut(&Value<'_>, Type) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let name = event.name();
    let common = COMMON.iter().enumerate().filter_map(|(position, attribute)| {
        let value = match position {
            ID => Value::Unsigned(event.id.get()),
            NAME => Value::Text(&name),
            _ => event.common(position)?,
        };
        Some((attribute, value))
    });
    for (attribute, value) in common.chain(event.attributes()) {
        value.items().iter().try_for_each(|item| visit(item, attribute.ty.item()))?;
    }

    for entry in event.extra.iter().chain(&event.context) {
        visit(&Value::Text(&entry.value), Type::Text)?;
        // The text may also be a valid second value of an attribute, or a list of unknown type.
        let ty = match event.describe(&entry.name) {
            Some(attribute) => attribute.ty,
            None if entry.value.starts_with('[') => Type::List(&Type::Text),
            None => continue,
        };
        Seen::each_in(&entry.value, ty, &mut |seen| match seen {
            Seen::Value(value) => visit(value, ty.item()),
            Seen::Unreadable => ControlFlow::Continue(()),
        })?;
    }
    ControlFlow::Continue(())
}
