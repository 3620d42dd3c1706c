//! The kinds of thing that an event can be about, by the names that people give them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::catalogue::{self, Type};
use crate::{EventKind, ParseError, spelling};

/// Each type that some attribute has, by its own word.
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

/// Every kind that [`Filter::about`](crate::query::Filter::about) takes: `dashboard`, `ip`,
/// `permission`, `user` and so on.
pub fn kinds() -> impl Iterator<Item = &'static str> {
    KINDS.keys().copied()
}

/// The types that `kind` stands for. There are several only if an extra file has a type with the
/// same word.
pub(super) fn types(kind: &str) -> Result<Vec<Type>, ParseError> {
    let letters = |text: &str| {
        text.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "")
    };
    let wanted = letters(kind);
    if let Some((_, types)) = KINDS.iter().find(|(word, _)| letters(word) == wanted) {
        return Ok(types.clone());
    }
    // `UserId`, `model` for `ModelName`, or the word that a sentence uses, such as `tile`.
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
