//! Checks events and sets, by running the checks of their parts.

use std::sync::Arc;

use super::namespace::Namespace;
use super::placeholders::Placeholders;
use super::prose::{prose, required};
use super::{attributes, common, examples, lints, references, sensitivity, table_names};
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Attribute, Event, NamedType, Set, Template, Topic};
use crate::codegen::secret_names::SecretNames;
use crate::codegen::spec::{self, Lint, RustName, Text};
use crate::codegen::template;

/// The parts of the catalogue that an event may refer to.
pub struct Scope<'a> {
    pub types: &'a [Arc<NamedType>],
    pub topics: &'a [Arc<Topic>],
    pub common: &'a [Attribute],
    pub secret_names: SecretNames<'a>,
}

impl Scope<'_> {
    /// Checks a set on its own, so that a mistake is found even if no event includes the set.
    pub fn set(&self, set: &spec::Set, mistakes: &mut Mistakes) -> Set {
        let attributes = self.attributes(&set.attributes, &[], Namespace::fields(&[]), mistakes);
        Set { name: set.name.value.clone(), attributes }
    }

    pub fn event(
        &self,
        event: &spec::Event,
        names: &mut Namespace,
        mistakes: &mut Mistakes,
    ) -> Event {
        let mut fields = Namespace::fields(&[]);
        let template = event
            .is_template
            .then(|| check_name_template(&event.name, &mut fields, mistakes))
            .flatten();
        let (templates, specs): (Vec<_>, Vec<_>) =
            event.attributes.iter().cloned().partition(|attribute| attribute.is_template);
        let mut attributes = self.attributes(&specs, &event.refers, fields, mistakes);
        common::check_not_shadowed(&event.attributes, self.common, mistakes);

        references::resolve_rules(&specs, &mut attributes, mistakes);
        examples::check(&specs, &mut attributes, self.common, mistakes);
        examples::check_against_rules(&specs, &attributes, event.is_shared, mistakes);
        let references: Vec<_> = event
            .refers
            .iter()
            .filter_map(|written| {
                references::resolve_refers(written, &attributes, self.types, mistakes)
            })
            .collect();
        lints::check_name(&event.name, &event.allow, mistakes);
        let parts = template.as_ref().map_or(&[][..], |template| &template.parts);
        let says = event.says.as_ref().and_then(|written| {
            let scope =
                Placeholders { written, attributes: &attributes, parts, references: &references };
            scope.check(event.allow.contains(&Lint::Wording), mistakes)
        });

        let fix = "add `trigger:` with a sentence that says when Looker records the event";
        let trigger = required(&event.name, "trigger", event.trigger.as_ref(), fix, mistakes);
        Event {
            name: event.name.value.clone(),
            rust: names.claim(&event.name, &event.rust, mistakes),
            template,
            topic: self.topic(event, mistakes).unwrap_or_default(),
            trigger: prose(trigger).unwrap_or_default(),
            note: prose(event.note.as_ref()),
            known_from: prose(event.known_from.as_ref()),
            is_listed_by_google: false,
            renamed_to: None,
            says,
            table: table_names::preferred_name(&event.name.value, &event.rust),
            attributes,
            attribute_templates: templates
                .iter()
                .filter_map(|written| self.attribute_template(written, mistakes))
                .collect(),
            references,
        }
    }

    /// Checks each attribute on its own, and then against the rest of the catalogue.
    fn attributes(
        &self,
        specs: &[spec::Attribute],
        refers: &[spec::Reference],
        fields: Namespace,
        mistakes: &mut Mistakes,
    ) -> Vec<Attribute> {
        let mut attributes = attributes::check(specs, self.types, fields, mistakes);
        for (written, attribute) in specs.iter().zip(&mut attributes) {
            written.names().for_each(|name| lints::check_name(name, &written.allow, mistakes));
            check_template_has_no_rules(written, mistakes);
            if !written.has_type(&attribute.ty) {
                continue;
            }
            sensitivity::require_label(written, attribute, &self.secret_names, mistakes);
            // A search already finds an attribute that `refers` names.
            if refers.iter().flat_map(|it| &it.attribute).all(|it| it.value != attribute.name) {
                lints::check_id_type(written, &attribute.ty, self.types, mistakes);
            }
        }
        attributes
    }

    fn attribute_template(
        &self,
        written: &spec::Attribute,
        mistakes: &mut Mistakes,
    ) -> Option<(Vec<String>, Attribute)> {
        let specs = std::slice::from_ref(written);
        let attribute = self.attributes(specs, &[], Namespace::fields(&[]), mistakes).pop()?;
        let fixed = template::fixed_text(&attribute.name)?;
        Some((fixed, Attribute { optional: true, column: String::new(), ..attribute }))
    }

    fn topic(&self, event: &spec::Event, mistakes: &mut Mistakes) -> Option<Arc<Topic>> {
        let fix = "add `topic:` with one of the names under `topics`";
        let name = required(&event.name, "topic", event.topic.as_ref(), fix, mistakes)?;
        let names = self.topics.iter().map(|topic| topic.name.as_str());
        let position = mistakes.find("topic", name, names, "define it under `topics`")?;
        Some(self.topics[position].clone())
    }
}

fn check_template_has_no_rules(attribute: &spec::Attribute, mistakes: &mut Mistakes) {
    if attribute.is_template && attribute.needs_a_field() {
        let Text { value: name, span } = &attribute.name;
        mistakes.add(
            *span,
            format!("`{name}` is a name template, so it cannot have aliases, `equals`, or keys that name other attributes"),
            "remove them, or add `template: false` if Looker sends exactly this",
        );
    }
}

/// Checks an event's name template. Each part becomes a field, so it claims a name in `fields`.
fn check_name_template(
    name: &Text,
    fields: &mut Namespace,
    mistakes: &mut Mistakes,
) -> Option<Template> {
    let report = |problem| {
        let fix = "write it like `set_#{id}_to_#{val}`, or add `template: false` if Looker sends \
            exactly this";
        mistakes.add(name.span, format!("the name template `{}` {problem}", name.value), fix);
    };
    let (fixed, parts) = template::split(&name.value).map_err(report).ok()?;
    let field = |part: &str| {
        let written = Text { value: part.to_owned(), span: name.span };
        Attribute {
            rust: fields.claim(&written, &RustName::default(), mistakes),
            name: written.value,
            doc: format!("The text in place of `#{{{part}}}` in the event's name."),
            ..Attribute::default()
        }
    };
    Some(Template {
        fixed: fixed.into_iter().map(str::to_owned).collect(),
        parts: parts.into_iter().map(field).collect(),
    })
}
