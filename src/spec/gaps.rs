//! Collects the events, attributes and enum values that the catalogue lacks.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::draft;
use super::infer::SeenEvents;
use crate::catalogue::Type;
use crate::schema::text::is_null;
use crate::{Code, Event};

/// The events, attributes and enum values that the catalogue lacks. Only names are recorded, never
/// values.
#[derive(Clone, Debug, Default)]
pub struct Gaps {
    /// Keyed by the event's name, or by its template if it matches one.
    events: BTreeMap<String, SeenEvents>,
    enums: BTreeSet<&'static str>,
}

impl Gaps {
    /// Creates an empty collection.
    pub fn new() -> Self {
        Self::default()
    }

    /// Records everything in `event` that the catalogue does not list.
    pub fn observe(&mut self, event: &Event) {
        let kind = event.kind();
        let seen = self
            .events
            .entry(kind.map_or(event.name(), |kind| kind.name().into()).into_owned())
            .or_default();
        seen.events += 1;
        let is_unknown = |name: &str| !name.is_empty() && event.describe(name).is_none();
        let mut counted = HashSet::new();
        for entry in event.extra.iter().filter(|entry| is_unknown(&entry.name)) {
            let values = seen.attributes.entry(entry.name.clone()).or_default();
            values.observe(&entry.value);
            values.events += u64::from(!is_null(&entry.value) && counted.insert(&entry.name));
        }
        for finding in
            event.validate().iter().filter(|finding| finding.code() == Code::UnknownValue)
        {
            let attribute =
                kind.zip(finding.attribute()).and_then(|(kind, name)| kind.attribute(name));
            if let Some(Type::Enum(named)) = attribute.map(|attribute| attribute.ty().item()) {
                self.enums.insert(named.name());
            }
        }
    }

    /// Adds everything that `other` has observed, for example on another thread.
    pub fn merge(&mut self, other: Self) {
        self.enums.extend(other.enums);
        for (name, theirs) in other.events {
            let ours = self.events.entry(name).or_default();
            ours.events += theirs.events;
            theirs
                .attributes
                .into_iter()
                .for_each(|(name, values)| ours.attributes.entry(name).or_default().merge(values));
        }
    }

    /// Returns a draft of a file for `LOOKER_EVENTS_EXTRA`. Its types and sensitivity labels are
    /// guesses.
    pub fn to_yaml(&self) -> String {
        draft::yaml(&self.events, &self.enums)
    }
}
