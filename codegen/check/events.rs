//! Checks one event, through the checks of its parts.

use std::sync::Arc;

use super::names::Namespace;
use super::prose::{prose, required};
use super::{attributes, common, examples, references, rules, says, tables, template};
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Attribute, Event, NamedType, Topic};
use crate::codegen::spec;
use crate::codegen::template::fixed_text;

/// What an event may refer to.
pub struct Scope<'a> {
    pub types: &'a [Arc<NamedType>],
    pub topics: &'a [Arc<Topic>],
    pub common: &'a [Attribute],
}

impl Scope<'_> {
    pub fn event(
        &self,
        event: &spec::Event,
        names: &mut Namespace,
        mistakes: &mut Mistakes,
    ) -> Event {
        let mut fields = Namespace::fields(&[]);
        let template = event
            .is_template
            .then(|| template::check(&event.name, &mut fields, mistakes))
            .flatten();
        let (templates, specs): (Vec<_>, Vec<_>) =
            event.attributes.iter().cloned().partition(|attribute| attribute.is_template);
        let mut attributes = attributes::check(&specs, self.types, &mut fields, mistakes);
        common::check_not_shadowed(&event.attributes, self.common, mistakes);

        rules::check(&specs, &mut attributes, mistakes);
        examples::check(&specs, &mut attributes, mistakes);
        examples::check_against_rules(&specs, &attributes, event.is_shared, mistakes);
        let references: Vec<_> = event
            .refers
            .iter()
            .filter_map(|written| references::check(written, &attributes, self.types, mistakes))
            .collect();
        let parts = template.as_ref().map_or(&[][..], |template| &template.parts);
        let says = event
            .says
            .as_ref()
            .and_then(|written| says::check(written, &attributes, parts, &references, mistakes));

        let trigger_fix = "add `trigger:` with a sentence on what makes Looker record it";
        Event {
            name: event.name.value.clone(),
            rust: names.claim(&event.name, &event.rust, mistakes),
            template,
            topic: self.topic(event, mistakes).unwrap_or_default(),
            trigger: required(
                &event.name,
                "trigger",
                event.trigger.as_ref(),
                trigger_fix,
                mistakes,
            ),
            note: prose(event.note.as_ref()),
            known_from: prose(event.known_from.as_ref()),
            renamed_to: None,
            says,
            table: tables::wanted_name(&event.name.value, &event.rust),
            attributes,
            attribute_templates: templates
                .iter()
                .filter_map(|written| self.attribute_template(written, mistakes))
                .collect(),
            references,
        }
    }

    fn attribute_template(
        &self,
        written: &spec::Attribute,
        mistakes: &mut Mistakes,
    ) -> Option<(Vec<String>, Attribute)> {
        if written.has_rule_or_alias() {
            let cause = format!(
                "`{}` is a name template, so it can have no rule and no alias",
                written.name.value
            );
            mistakes.add(
                written.name.span,
                cause,
                "remove them, or add `template: false` if Looker sends exactly this",
            );
        }
        let attribute = attributes::check(
            std::slice::from_ref(written),
            self.types,
            &mut Namespace::fields(&[]),
            mistakes,
        )
        .pop()?;
        let fixed = fixed_text(&attribute.name)?;
        Some((fixed, Attribute { optional: true, column: String::new(), ..attribute }))
    }

    fn topic(&self, event: &spec::Event, mistakes: &mut Mistakes) -> Option<Arc<Topic>> {
        let fix = "add `topic:` with one of the names under `topics`";
        let name = required(&event.name, "topic", event.topic.as_ref(), fix, mistakes);
        let topic = self.topics.iter().find(|topic| topic.name == name);
        if topic.is_none() && !name.is_empty() {
            let known = self.topics.iter().map(|topic| topic.name.as_str());
            mistakes.add_unknown(
                event.topic.as_ref()?.span,
                ("topic", &name),
                known,
                "define it under `topics`",
            );
        }
        topic.cloned()
    }
}
