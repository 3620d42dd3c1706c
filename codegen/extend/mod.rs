//! Merges a dependent's extra file into the shipped catalogue.
//!
//! # The problem
//!
//! A dependent adds an event because the catalogue lacks it, and writes code against the generated
//! struct. A later release may well ship the same event, with other types, or a different event
//! that gets the same Rust name. Upgrading must not break the dependent's build, or change what
//! their fields mean. The build sees only the two files, so it cannot know which entry came first.
//!
//! # The approach
//!
//! The extra file always wins, and the shipped entry gives way in one of three ways:
//!
//! 1. **Merged.** Entries with the same Looker name become one. Everything that a program can see
//!    in Rust, that is types and Rust names, comes from the extra file. The shipped entry adds the
//!    rest: docs, further attributes and further enum values. The one exception is sensitivity,
//!    where the stricter label wins, so that an old guess cannot reveal a secret.
//! 2. **Renamed.** If different Looker names get the same Rust name, the shipped entry gets a
//!    trailing `_`. See [`rust_names`].
//! 3. **Left out.** A shipped attribute, value or alias is dropped if the extra file uses its name for
//!    something else. See [`attributes`]. A shipped rule, example or sentence is dropped if it no
//!    longer fits the merged types. That needs no code here: `compile` checks the merged spec, and
//!    ignores the mistakes that are located in the shipped file.
//!
//! # An example
//!
//! ```text
//! extra file                          later release
//! git.commit: {sha: text}             git_commit: {branch: text}
//! login: {mfa: count}                 login: {mfa: bool, ip: ip}
//!
//! result
//! GitCommit { sha: String }           the dependent's struct keeps its name
//! GitCommit_ { branch: String }       the shipped struct is renamed, with a warning
//! Login { mfa: u64, ip: IpAddr }      the dependent's type, and the new attribute
//! ```
//!
//! # Why it is correct
//!
//! A program depends on entries of the extra file, and on shipped entries of the release that it
//! was written for. No step changes the type or Rust name of the first kind. The second kind was
//! already merged with this extra file, and `tests/it/released.rs` keeps those entries unchanged, so
//! they give way exactly as they did before. Only entries that are new to the program can be
//! affected. Collisions within one file are not resolved, so `check` still reports them.
//!
//! `tests/it/collisions.rs` tests this with random releases and extra files. docs/catalogue.md gives
//! the one case that cannot be protected.

mod attributes;
mod rust_names;

use super::mistake::{File, Mistakes};
use super::spec::{Event, ListedValue, Origin, Reference, Spec, Topic, Type};
use super::{naming, spelling, template};
use rust_names::TakenNames;

pub fn extend(spec: &mut Spec, extra: Spec, mistakes: &mut Mistakes) {
    if let Some(attribute) = extra.common.first() {
        mistakes.add(
            attribute.name.span,
            "`common` cannot be extended",
            "remove it; other columns are kept in `context`",
        );
    }
    extend_topics(&mut spec.topics, extra.topics, mistakes);
    extend_types(spec, extra.types, mistakes);
    extend_events(&mut spec.events, extra.events, mistakes);
    spec.secret_words.extend(extra.secret_words);
    spec.listed_by_google.extend(extra.listed_by_google);
    spec.sets.extend(extra.sets);
}

fn extend_topics(topics: &mut Vec<Topic>, extra: Vec<Topic>, mistakes: &mut Mistakes) {
    let mut taken = TakenNames::new(naming::type_name);
    extra.iter().for_each(|topic| taken.reserve(&topic.name, &topic.rust));
    for topic in topics.iter_mut().filter(|topic| !taken.has_looker_name(&topic.name)) {
        taken.give_way(&topic.name, &mut topic.rust, mistakes);
    }
    for topic in extra {
        if topics.iter().all(|shipped| shipped.name.value != topic.name.value) {
            topics.push(topic);
        }
    }
}

fn extend_types(spec: &mut Spec, extra: Vec<Type>, mistakes: &mut Mistakes) {
    let mut taken = TakenNames::new(naming::named_type);
    extra.iter().for_each(|ty| taken.reserve(&ty.name, &ty.rust));
    for ty in spec.types.iter_mut().filter(|ty| !taken.has_looker_name(&ty.name)) {
        // Hand-written code uses the types of the common attributes. Every release has had them, so
        // no extra file can have claimed their names first.
        let is_common = spec.common.iter().any(|it| it.type_name() == Some(&ty.name.value));
        if !is_common {
            taken.give_way(&ty.name, &mut ty.rust, mistakes);
        }
    }
    for ty in extra {
        match spec.types.iter_mut().find(|shipped| shipped.name.value == ty.name.value) {
            Some(shipped) => extend_type(shipped, ty, mistakes),
            None => spec.types.push(ty),
        }
    }
}

