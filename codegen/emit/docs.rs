//! The generated pages of the rustdoc.

use std::cmp::Reverse;
use std::collections::HashSet;

use proc_macro2::TokenStream;

use super::example;
use super::keywords::ident;
use super::markdown::{code, doc, prose, table};
use crate::codegen::model::{
    Attribute, Catalogue, Event, ListedValue, NamedType, Reference, Topic, Type, TypeKind,
};
use crate::codegen::naming;

const GOOGLES_PAGE: &str = "[Google's events page](https://cloud.google.com/looker/docs/events)";

const MAX_RELATED: usize = 6;

/// Returns the paragraphs of the `events` module's page, which lists every event by topic.
pub fn index(catalogue: &Catalogue) -> Vec<String> {
    let contents: Vec<String> =
        catalogue.topics.iter().map(|topic| topic_link(topic, "")).collect();
    let mut page = vec![
        "Every event type, by topic.".to_owned(),
        format!(
            "There is one struct for each of the {} types. The topics are this crate's own grouping.",
            catalogue.events.len()
        ),
        format!("The events are listed on {GOOGLES_PAGE}, except those marked †."),
        contents.join(" · "),
    ];
    for topic in &catalogue.topics {
        let events = catalogue.events.iter().filter(|event| event.topic == *topic);
        page.push(format!("<div id=\"{}\"></div>", anchor(topic)));
        page.push(format!("# {}", heading(topic)));
        page.push(prose(&topic.doc));
        page.push(table(
            &["Event", "Trigger"],
            events.map(|event| {
                let mark = if event.is_listed_by_google { "" } else { " †" };
                vec![link(event) + mark, prose(&event.trigger)]
            }),
        ));
    }
    page
}

/// Returns the paragraphs of one event's page.
pub fn event(event: &Event, catalogue: &Catalogue) -> Vec<String> {
    let topic = topic_link(&event.topic, "crate::events");
    let mut page = vec![
        prose(&event.trigger),
        format!(
            "Looker name: {}. Topic: {topic}. Table: {}.",
            code(&event.name),
            code(&event.table)
        ),
    ];
    page.extend(example::sentence(event).map(|line| {
        format!("[Sentence](crate::Event::sentence) of the example below: {}", code(&line))
    }));
    page.extend(renames(event, catalogue));
    page.extend(event.is_listed_by_google.then(|| format!("Listed on {GOOGLES_PAGE}.")));
    page.extend(event.known_from.as_deref().map(known_from));
    page.extend(event.note.as_deref().map(prose));

    page.push("# Attributes".to_owned());
    let templates = event.attribute_templates.iter().map(|(_, attribute)| attribute);
    let attributes = || event.attributes.iter().chain(templates.clone());
    let rows: Vec<_> = attributes().map(row).collect();
    page.push(if rows.is_empty() {
        "No attributes are known for this event. The actor and the time are fields of \
         [`Event`](crate::Event)."
            .to_owned()
    } else {
        table(&["Looker name and type", "Meaning"], rows)
    });
    if !event.attribute_templates.is_empty() {
        page.push(
            "An attribute with `#{...}` in its name has no field. Its values are in [`extra`](crate::Event::extra)."
                .to_owned(),
        );
    }
    for reference in &event.references {
        let to = named_link(&reference.to);
        page.push(format!(
            "{} holds a {to} too{}.",
            code(&event.attributes[reference.attribute].name),
            condition(reference, event)
        ));
    }

    let rules: Vec<String> = attributes().flat_map(|it| rules(it, &event.attributes)).collect();
    if !rules.is_empty() {
        page.extend(["# Rules".to_owned(), rules.join("\n")]);
    }
    page.extend([
        "# Example".to_owned(),
        "A synthetic event, in stored JSON:".to_owned(),
        format!("```json\n{}\n```", example::stored_json(event, &catalogue.common)),
    ]);
    let related: Vec<String> =
        related(event, catalogue).map(|it| format!("- {}", summary(it))).collect();
    if !related.is_empty() {
        page.extend(["# Related events".to_owned(), related.join("\n")]);
    }
    page
}

