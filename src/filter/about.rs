//! Filters on what an event is about: a user, a dashboard, an IP address and so on.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::LazyLock;

use super::verdict::Verdict;
use super::wanted::Wanted;
use crate::catalogue::{self, NamedType, Type};
use crate::schema::event::Seen;
use crate::schema::shared::spelling;
use crate::{Event, EventKind, ParseError, Value};

/// The types that attributes have, by the name of their kind.
static KINDS: LazyLock<BTreeMap<&'static str, Vec<Type>>> = LazyLock::new(|| {
    let own = EventKind::ALL
        .iter()
        .flat_map(|kind| kind.attributes().iter().chain(kind.attribute_templates()));
    let referred =
        EventKind::ALL.iter().flat_map(|kind| kind.info().references).map(|reference| reference.to);
    let mut kinds: BTreeMap<&str, Vec<Type>> = BTreeMap::new();
    for ty in
        catalogue::common().iter().chain(own).map(|attribute| attribute.ty.item()).chain(referred)
    {
        let Some(word) = ty.named().map(|named| named.subject).or((ty == Type::Ip).then_some("ip"))
        else {
            continue;
        };
        let types = kinds.entry(word).or_default();
        if !types.iter().any(|known| known.is(ty)) {
            types.push(ty);
        }
    }
    kinds
});

/// Returns every kind that [`Filter::about`](crate::query::Filter::about) accepts: `dashboard`,
/// `ip`, `permission`, `user` and so on.
pub fn kinds() -> impl Iterator<Item = &'static str> {
    KINDS.keys().copied()
}

/// Returns the ID type for `kind`, if that type has [names](NamedType::names).
pub fn type_with_names(kind: &str) -> Option<&'static NamedType> {
    types(kind).ok()?.into_iter().filter_map(Type::named).find(|ty| ty.names.is_some())
}

/// Returns the types for `kind`. There are several only if an extra file adds a type with the same
/// kind name.
fn types(kind: &str) -> Result<Vec<Type>, ParseError> {
    let letters = |text: &str| {
        text.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "")
    };
    let wanted = letters(kind);
    if let Some((_, types)) = KINDS.iter().find(|(word, _)| letters(word) == wanted) {
        return Ok(types.clone());
    }
    // Also accept `UserId`, `model` for `ModelName`, and the noun that sentences use, such as
    // `tile`.
    let is_other_name = |ty: &Type| {
        let Some(named) = ty.named() else { return false };
        [Some(named.name), named.subject.strip_suffix("_name"), named.noun]
            .into_iter()
            .flatten()
            .any(|name| letters(name) == wanted)
    };
    let types: Vec<Type> = KINDS.values().flatten().copied().filter(is_other_name).collect();
    if types.is_empty() {
        return Err(ParseError::new(
            "a kind of thing that events are about",
            kind,
            spelling::nearest(kind, kinds()),
        ));
    }
    Ok(types)
}

/// A value that some attribute of one of these types must have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct About {
    pub types: Vec<Type>,
    pub wanted: Wanted,
}

impl About {
    pub fn new(kind: &str, value: &str) -> Result<Self, ParseError> {
        let (types, wanted) = (types(kind)?, Wanted::new(value));
        if !types.iter().any(|ty| wanted.fits(*ty)) {
            let expected = match types.first() {
                Some(Type::NumberId(_)) => "a numeric ID",
                Some(Type::Ip) => "an IP address or a range of them",
                _ => "a value",
            };
            return Err(ParseError::new(expected, value, None));
        }
        Ok(Self { types, wanted })
    }

    /// Returns the wanted IDs, if they are all numbers.
    #[cfg(feature = "export")]
    pub fn number_ids(&self) -> Option<Vec<u64>> {
        let [ty @ Type::NumberId(_)] = self.types[..] else { return None };
        self.wanted.choices(ty).map(|choice| ty.parse(choice)?.as_u64()).collect()
    }

    pub fn verdict(&self, event: &Event) -> Verdict {
        let of_type = |ty: &Type| {
            let is_wanted = |value: &Value<'_>| Some(self.wanted.is(value, *ty, None));
            Verdict::on_any(is_wanted, |visit| search(event, *ty, visit))
        };
        self.types.iter().map(of_type).min().unwrap_or(Verdict::LeftOut)
    }

    /// Calls `visit` with each value in `event` that has one of the types, until it breaks.
    #[cfg(feature = "export")]
    pub(crate) fn search(
        &self,
        event: &Event,
        visit: &mut dyn FnMut(Seen<'_>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.types.iter().try_for_each(|ty| search(event, *ty, visit))
    }

    /// Returns a test that any value of these types passes.
    #[cfg(feature = "export")]
    pub(crate) fn with_any_value(&self) -> Self {
        Self { types: self.types.clone(), wanted: Wanted::anything() }
    }

    /// See [`Wanted::loosened`].
    #[cfg(feature = "export")]
    pub(crate) fn loosened(&self, alternatives: Vec<String>) -> Self {
        Self { types: self.types.clone(), wanted: self.wanted.loosened(alternatives) }
    }
}

/// Calls `visit` with each value of type `ty`, including those of attributes that the catalogue
/// does not list but whose names imply that type.
fn search(
    event: &Event,
    ty: Type,
    visit: &mut dyn FnMut(Seen<'_>) -> ControlFlow<()>,
) -> ControlFlow<()> {
    event.search(&|other| other.is(ty), visit)?;
    let mut unlisted = event.extra.iter().filter(|entry| event.describe(&entry.name).is_none());
    unlisted.try_for_each(|entry| match told_by(&entry.name, &[ty]) {
        Some((_, is_list)) => Seen::each_in_as(&entry.value, ty, is_list, visit),
        None => ControlFlow::Continue(()),
    })
}

/// Returns the one of `types` that an attribute's name implies, as `dashboard_id` and
/// `owner_user_ids` do, and whether the name implies a list.
#[inline]
pub fn told_by(name: &str, types: &[Type]) -> Option<(Type, bool)> {
    let (stem, is_list) = match (name.strip_suffix("_id"), name.strip_suffix("_ids")) {
        (Some(stem), _) => (stem, false),
        (_, Some(stem)) => (stem, true),
        // The fast path, which nearly every name takes.
        _ if !types.iter().any(|ty| matches!(ty, Type::Ip)) => return None,
        _ => (name.strip_suffix("_address").unwrap_or(name), false),
    };
    let is_id = name.len() > stem.len() && !name.ends_with("_address");
    let word = |ty: &Type| {
        if is_id { Some(ty.named()?.subject) } else { (*ty == Type::Ip).then_some("ip") }
    };
    let ends_in = |word: &str| {
        stem.strip_suffix(word).is_some_and(|rest| rest.is_empty() || rest.ends_with('_'))
    };
    let ty = types.iter().find(|ty| word(ty).is_some_and(ends_in))?;
    // The longest kind name wins, so that `merge_query_id` is not taken for a `query` ID.
    let mut endings = std::iter::successors(Some(stem), |rest| Some(rest.split_once('_')?.1));
    (endings.find(|ending| KINDS.contains_key(ending)) == word(ty)).then_some((*ty, is_list))
}
