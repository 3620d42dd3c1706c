//! The kinds of thing that an event can be about: a user, a dashboard, an IP address and so on.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::catalogue::{self, NamedType, Type};
use crate::schema::shared::spelling;
use crate::{EventKind, ParseError};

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
    types_of_kind(kind).ok()?.into_iter().filter_map(Type::named).find(|ty| ty.names.is_some())
}

/// Returns the types for `kind`. There are several only if an extra file adds a type with the same
/// kind name.
pub fn types_of_kind(kind: &str) -> Result<Vec<Type>, ParseError> {
    let letters = |text: &str| text.to_lowercase().replace([' ', '_', '-', '.'], "");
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

/// Returns the one of `types` that an attribute's name implies, as `dashboard_id` and
/// `owner_user_ids` do, and whether the name implies a list.
#[inline]
pub fn implied_type(name: &str, types: &[Type]) -> Option<(Type, bool)> {
    static RENAMES: LazyLock<BTreeMap<&str, &str>> = LazyLock::new(|| {
        let attributes = EventKind::ALL.iter().flat_map(|kind| kind.attributes());
        attributes.filter_map(|it| Some((it.name, it.renamed_to?))).collect()
    });
    let name = RENAMES.get(name).copied().unwrap_or(name);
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