/// Returns a paragraph for each older or newer name of `event`.
fn renames(event: &Event, catalogue: &Catalogue) -> Vec<String> {
    let newer_name = |event: &Event| event.renamed_to.map(|position| &catalogue.events[position]);
    let older_names = catalogue
        .events
        .iter()
        .filter(|older| newer_name(older).is_some_and(|newer| newer.name == event.name));
    let renamed_to = newer_name(event).map(|newer| ("to", newer));
    let renamed_from = older_names.map(|older| ("from", older));
    let newest = std::iter::successors(Some(event), |it| newer_name(it)).last().unwrap_or(event);
    let paragraph = |(direction, other)| {
        format!(
            "**Renamed {direction} {}.** [`event.with_newest_name()`](crate::Event::with_newest_name)\
             `.get::<{}>()` matches both.",
            link(other),
            newest.rust
        )
    };
    renamed_to.into_iter().chain(renamed_from).map(paragraph).collect()
}

fn condition(reference: &Reference, event: &Event) -> String {
    reference.when.as_ref().map_or(String::new(), |(position, values)| {
        let values: Vec<String> = values.iter().map(|value| code(value)).collect();
        format!(" when {} is {}", code(&event.attributes[*position].name), values.join(" or "))
    })
}

/// Everything but the name and the type goes with the meaning, which needs the width.
fn row(attribute: &Attribute) -> Vec<String> {
    let remarks = [
        attribute.optional.then(|| "optional".to_owned()),
        attribute.sensitivity.map(|label| label.name().to_owned()),
        attribute.renamed_to.as_ref().map(|name| format!("renamed to {}", code(name))),
        attribute.known_from.as_ref().map(|source| format!("known from {}", prose(source))),
    ];
    let aliases = attribute.aliases.iter().map(|alias| format!("also called {}", code(alias)));
    let remarks = remarks.into_iter().flatten().chain(aliases).collect::<Vec<_>>().join("; ");
    let remarks = if remarks.is_empty() { remarks } else { format!(" *({remarks})*") };
    let name_and_type = format!("{}<br>{}", code(&attribute.name), type_link(&attribute.ty));
    vec![name_and_type, prose(&attribute.doc) + &remarks]
}

/// Returns a list item for each rule of `attribute`.
fn rules(attribute: &Attribute, siblings: &[Attribute]) -> Vec<String> {
    let equals = attribute.equals.iter().map(|value| format!("always {}", code(value)));
    let rules = attribute.rules.iter().map(|rule| rule.describe(siblings, code));
    equals.chain(rules).map(|rule| format!("- {} is {rule}.", code(&attribute.name))).collect()
}

/// Returns the most similar events of the same topic, by shared words in the name and shared
/// attributes.
fn related<'a>(event: &Event, catalogue: &'a Catalogue) -> impl Iterator<Item = &'a Event> {
    fn words(event: &Event) -> impl Iterator<Item = &str> {
        event.name.split(['_', '.'])
    }
    let own: HashSet<&str> = words(event).collect();
    let similarity = |other: &Event| {
        // The first word is usually a verb, which says little about the subject.
        let in_name: usize = words(other)
            .zip([1].into_iter().chain([4; 16]))
            .map(|(word, weight)| weight * usize::from(own.contains(word)))
            .sum();
        in_name
            + other
                .attributes
                .iter()
                .filter(|theirs| event.attributes.iter().any(|ours| ours.name == theirs.name))
                .count()
    };
    let mut others: Vec<&Event> = catalogue
        .events
        .iter()
        .filter(|other| other.topic.name == event.topic.name && other.name != event.name)
        .collect();
    others.sort_by_cached_key(|other| (Reverse(similarity(other)), other.name.len()));
    others.into_iter().take(MAX_RELATED)
}

pub fn field(attribute: &Attribute) -> TokenStream {
    let mut paragraphs = vec![prose(&attribute.doc)];
    if attribute.name != attribute.rust {
        paragraphs.push(format!("Looker name: {}.", code(&attribute.name)));
    }
    if ident(&attribute.rust) != attribute.rust {
        paragraphs.push(format!("In code, write `r#{}`.", attribute.rust));
    }
    paragraphs
        .extend(attribute.columns.first().map(|field| format!("Looker field: {}.", code(field))));
    if let Some(ty) = attribute.name_of.as_deref().map(named_link) {
        paragraphs.push(format!("It may hold the [name](crate::Names) of a {ty}."));
    }
    paragraphs.extend(attribute.known_from.as_deref().map(known_from));
    doc(paragraphs)
}

