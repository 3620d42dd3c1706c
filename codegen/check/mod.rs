//! Spec -> model. Each check reports its mistake and goes on with a stand-in, so that one run finds them all.

mod attributes;
mod common;
mod examples;
mod names;
mod prose;
mod rules;
mod stand_in;
mod template;
mod types;

use std::rc::Rc;

use super::mistake::{File, Mistakes};
use super::model::{Attribute, Catalogue, Event, NamedType, Topic};
use super::naming;
use super::spec::{self, Spec};
use names::Namespace;
use prose::{prose, required};

pub fn check(spec: &Spec, mistakes: &mut Mistakes) -> Catalogue {
    let types = types::check(&spec.types, mistakes);
    let topics = topics(&spec.topics, mistakes);
    let common = common::check(spec, &types, mistakes);
    // Checked alone too, or a mistake would hide in a set until some event included it.
    for set in &spec.sets {
        attributes::check(&set.attributes, &types, &mut Namespace::fields(&[]), mistakes);
    }

    let scope = Scope { types: &types, topics: &topics, common: &common, retyped: spec.retyped };
    let mut names = Namespace::types(naming::RESERVED_FOR_EVENTS);
    let events = spec.events.iter().map(|event| scope.event(event, &mut names, mistakes)).collect();
    if spec.events.is_empty() {
        mistakes.add(Default::default(), "the catalogue has no events", "add one under `events`");
    }
    Catalogue { common, types, topics, events }
}

fn topics(topics: &[spec::Topic], mistakes: &mut Mistakes) -> Vec<Rc<Topic>> {
    let mut names = Namespace::types(&["ALL"]).without_rust_key();
    let topic = |topic: &spec::Topic| Topic {
        name: topic.name.value.clone(),
        rust: names.claim(&topic.name, None, mistakes),
        doc: required(&topic.name, "description", Some(&topic.doc), "say what its events are about", mistakes),
    };
    topics.iter().map(topic).map(Rc::new).collect()
}

/// What an event may refer to.
struct Scope<'a> {
    types: &'a [Rc<NamedType>],
    topics: &'a [Rc<Topic>],
    common: &'a [Attribute],
    retyped: bool,
}

impl Scope<'_> {
    fn event(&self, event: &spec::Event, names: &mut Namespace, mistakes: &mut Mistakes) -> Event {
        let mut fields = Namespace::fields(&[]);
        let template = event.is_template.then(|| template::check(&event.name, &mut fields, mistakes)).flatten();
        let mut attributes = attributes::check(&event.attributes, self.types, &mut fields, mistakes);
        common::check_not_shadowed(&event.attributes, self.common, mistakes);

        // After a dependent retypes an attribute, the shipped rules and examples that no longer fit just lapse.
        let mut lapsed = Mistakes::default();
        let sink = if self.retyped { &mut lapsed } else { &mut *mistakes };
        rules::check(&event.attributes, &mut attributes, sink);
        examples::check(&event.attributes, &mut attributes, sink);
        mistakes.adopt(lapsed, File::Extra);

        let trigger_fix = "add `trigger:` with a sentence on what makes Looker record it";
        Event {
            name: event.name.value.clone(),
            rust: names.claim(&event.name, event.rust.as_ref(), mistakes),
            template,
            topic: self.topic(event, mistakes).unwrap_or_default(),
            trigger: required(&event.name, "trigger", event.trigger.as_ref(), trigger_fix, mistakes),
            note: prose(event.note.as_ref()),
            known_from: prose(event.known_from.as_ref()),
            attributes,
        }
    }

    fn topic(&self, event: &spec::Event, mistakes: &mut Mistakes) -> Option<Rc<Topic>> {
        let fix = "add `topic:` with one of the names under `topics`";
        let name = required(&event.name, "topic", event.topic.as_ref(), fix, mistakes);
        let topic = self.topics.iter().find(|topic| topic.name == name);
        if topic.is_none() && !name.is_empty() {
            let known = self.topics.iter().map(|topic| topic.name.as_str());
            mistakes.add_unknown(event.topic.as_ref()?.span, ("topic", &name), known, "define it under `topics`");
        }
        topic.cloned()
    }
}
