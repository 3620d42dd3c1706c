//! The generated pages of the rustdoc.

use std::cmp::Reverse;
use std::collections::HashSet;

use proc_macro2::TokenStream;

use super::example;
use super::keywords::ident;
use super::markdown::{code, doc, prose, table};
use crate::codegen::model::{
    Attribute, Catalogue, EnumValue, Event, NamedType, Reference, Scalar, Sensitivity, Topic, Type,
    TypeKind,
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
        format!("An event marked † is not on {GOOGLES_PAGE}. Its own page gives its source."),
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
                let is_listed_by_google = event.is_shipped && event.known_from.is_none();
                let mark = if is_listed_by_google { "" } else { " †" };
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
    page.push(match &event.known_from {
        Some(source) => known_from(source),
        None if event.is_shipped => format!("Listed on {GOOGLES_PAGE}."),
        None => "Added by the file that `LOOKER_EVENTS_EXTRA` names.".to_owned(),
    });
    page.extend(event.note.as_deref().map(prose));

    page.push("# Attributes".to_owned());
    let templates = event.attribute_templates.iter().map(|(_, attribute)| attribute);
    // A template in an extra file also has a field of the same name, which is already listed.
    let templates = templates.filter(|it| event.attributes.iter().all(|own| own.name != it.name));
    let rows: Vec<_> = event.attributes.iter().chain(templates).map(row).collect();
    page.push(if rows.is_empty() {
        "No attributes are known for this event. The actor and the time are fields of \
         [`Event`](crate::Event)."
            .to_owned()
    } else {
        table_of_filled_columns(
            &["Looker name", "Type", "Unit", "Optional", "Sensitive", "Meaning", "Known from"],
            &rows,
        )
    });
    if !event.attribute_templates.is_empty() {
        page.push(
            "An attribute with `#{...}` in its name has no field. Its values are in [`extra`](crate::Event::extra)."
                .to_owned(),
        );
    }
    for reference in &event.references {
        let to = type_link(&Type { item: Scalar::Named(reference.to.clone()), is_list: false });
        page.push(format!(
            "{} holds a {to}{}{}.",
            code(&event.attributes[reference.attribute].name),
            if reference.instead { ", despite its type" } else { " too" },
            condition(reference, event)
        ));
    }

    let rules = rules(&event.attributes);
    if !rules.is_empty() {
        page.extend(["# Rules".to_owned(), rules.join("\n")]);
    }
    page.extend([
        "# Example".to_owned(),
        "A synthetic event, in stored JSON:".to_owned(),
        format!("```json\n{}\n```", example::stored_json(event, &catalogue.common)),
    ]);
    let related = related(event, catalogue);
    if !related.is_empty() {
        page.extend(["# Related events".to_owned(), listing(related)]);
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
    let paragraph = |(direction, other)| {
        format!("**Renamed {direction} {}.** To find every such action, match both.", link(other))
    };
    renamed_to.into_iter().chain(renamed_from).map(paragraph).collect()
}

fn table_of_filled_columns(header: &[&str], rows: &[Vec<String>]) -> String {
    let filled =
        || (0..header.len()).filter(|column| rows.iter().any(|row| !row[*column].is_empty()));
    let header: Vec<&str> = filled().map(|column| header[column]).collect();
    table(&header, rows.iter().map(|row| filled().map(|column| row[column].clone()).collect()))
}

fn condition(reference: &Reference, event: &Event) -> String {
    reference.when.as_ref().map_or(String::new(), |(position, values)| {
        let values: Vec<String> = values.iter().map(|value| code(value)).collect();
        format!(" when {} is {}", code(&event.attributes[*position].name), values.join(" or "))
    })
}

fn row(attribute: &Attribute) -> Vec<String> {
    let names: Vec<String> =
        [&attribute.name].into_iter().chain(&attribute.aliases).map(|name| code(name)).collect();
    let unit = match attribute.ty.item {
        Scalar::Seconds => "s",
        Scalar::Milliseconds => "ms",
        Scalar::Number => "not stated",
        _ => "",
    };
    let sensitivity = attribute.sensitivity.map_or("", Sensitivity::name);
    let optional = if attribute.optional { "yes" } else { "" };
    let cells = [
        &names.join(" or "),
        &type_link(&attribute.ty),
        unit,
        optional,
        sensitivity,
        &prose(&attribute.doc),
        &attribute.known_from.as_deref().map(prose).unwrap_or_default(),
    ];
    cells.map(str::to_owned).into()
}

fn rules(attributes: &[Attribute]) -> Vec<String> {
    let descriptions = |attribute: &Attribute| {
        let equals = attribute.equals.iter().map(|value| format!("always {}", code(value)));
        let descriptions =
            equals.chain(attribute.rules.iter().map(|rule| rule.describe(attributes, code)));
        descriptions
            .map(|description| format!("- {} is {description}.", code(&attribute.name)))
            .collect::<Vec<_>>()
    };
    attributes.iter().flat_map(descriptions).collect()
}

/// Returns the most similar events of the same topic, by shared words in the name and shared
/// attributes.
fn related<'a>(event: &Event, catalogue: &'a Catalogue) -> Vec<&'a Event> {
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
    others.truncate(MAX_RELATED);
    others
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
    if let Some(named) = &attribute.name_of {
        let ty = type_link(&Type { item: Scalar::Named(named.clone()), is_list: false });
        paragraphs.push(format!("It may hold the [name](crate::Names) of a {ty}."));
    }
    paragraphs.extend(attribute.known_from.as_deref().map(known_from));
    doc(paragraphs)
}

