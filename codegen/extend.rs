//! Folds a dependent's file into the shipped catalogue.
//!
//! A later release may ship an entry that the dependent's file has too. Their code was written
//! against their own types and Rust names, so those win. Everything else that the release knows is
//! added.

use super::mistake::{File, Mistakes};
use super::spec::{Attribute, Event, Reference, Spec, Type};
use super::spelling;

pub fn extend(spec: &mut Spec, extra: Spec, mistakes: &mut Mistakes) {
    if let Some(attribute) = extra.common.first() {
        mistakes.add(
            attribute.name.span,
            "`common` cannot be extended",
            "remove it; other columns are kept in `context`",
        );
    }
    for topic in extra.topics {
        if spec.topics.iter().all(|shipped| shipped.name.value != topic.name.value) {
            spec.topics.push(topic);
        }
    }
    for ty in extra.types {
        match spec.types.iter_mut().find(|shipped| shipped.name.value == ty.name.value) {
            Some(shipped) => spec.retyped |= extend_type(shipped, ty),
            None => spec.types.push(ty),
        }
    }
    for event in extra.events {
        match spec.events.iter_mut().find(|shipped| shipped.name.value == event.name.value) {
            Some(shipped) => spec.retyped |= extend_event(shipped, event),
            None => add_event(spec, event, mistakes),
        }
    }
    spec.sets.extend(extra.sets);
}

/// An entry with no topic and no trigger is meant to add to a shipped event, so its name is a slip.
fn add_event(spec: &mut Spec, event: Event, mistakes: &mut Mistakes) {
    let shipped = spec.events.iter().filter(|shipped| shipped.name.span.file == File::Shipped);
    let nearest =
        spelling::nearest(&event.name.value, shipped.map(|shipped| shipped.name.value.as_str()));
    match nearest.filter(|_| event.topic.is_none() && event.trigger.is_none()) {
        Some(near) => {
            let fix = format!(
                "did you mean `{near}`? If it is a new event, give it a `topic` and a `trigger`"
            );
            mistakes.add(
                event.name.span,
                format!("no shipped event is called `{}`", event.name.value),
                fix,
            );
        }
        None => spec.events.push(event),
    }
}

/// Returns whether the type changed its nature.
fn extend_type(shipped: &mut Type, extra: Type) -> bool {
    let id = |ty: &Type| ty.id.as_ref().map(|id| id.value.clone());
    if id(shipped) != id(&extra) || shipped.values.is_some() != extra.values.is_some() {
        *shipped = extra;
        return true;
    }
    shipped.open |= extra.open;
    shipped.called = extra.called.or(shipped.called.take());
    if let Some(values) = &mut shipped.values {
        for value in extra.values.unwrap_or_default() {
            match values.iter_mut().find(|shipped| shipped.name.value == value.name.value) {
                Some(shipped) => *shipped = value,
                None => values.push(value),
            }
        }
    }
    false
}

/// Returns whether an attribute changed its type.
fn extend_event(shipped: &mut Event, extra: Event) -> bool {
    // An entry without a trigger only adds attributes, and has no say in the struct's name.
    if extra.trigger.is_some() || extra.rust.is_some() {
        shipped.rust = extra.rust;
    }
    shipped.says = extra.says.or(shipped.says.take());
    let subject = |reference: &Reference| {
        [&reference.attribute, &reference.to]
            .map(|text| text.as_ref().map(|text| text.value.clone()))
    };
    shipped
        .refers
        .retain(|ours| extra.refers.iter().all(|theirs| subject(theirs) != subject(ours)));
    shipped.refers.extend(extra.refers);
    let mut retyped = false;
    for attribute in extra.attributes {
        for other in &mut shipped.attributes {
            other.aliases.retain(|alias| alias.value != attribute.name.value);
        }
        match shipped
            .attributes
            .iter_mut()
            .find(|shipped| shipped.name.value == attribute.name.value)
        {
            Some(shipped) => retyped |= extend_attribute(shipped, attribute),
            None => shipped.attributes.push(attribute),
        }
    }
    retyped
}

/// Returns whether the attribute changed its type.
fn extend_attribute(shipped: &mut Attribute, mut extra: Attribute) -> bool {
    let ty = |attribute: &Attribute| attribute.ty.as_ref().map(|ty| ty.value.clone());
    let retyped = ty(shipped) != ty(&extra);
    // The stricter label stays, so that a secret is never shown because of an old guess.
    if extra.sensitive.is_none()
        || shipped.sensitive.as_ref().is_some_and(|label| label.value == "secret")
    {
        extra.sensitive = shipped.sensitive.take();
    }
    extra.optional |= shipped.optional;
    extra.doc = shipped.doc.take().or(extra.doc);
    extra.equals = extra.equals.or(shipped.equals.take());
    extra.example = extra.example.or(shipped.example.take());
    extra.among = extra.among.or(shipped.among.take());
    extra.not_before = extra.not_before.or(shipped.not_before.take());
    if extra.at_least.is_empty() {
        extra.at_least.append(&mut shipped.at_least);
    }
    shipped.aliases.retain(|alias| extra.aliases.iter().all(|theirs| theirs.value != alias.value));
    extra.aliases.append(&mut shipped.aliases);
    *shipped = extra;
    retyped
}
