//! Chooses the rows of the `names` table, which maps IDs to names.

use std::collections::HashSet;
use std::ops::ControlFlow;

use crate::catalogue::{self, Sensitivity, Type};
use crate::schema::event::Seen;
use crate::{Event, Name};

/// The IDs that some events mention, each with the name of its type.
#[derive(Default)]
pub struct MentionedIds(pub HashSet<(&'static str, String)>);

impl MentionedIds {
    pub fn add(&mut self, event: &Event) {
        for (named, _) in catalogue::name_sources() {
            let is_sought = |ty: Type| ty.named().is_some_and(|it| it.name() == named.name());
            let _ = event.search(&is_sought, &mut |seen| {
                if let Seen::Value(id) = seen {
                    self.0.insert((named.name(), id.to_string()));
                }
                ControlFlow::Continue(())
            });
        }
    }
}

/// Whether to write `name`: only if its ID is `mentioned`, if that is given, and if it is a secret,
/// only on request.
pub fn is_wanted(name: &Name, mentioned: Option<&MentionedIds>, shows_secrets: bool) -> bool {
    let is_secret = catalogue::name_sources()
        .any(|(ty, it)| ty.name() == name.ty && it.sensitivity() == Some(Sensitivity::Secret));
    (shows_secrets || !is_secret)
        && mentioned.is_none_or(|ids| {
            let ids: &HashSet<(&str, String)> = &ids.0;
            ids.contains(&(&name.ty, name.id.clone()))
        })
}