pub fn named_type(ty: &NamedType, catalogue: &Catalogue) -> TokenStream {
    let carries = |attribute: &Attribute| matches!(&attribute.ty.item, Scalar::Named(named) if named.name == ty.name);
    let names = |attributes: &mut dyn Iterator<Item = &Attribute>| {
        attributes
            .filter(|own| carries(own))
            .map(|own| code(&own.name))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let mut page = vec![prose(&ty.doc)];
    match ty.kind {
        TypeKind::Enum { open: true, .. } => page.push(
            "These values are examples or likely spellings. Any other value is kept, without a finding."
                .to_owned(),
        ),
        TypeKind::Enum { open: false, .. } => {
            page.push("Any other value is kept, with a warning.".to_owned())
        }
        TypeKind::NumberId | TypeKind::TextId => {}
    }
    let mut rows = Vec::new();
    if catalogue.common.iter().any(carries) {
        rows.push(vec![
            "Every [`Event`](crate::Event)".to_owned(),
            names(&mut catalogue.common.iter()),
        ]);
    }
    for event in &catalogue.events {
        let is_another_id = |position: usize| {
            let mut always = event.references.iter().filter(|it| it.instead && it.when.is_none());
            always.any(|reference| reference.attribute == position)
        };
        let own = event.attributes.iter().enumerate();
        let own = names(&mut own.filter(|(at, _)| !is_another_id(*at)).map(|(_, own)| own));
        if !own.is_empty() {
            rows.push(vec![link(event), own]);
        }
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

/// Returns the docs of a variant of a generated enum.
pub fn enum_value(value: &EnumValue) -> TokenStream {
    let spelling = format!("Spelled {}.", code(&value.looker));
    doc(value.doc.as_deref().map(prose).into_iter().chain([spelling]))
}

pub fn link(event: &Event) -> String {
    format!("[{}](crate::events::{})", code(&event.name), event.rust)
}

fn listing(events: Vec<&Event>) -> String {
    let lines: Vec<String> = events
        .iter()
        .map(|event| format!("- {}: {}", link(event), prose(&event.trigger)))
        .collect();
    lines.join("\n")
}

fn type_link(ty: &Type) -> String {
    let item = match &ty.item {
        Scalar::Named(named) => format!("[`{0}`](crate::types::{0})", named.rust),
        built_in => built_in.name().to_owned(),
    };
    if ty.is_list { format!("list of {item}") } else { item }
}

fn known_from(source: &str) -> String {
    format!("Not on {GOOGLES_PAGE}. Known from {}.", prose(source))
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
