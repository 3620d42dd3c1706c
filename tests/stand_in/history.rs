//! Looker's tables of events and of event attributes.

use std::collections::BTreeMap;

use looker_events::jiff::Timestamp;
use looker_events::{Event, EventKind};

/// The Event table by ID, each event with its rows of the attribute table. An event's own payload
/// is not used.
#[derive(Default)]
pub struct History {
    pub events: BTreeMap<u64, (Event, Vec<AttributeRow>)>,
    last_attribute_id: u64,
}

pub struct AttributeRow {
    pub id: u64,
    pub name: String,
    pub value: String,
}

impl History {
    pub fn add(&mut self, event: &Event) {
        self.add_bare(event);
        self.add_attributes(event);
    }

    /// Adds the event without its attributes, which may be added later.
    pub fn add_bare(&mut self, event: &Event) {
        self.events.entry(event.id.get()).or_insert_with(|| (event.clone(), Vec::new()));
    }

    /// Adds those of the event's attributes that are not in the table yet.
    pub fn add_attributes(&mut self, event: &Event) {
        let Some((_, rows)) = self.events.get_mut(&event.id.get()) else { return };
        let typed = event
            .attributes()
            .map(|(attribute, value)| (attribute.name().to_owned(), value.to_string()));
        for (name, value) in typed
            .chain(event.extra.iter().map(|entry| (entry.name.clone(), entry.value.clone())))
            .skip(rows.len())
        {
            self.last_attribute_id += 1;
            rows.push(AttributeRow { id: self.last_attribute_id, name, value });
        }
    }

    pub fn prune_before(&mut self, id: u64) {
        self.events = self.events.split_off(&id);
    }
}

/// Returns the synthetic event with this ID. Events with consecutive IDs are `seconds_apart`.
pub fn synthetic(id: u64, seconds_apart: u64) -> Event {
    const MIX: [EventKind; 7] = [
        EventKind::RunQuery,
        EventKind::CreateQuery,
        EventKind::Login,
        EventKind::DashboardRunDataReceived,
        EventKind::DeleteFolder,
        EventKind::UserPermissionElevation,
        EventKind::LoginFailure,
    ];
    const NEW_YEAR_2026: u64 = 1_767_225_600;
    let mut event = MIX[(id % 7) as usize]
        .example()
        .with_category("synthetic")
        .with_user_id(1 + id * 7919 % 200);
    event.id = id.into();
    event.created = Timestamp::from_second((NEW_YEAR_2026 + id * seconds_apart) as i64).ok();
    event
}