fn extend_type(shipped: &mut Type, extra: Type, mistakes: &mut Mistakes) {
    let id = |ty: &Type| ty.id.as_ref().map(|id| id.value.clone());
    if id(shipped) != id(&extra) || shipped.values.is_some() != extra.values.is_some() {
        *shipped = extra;
        return;
    }
    shipped.open |= extra.open;
    shipped.allow.extend(extra.allow);
    shipped.called = extra.called.or(shipped.called.take());
    shipped.names = extra.names.or(shipped.names.take());
    if extra.pattern.is_some() {
        // The shipped example may not match it.
        (shipped.pattern, shipped.example) =
            (extra.pattern, extra.example.or(shipped.example.take()));
    }
    extend_values(&mut shipped.known, extra.known, naming::constant_name, mistakes);
    if let Some((values, extra)) = shipped.values.as_mut().zip(extra.values) {
        extend_values(values, extra, naming::type_name, mistakes);
    }
}

fn extend_values(
    values: &mut Vec<ListedValue>,
    extra: Vec<ListedValue>,
    derive: fn(&str) -> String,
    mistakes: &mut Mistakes,
) {
    let mut taken = TakenNames::new(derive);
    for value in &extra {
        taken.reserve(&value.name, &value.rust);
        values.retain(|shipped| value.aliases.iter().all(|it| it.value != shipped.name.value));
        for shipped in values.iter_mut() {
            shipped.aliases.retain(|alias| value.spellings().all(|it| it.value != alias.value));
        }
    }
    for value in values.iter_mut().filter(|value| !taken.has_looker_name(&value.name)) {
        taken.give_way(&value.name, &mut value.rust, mistakes);
    }
    for mut value in extra {
        match values.iter_mut().find(|shipped| shipped.name.value == value.name.value) {
            Some(shipped) => {
                value.aliases.append(&mut shipped.aliases);
                *shipped = ListedValue { doc: shipped.doc.take().or(value.doc), ..value }
            }
            None => values.push(value),
        }
    }
}

fn extend_events(events: &mut Vec<Event>, extra: Vec<Event>, mistakes: &mut Mistakes) {
    for event in extra {
        let position = match events.iter().position(|it| it.name.value == event.name.value) {
            Some(position) => {
                extend_event(&mut events[position], event);
                position
            }
            None if report_misspelled(&event, events, mistakes) => continue,
            None => {
                events.push(event);
                events.len() - 1
            }
        };
        let event = &mut events[position];
        event.is_shared |= event.attributes.iter().any(|it| it.origin == Origin::Included);
        attributes::resolve_collisions(event, mistakes);
    }

    let is_extra = |event: &Event| event.name.span.file == File::Extra;
    let mut taken = TakenNames::new(naming::type_name);
    for event in events.iter().filter(|event| is_extra(event)) {
        taken.reserve(&event.name, &event.rust);
    }
    for event in events.iter_mut().filter(|event| !is_extra(event)) {
        taken.give_way(&event.name, &mut event.rust, mistakes);
    }

    // When two templates match the same names, the first gets the events, so the shipped one moves
    // to the end.
    let fixed_text =
        |event: &Event| event.is_template.then(|| template::fixed_text(&event.name.value));
    let templates: Vec<_> =
        events.iter().filter(|it| is_extra(it)).filter_map(fixed_text).collect();
    events.sort_by_cached_key(|event| {
        !is_extra(event) && fixed_text(event).is_some_and(|fixed| templates.contains(&fixed))
    });
}

/// Reports a probable typo, and returns whether it did. An entry without a topic or trigger is
/// meant to add to a shipped event, so its name should be a shipped one.
fn report_misspelled(event: &Event, events: &[Event], mistakes: &mut Mistakes) -> bool {
    let shipped = events.iter().filter(|shipped| shipped.name.span.file == File::Shipped);
    let nearest =
        spelling::nearest(&event.name.value, shipped.map(|shipped| shipped.name.value.as_str()));
    let Some(near) = nearest.filter(|_| event.topic.is_none() && event.trigger.is_none()) else {
        return false;
    };
    mistakes.add(
        event.name.span,
        format!("no shipped event is called `{}`", event.name.value),
        format!("did you mean `{near}`? If it is a new event, give it a `topic` and a `trigger`"),
    );
    true
}

fn extend_event(shipped: &mut Event, mut extra: Event) {
    // An entry without a trigger only adds attributes, so it does not rename the struct.
    if extra.trigger.is_some() {
        shipped.is_template = extra.is_template;
    }
    if extra.trigger.is_some() || extra.rust.chosen.is_some() {
        (shipped.name, shipped.rust) = (extra.name, extra.rust);
    }
    shipped.allow.append(&mut extra.allow);
    shipped.says = extra.says.or(shipped.says.take());
    shipped.renamed_to = extra.renamed_to.or(shipped.renamed_to.take());

    let subject = |reference: &Reference| {
        [&reference.attribute, &reference.to]
            .map(|text| text.as_ref().map(|text| text.value.clone()))
    };
    shipped
        .refers
        .retain(|ours| extra.refers.iter().all(|theirs| subject(theirs) != subject(ours)));
    shipped.refers.append(&mut extra.refers);
    shipped.attributes.append(&mut extra.attributes);
    shipped.is_shared = true;
}
