//! Which values of an event a predicate looks at.

use std::ops::ControlFlow;

use super::attribute_name::{AttributeName, Visit, each_in, each_item};
use super::kinds::implied_type;
use crate::catalogue::{Attribute, ID, NAME, SUDO_USER, Type, USER};
use crate::generated::COMMON;
use crate::schema::event::{Seen, is_same_heading};
use crate::{Event, EventKind, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operand {
    Attribute(AttributeName),
    /// The common attributes `user_id` and `sudo_user_id`.
    Users,
    /// Every attribute of one of these types.
    Types(Vec<Type>),
    /// Every value, which is written `*`.
    Everything,
}

impl Operand {
    /// Returns whether this looks at the common attribute at `position`.
    pub fn has_common(&self, position: usize) -> bool {
        match self {
            Self::Attribute(name) => name.common == Some(position),
            Self::Users => matches!(position, USER | SUDO_USER),
            Self::Types(types) => includes(types, COMMON[position].ty),
            Self::Everything => true,
        }
    }

    /// Returns the types of the values that the catalogue gives an event of the type `kind`. If
    /// there are none, only `extra` or `context` can have a value.
    pub fn types_in(&self, kind: EventKind) -> Vec<Type> {
        let common = (0..COMMON.len()).filter(|at| self.has_common(*at)).map(|at| COMMON[at].ty);
        let all_own = || {
            let own = kind.attributes().iter().chain(kind.attribute_templates());
            own.map(|it| it.ty).chain(kind.info().references.iter().map(|it| it.to))
        };
        let own: Vec<Type> = match self {
            Self::Attribute(name) => {
                return name.attribute(Some(kind)).map(|it| it.ty.item()).into_iter().collect();
            }
            Self::Users => Vec::new(),
            Self::Types(types) => all_own().filter(|ty| includes(types, *ty)).collect(),
            Self::Everything => all_own().collect(),
        };
        common.chain(own).map(Type::item).collect()
    }

    /// Returns the distinct types of the values that this looks at in events of these `kinds`.
    pub fn types(&self, kinds: &[EventKind]) -> Vec<Type> {
        let mut types: Vec<Type> = Vec::new();
        for ty in kinds.iter().flat_map(|kind| self.types_in(*kind)) {
            if !includes(&types, ty) {
                types.push(ty);
            }
        }
        types
    }

    /// Calls `visit` with each value, and with each item of a list, until it breaks.
    #[inline]
    pub fn search(&self, event: &Event, visit: &mut Visit<'_>) -> ControlFlow<()> {
        match self {
            Self::Attribute(name) => name.search(event, visit),
            Self::Users => {
                let is_sought = |attribute: &Attribute| {
                    [USER, SUDO_USER].iter().any(|at| std::ptr::eq(attribute, &COMMON[*at]))
                };
                event.search_attributes(&is_sought, &mut |seen| visit(seen, Some(COMMON[USER].ty)))
            }
            Self::Types(types) => types.iter().try_for_each(|ty| search_type(event, *ty, visit)),
            Self::Everything => search_everything(event, visit),
        }
    }
}

pub fn includes(types: &[Type], ty: Type) -> bool {
    types.iter().any(|wanted| wanted.is(ty.item()))
}

/// An attribute that the catalogue does not list, or an export's column, counts if its name implies
/// the type.
fn search_type(event: &Event, ty: Type, visit: &mut Visit<'_>) -> ControlFlow<()> {
    let visit = &mut |seen: Seen<'_>| visit(seen, Some(ty));
    event.search(&|other| other.is(ty), visit)?;
    let mut visit_if_implied = |name: &str, text: &str| match implied_type(name, &[ty]) {
        Some((_, is_list)) => Seen::each_in_as(text, ty, is_list, visit),
        None => ControlFlow::Continue(()),
    };
    let mut unlisted = event.extra.iter().filter(|entry| event.describe(&entry.name).is_none());
    unlisted.try_for_each(|entry| visit_if_implied(&entry.name, &entry.value))?;

    let own = event.kind().map_or(&[][..], EventKind::attributes);
    event.context.iter().try_for_each(|entry| {
        let listed = own.iter().find(|it| is_same_heading(it.name, &entry.name));
        let implied = || implied_type(&entry.name.to_lowercase().replace([' ', '.'], "_"), &[ty]);
        match listed.map(|it| (it.ty.item(), matches!(it.ty, Type::List(_)))).or_else(implied) {
            Some((item, is_list)) if item.is(ty) => {
                Seen::each_in_as(&entry.value, ty, is_list, visit)
            }
            _ => ControlFlow::Continue(()),
        }
    })
}

fn search_everything(event: &Event, visit: &mut Visit<'_>) -> ControlFlow<()> {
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
        each_item(Some(&value), attribute.ty, visit)?;
    }
    for entry in event.extra.iter().chain(&event.context) {
        each_in(&entry.value, None, visit)?;
        // The text may also be a valid second value of an attribute. If it is invalid, it has just
        // been searched as text, so it leaves no doubt.
        if let Some(attribute) = event.describe(&entry.name) {
            each_in(&entry.value, Some(attribute.ty), &mut |seen, ty| match seen {
                Seen::Value(_) => visit(seen, ty),
                Seen::Unreadable => ControlFlow::Continue(()),
            })?;
        }
    }
    ControlFlow::Continue(())
}
