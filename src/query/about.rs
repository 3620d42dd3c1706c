//! The kinds of thing that an event can be about, by the names that people give them.

use std::sync::LazyLock;

use crate::catalogue::{self, Type};
use crate::{EventKind, ParseError, spelling};

/// Each type that some attribute has, in the order of its own word.
static SUBJECTS: LazyLock<Vec<(&'static str, Type)>> = LazyLock::new(|| {
    let mut subjects: Vec<(&str, Type)> = Vec::new();
    let mut add = |ty: Type| {
        let Some(word) = word(ty) else { return };
        if !subjects.iter().any(|(_, known)| known.is(ty)) {
            subjects.insert(subjects.partition_point(|(known, _)| *known <= word), (word, ty));
        }
    };
    for attribute in catalogue::common() {
        add(attribute.ty.item());
    }
    for kind in EventKind::ALL {
        for attribute in kind.attributes() {
            add(attribute.ty.item());
        }
        for attribute in kind.attribute_templates() {
            add(attribute.ty.item());
        }
        for reference in kind.info().references {
            add(reference.to);
        }
    }
    subjects
});

fn word(ty: Type) -> Option<&'static str> {
    if ty == Type::Ip { Some("ip") } else { Some(ty.named()?.subject) }
}

/// Every kind that [`Filter::about`](crate::query::Filter::about) takes: `dashboard`, `ip`,
/// `permission`, `user` and so on.
pub fn kinds() -> impl Iterator<Item = &'static str> {
    SUBJECTS.chunk_by(|one, next| one.0 == next.0).map(|namesakes| namesakes[0].0)
}

/// The types that `kind` stands for. There are several only if an extra file has a type with the
/// same word.
pub(super) fn types(kind: &str) -> Result<Vec<Type>, ParseError> {
    let wanted = letters(kind);
    let called = |names: &dyn Fn(Type) -> [Option<&'static str>; 3]| -> Vec<Type> {
        let is_wanted = |name: &Option<&str>| name.is_some_and(|name| letters(name) == wanted);
        SUBJECTS.iter().map(|(_, ty)| *ty).filter(|ty| names(*ty).iter().any(is_wanted)).collect()
    };
    let mut types = called(&|ty| [word(ty), None, None]);
    if types.is_empty() {
        types = called(&other_names);
    }
    if types.is_empty() {
        return Err(ParseError::new(
            "a kind of thing that events are about",
            kind,
            spelling::nearest(kind, kinds()),
        ));
    }
    Ok(types)
}

/// `UserId`, `model` for `ModelName`, or the word that a sentence uses, such as `tile`.
fn other_names(ty: Type) -> [Option<&'static str>; 3] {
    let Some(named) = ty.named() else { return [None; 3] };
    [Some(named.name), named.subject.strip_suffix("_name"), named.noun]
}

fn letters(text: &str) -> String {
    text.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "")
}