pub fn named_type(ty: &NamedType, catalogue: &Catalogue) -> TokenStream {
    let carriers = |attributes: &[Attribute]| {
        let carries = |own: &&Attribute| own.ty.item.named().is_some_and(|it| it.name == ty.name);
        let names: Vec<String> =
            attributes.iter().filter(carries).map(|it| code(&it.name)).collect();
        (!names.is_empty()).then(|| names.join(", "))
    };
    let mut page = vec![prose(&ty.doc)];
    match ty.kind {
        TypeKind::Enum { open: true } => page.push(
            "These values are examples or likely spellings. Any other value is kept, without a finding."
                .to_owned(),
        ),
        TypeKind::Enum { open: false } => {
            page.push("Any other value is kept, with a warning.".to_owned())
        }
        TypeKind::NumberId | TypeKind::TextId if ty.listed.is_empty() => {}
        TypeKind::NumberId | TypeKind::TextId => {
            page.push("Each known value is a constant. Other values are valid too.".to_owned())
        }
    }
    page.extend(ty.pattern.as_ref().map(|pattern| {
        format!("A value that is not of the form {} is kept, with a warning.", code(pattern))
    }));
    let mut rows = Vec::new();
    let every_event = "Every [`Event`](crate::Event)".to_owned();
    rows.extend(carriers(&catalogue.common).map(|names| vec![every_event, names]));
    for event in &catalogue.events {
        rows.extend(carriers(&event.attributes).map(|names| vec![link(event), names]));
        for reference in event.references.iter().filter(|reference| reference.to.name == ty.name) {
            rows.push(vec![
                link(event),
                code(&event.attributes[reference.attribute].name) + &condition(reference, event),
            ]);
        }
    }
    if !rows.is_empty() {
        let search = format!(
            "[`Event::mentions`](crate::Event::mentions) and {} search all of these attributes.",
            code(&format!("--about {}=...", ty.subject))
        );
        page.extend([
            "# Events that carry it".to_owned(),
            search,
            table(&["Event", "Attribute"], rows),
        ]);
    }
    doc(page)
}

/// Returns the docs of a variant of `Topic`.
pub fn topic(topic: &Topic) -> TokenStream {
    doc([prose(&topic.doc), format!("See [its events](crate::events#{}).", anchor(topic))])
}

/// Returns the docs of a variant of a generated enum, or of a constant.
pub fn listed_value(value: &ListedValue) -> TokenStream {
    let aliases =
        value.aliases.iter().map(|alias| format!(" {} is read as this too.", code(alias)));
    let spelling = format!("Spelled {}.{}", code(&value.looker), aliases.collect::<String>());
    doc(value.doc.as_deref().map(prose).into_iter().chain([spelling]))
}

fn link(event: &Event) -> String {
    format!("[{}](crate::events::{})", code(&event.name), event.rust)
}

/// Returns a link to the event, and its trigger.
pub fn summary(event: &Event) -> String {
    format!("{}: {}", link(event), prose(&event.trigger))
}

fn type_link(ty: &Type) -> String {
    let item = ty.item.named().map_or(ty.item.name().to_owned(), |named| named_link(named));
    if ty.is_list { format!("list of {item}") } else { item }
}

fn named_link(named: &NamedType) -> String {
    format!("[`{0}`](crate::types::{0})", named.rust)
}

fn known_from(source: &str) -> String {
    format!("Known from {}.", prose(source))
}

fn heading(topic: &Topic) -> String {
    let words = naming::field_name(&topic.name).replace('_', " ");
    let (first, rest) = words.trim().split_at(1);
    first.to_ascii_uppercase() + rest
}

/// Returns the ID of a topic's section in the index.
///
/// The heading's own ID is unreliable: rustdoc renames one that it reserves, such as `settings`.
fn anchor(topic: &Topic) -> String {
    format!("topic.{}", topic.rust)
}

fn topic_link(topic: &Topic, page: &str) -> String {
    format!("[{}]({page}#{})", heading(topic), anchor(topic))
}
