//! Converts a spec to a model. Each check reports its mistake and continues with a placeholder
//! value, so that one run finds every mistake.

mod attributes;
mod common;
mod events;
mod examples;
mod lints;
mod namespace;
mod placeholders;
mod prose;
mod references;
mod renames;
mod sensitivity;
mod synonyms;
mod table_names;
mod types;
mod value_rules;
mod values;
mod wording;

use std::collections::BTreeSet;
use std::sync::Arc;

use super::mistake::Mistakes;
use super::model::{Catalogue, Event, Topic};
use super::naming;
use super::spec::{self, Spec, Text};
use events::Scope;
use namespace::Namespace;
use prose::{prose, required};

pub fn check(spec: &Spec, mistakes: &mut Mistakes) -> Catalogue {
    let types = types::check(&spec.types, mistakes);
    let topics = topics(&spec.topics, mistakes);
    let mut common = common::check(spec, &types, mistakes);
    let secret_words: BTreeSet<String> =
        spec.secret_words.iter().map(|word| naming::field_name(&word.value)).collect();
    let secret_names =
        sensitivity::secret_names(spec, secret_words.iter().map(String::as_str).collect());
    let scope = Scope { types: &types, topics: &topics, common: &common, secret_names };

    let sets = spec.sets.iter().map(|set| scope.set(set, mistakes)).collect();
    let mut names = Namespace::types(naming::RESERVED_FOR_EVENTS);
    let mut events: Vec<Event> =
        spec.events.iter().map(|event| scope.event(event, &mut names, mistakes)).collect();
    if spec.events.is_empty() {
        mistakes.add(Default::default(), "the catalogue has no events", "add one under `events`");
    }
    renames::resolve(&spec.events, &mut events, mistakes);
    mark_listed_by_google(&spec.listed_by_google, &mut events, mistakes);
    table_names::make_unique(&mut common, &mut events);
    Catalogue { common, types, secret_words, topics, sets, events, warnings: String::new() }
}

/// The list stands apart from the events, so that a new or copied entry never claims to be on it.
fn mark_listed_by_google(names: &[Text], events: &mut [Event], mistakes: &mut Mistakes) {
    for name in names {
        let known = events.iter().map(|event| event.name.as_str());
        if let Some(position) = mistakes.find("event", name, known, "add it under `events`") {
            events[position].is_listed_by_google = true;
        }
    }
}

fn topics(topics: &[spec::Topic], mistakes: &mut Mistakes) -> Vec<Arc<Topic>> {
    let mut names = Namespace::types(&["ALL"]).without_rust_key();
    let topic = |spec::Topic { name, rust, doc }: &spec::Topic| {
        let fix = "say what its events are about";
        let doc =
            prose(required(name, "description", Some(doc), fix, mistakes)).unwrap_or_default();
        Topic { name: name.value.clone(), rust: names.claim(name, rust, mistakes), doc }
    };
    topics.iter().map(topic).map(Arc::new).collect()
}
