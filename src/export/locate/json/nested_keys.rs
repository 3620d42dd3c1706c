//! Rows whose dotted keys have become objects, as log stores save them.
//!
//! ```text
//! {"event": {"id": 1, "name": "login"}, "user": {"id": 7}}
//! {"event.id": 1, "event.name": "login", "user.id": 7}
//! ```

use std::borrow::Cow;

use super::surroundings::states_zone;
use crate::catalogue::ID;
use crate::export::columns::{Claim, Renames, is_stored};
use crate::export::scan::json::members;

/// A key, and its value as it is spelled.
pub type Member<'t> = (Cow<'t, str>, &'t str);

/// Whether `key` could be the part of a field's name before the dot.
#[inline]
pub fn may_be_view(key: &str) -> bool {
    !key.contains('.')
}

/// The members of an object that stands for a view, under their full names.
pub struct View<'t> {
    pub members: Vec<(Member<'t>, Option<Claim>)>,
}

impl<'t> View<'t> {
    /// `None` for a cell's own value, and for an object that has full names already: that is a row
    /// inside a wrapper.
    pub fn new(key: &str, value: &'t str, renames: &Renames) -> Option<Self> {
        if !value.starts_with('{') || !may_be_view(key) || renames.claim(key).is_some() {
            return None;
        }
        let mut view = Self { members: Vec::new() };
        for (inner_key, inner) in members(value) {
            let own_claim = renames.claim(&inner_key);
            let full_key = format!("{key}.{inner_key}");
            let full_claim = renames.claim(&full_key);
            // Looker's own attribute table has a plain `event_id`.
            let is_row = own_claim.is_some_and(Claim::is_qualified) && full_claim.is_none();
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

    pub fn claims(&self) -> impl Iterator<Item = Claim> {
        self.members.iter().filter_map(|(_, claim)| *claim)
    }
}

/// The members of `row` with its views spelled out, or `None` if it has none that holds a field.
pub fn flatten<'t>(row: &'t str, renames: &Renames) -> Option<Vec<Member<'t>>> {
    let own: Vec<Member<'t>> = members(row).collect();
    let taken: Vec<Claim> = own.iter().filter_map(|(key, _)| renames.claim(key)).collect();
    let view = |(key, value): &Member<'t>| {
        let view = View::new(key, value, renames)?;
        let is_new = view.claims().all(|claim| !taken.contains(&claim));
        is_new.then_some(view)
    };
    let views: Vec<Option<View<'t>>> = own.iter().map(view).collect();

    let claims = || views.iter().flatten().flat_map(View::claims);
    let has_nested_id = claims().any(|claim| claim.field == ID);
    // Only a wrapper's zone is applied, so an object that states one stays a wrapper.
    let is_wrapper = has_nested_id && own.iter().any(|(key, _)| states_zone(key));
    if claims().next().is_none() || is_wrapper {
        return None;
    }
    let mut flat = Vec::new();
    for (member, view) in own.into_iter().zip(views) {
        // Beside flat keys, an object that holds no field is just a cell.
        match view.filter(|view| has_nested_id || view.claims().next().is_some()) {
            Some(view) => flat.extend(view.members.into_iter().map(|(member, _)| member)),
            None => flat.push(member),
        }
    }
    Some(flat)
}
