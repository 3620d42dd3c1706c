//! Spec -> model. Each check reports its mistake and goes on with a stand-in, so that one run finds
//! them all.

mod attributes;
mod common;
mod events;
mod examples;
mod lookup;
mod names;
mod prose;
mod references;
mod rules;
mod says;
mod stand_in;
mod synonyms;
mod tables;
mod template;
mod types;

use std::sync::Arc;

use super::mistake::Mistakes;
use super::model::{Catalogue, Event, Topic};
use super::naming;
use super::spec::{self, Spec};
use events::Scope;
use names::Namespace;
use prose::required;

pub fn check(spec: &Spec, mistakes: &mut Mistakes) -> Catalogue {
    let types = types::check(&spec.types, mistakes);
    let topics = topics(&spec.topics, mistakes);
    let mut common = common::check(spec, &types, mistakes);
    // Checked alone too, or a mistake would hide in a set until some event included it.
    for set in &spec.sets {
        attributes::check(&set.attributes, &types, &mut Namespace::fields(&[]), mistakes);
    }

    let scope = Scope { types: &types, topics: &topics, common: &common, retyped: spec.retyped };
    let mut names = Namespace::types(naming::RESERVED_FOR_EVENTS);
    let mut events: Vec<Event> =
        spec.events.iter().map(|event| scope.event(event, &mut names, mistakes)).collect();
    if spec.events.is_empty() {
        mistakes.add(Default::default(), "the catalogue has no events", "add one under `events`");
    }
    tables::name(&mut common, &mut events);
    Catalogue { common, types, topics, events }
}

fn topics(topics: &[spec::Topic], mistakes: &mut Mistakes) -> Vec<Arc<Topic>> {
    let mut names = Namespace::types(&["ALL"]).without_rust_key();
    let topic = |topic: &spec::Topic| Topic {
        name: topic.name.value.clone(),
        rust: names.claim(&topic.name, None, mistakes),
        doc: required(
            &topic.name,
            "description",
            Some(&topic.doc),
            "say what its events are about",
            mistakes,
        ),
    };
    topics.iter().map(topic).map(Arc::new).collect()
}
