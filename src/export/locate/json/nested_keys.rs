//! Flattens rows whose dotted keys have been nested, as log stores do.
//!
//! A Looker field is named `view.field`, so an object such as `event` or `user` below is called a
//! *view*. These two rows are equivalent:
//!
//! ```text
//! {"event": {"id": 1, "name": "login"}, "user": {"id": 7}}
//! {"event.id": 1, "event.name": "login", "user.id": 7}
//! ```

use std::borrow::Cow;

use super::metadata::is_zone_key;
use crate::catalogue::ID;
use crate::export::columns::{FieldClaim, Renames, is_stored};
use crate::io::json::members;

/// A key and its raw value.
pub type Member<'t> = (Cow<'t, str>, &'t str);

/// Whether `key` could be the name of a view.
#[inline]
pub fn may_be_view(key: &str) -> bool {
    !key.contains('.')
}

/// The members of a view, each with its full dotted key and the field that the key names.
pub struct View<'t> {
    pub members: Vec<(Member<'t>, Option<FieldClaim>)>,
}

impl<'t> View<'t> {
    /// Returns `None` if the member is not a view: `value` is not an object, `key` is itself a
    /// field, or the object is a complete row inside a wrapper.
    pub fn new(key: &str, value: &'t str, renames: &Renames) -> Option<Self> {
        if !value.starts_with('{') || !may_be_view(key) || renames.claim(key).is_some() {
            return None;
        }
        let mut view = Self { members: Vec::new() };
        for (inner_key, inner) in members(value) {
            let own_claim = renames.claim(&inner_key);
            let full_key = format!("{key}.{inner_key}");
            let full_claim = renames.claim(&full_key);
            // A key such as `event_id` suggests a complete row, unless it also names a field with
            // the view's name in front.
            let is_row = own_claim.is_some_and(FieldClaim::is_qualified) && full_claim.is_none();
            if is_row || is_stored(&inner_key, inner) {
                return None;
            }
            view.members.push(match own_claim {
                Some(claim) if full_claim.is_none() && key.eq_ignore_ascii_case("event") => {
                    ((inner_key, inner), Some(claim))
                }
                _ => ((full_key.into(), inner), full_claim),
            });
        }
        (!view.members.is_empty()).then_some(view)
    }

    pub fn claims(&self) -> impl Iterator<Item = FieldClaim> {
        self.members.iter().filter_map(|(_, claim)| *claim)
    }
}

/// Returns the members of `row`, with each view replaced by its own members. Returns `None` if no
/// view contains a field.
pub fn flatten<'t>(row: &'t str, renames: &Renames) -> Option<Vec<Member<'t>>> {
    let own: Vec<Member<'t>> = members(row).collect();
    let flat_claims: Vec<FieldClaim> =
        own.iter().filter_map(|(key, _)| renames.claim(key)).collect();
    let view = |(key, value): &Member<'t>| {
        let view = View::new(key, value, renames)?;
        let is_new = view.claims().all(|claim| !flat_claims.contains(&claim));
        is_new.then_some(view)
    };
    let views: Vec<Option<View<'t>>> = own.iter().map(view).collect();

    let claims = || views.iter().flatten().flat_map(View::claims);
    let has_nested_id = claims().any(|claim| claim.field == ID);
    // A time zone applies only when a wrapper states it, so an object with a zone must remain a
    // wrapper.
    let is_wrapper = has_nested_id && own.iter().any(|(key, _)| is_zone_key(key));
    if claims().next().is_none() || is_wrapper {
        return None;
    }
    let mut flat = Vec::new();
    for (member, view) in own.into_iter().zip(views) {
        // In a row with a flat ID, an object that contains no field is an ordinary cell.
        match view.filter(|view| has_nested_id || view.claims().next().is_some()) {
            Some(view) => flat.extend(view.members.into_iter().map(|(member, _)| member)),
            None => flat.push(member),
        }
    }
    Some(flat)
}
