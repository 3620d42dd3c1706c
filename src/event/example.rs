//! The example that every kind of event has.

use crate::catalogue::ID;
use crate::generated::COMMON;
use crate::types::EventId;
use crate::{Event, EventKind, Payload};

impl EventKind {
    /// A synthetic event of this kind that has every attribute and no finding.
    pub fn example(self) -> Event {
        let name = self.info().template.map_or(self.name(), |template| template.example);
        let id = COMMON[ID].example.parse().unwrap_or(EventId::new(1));
        let mut event = Event::new(id, Payload::with_kind(self, name));
        for (position, attribute) in COMMON.iter().enumerate() {
            event.add_common(position, attribute.example);
        }
        self.attributes()
            .iter()
            .fold(event, |event, attribute| event.with_attribute(attribute.name, attribute.example))
    }
}
