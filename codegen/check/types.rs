//! Checks the `types` section, and resolves references to types.

use std::sync::Arc;

use super::namespace::Namespace;
use super::prose::prose;
use super::{examples, sensitivity, synonyms, value_rules, values};
use crate::codegen::load::DEFINE_AN_ENUM;
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{ListedValue, NameSource, NamedType, Scalar, Type, TypeKind};
use crate::codegen::spec::{self, Text};
use crate::codegen::{naming, spelling};

/// Hand-written items of the `types` module.
const RESERVED: &[&str] = &["Seconds", "Milliseconds", "UnknownValue"];

pub fn check(types: &[spec::Type], mistakes: &mut Mistakes) -> Vec<Arc<NamedType>> {
    let mut names = Namespace::named_types(RESERVED);
    types.iter().map(|ty| named_type(ty, &mut names, mistakes)).collect()
}

fn named_type(ty: &spec::Type, names: &mut Namespace, mistakes: &mut Mistakes) -> Arc<NamedType> {
    let name = &ty.name.value;
    if Scalar::BUILT_IN.iter().any(|built_in| built_in.name() == name) {
        mistakes.add(ty.name.span, format!("`{name}` is a built-in type"), "choose another name");
    }
    let kind = kind(ty, mistakes);
    let is_text = kind == TypeKind::TextId;
    let pattern =
        ty.pattern.as_ref().and_then(|it| value_rules::check_pattern(it, name, is_text, mistakes));
    let snake_case = naming::field_name(name);
    let stem = snake_case.strip_suffix("_id");
    let named = Arc::new(NamedType {
        name: name.clone(),
        noun: prose(ty.called.as_ref()).or(stem.map(|stem| stem.replace('_', " "))),
        subject: stem.unwrap_or(&snake_case).to_owned(),
        rust: names.claim(&ty.name, &ty.rust, mistakes),
        doc: prose(ty.doc.as_ref())
            .unwrap_or_else(|| "A type that the catalogue does not describe.".to_owned()),
        example: ty.example.as_ref().map(|example| example.value.clone()),
        names: name_source(ty, mistakes),
        listed: listed_values(ty, &kind, pattern.as_deref(), mistakes),
        pattern,
        kind,
    });
    if let Some(example) = &ty.example {
        examples::check_item(example, &Scalar::Named(named.clone()), mistakes);
    }
    named
}

fn name_source(ty: &spec::Type, mistakes: &mut Mistakes) -> Option<NameSource> {
    let (written, name) = (ty.names.as_ref()?, &ty.name);
    let filled = |text: &Text| Some(text.value.clone()).filter(|text| !text.is_empty());
    let fields: Vec<String> = written.fields.iter().filter_map(filled).collect();
    let sensitivity =
        written.sensitive.as_ref().and_then(|label| sensitivity::parse(label, mistakes));
    let (cause, fix) = match [&written.explore, &written.id].map(|it| it.as_ref().and_then(filled))
    {
        _ if ty.values.is_some() => ("is an enum, and only IDs have `names`", "remove `names`"),
        [Some(explore), Some(id)] if !fields.is_empty() => {
            return Some(NameSource { explore, id, fields, sensitivity });
        }
        _ => (
            "needs `explore`, `id` and `fields` under `names`",
            "write them as `{explore: look, id: look.id, fields: [look.title]}`",
        ),
    };
    mistakes.add(name.span, format!("`{}` {cause}", name.value), fix);
    None
}

fn kind(ty: &spec::Type, mistakes: &mut Mistakes) -> TypeKind {
    match (&ty.id, &ty.values) {
        (Some(id), None) if id.value == "number" => return TypeKind::NumberId,
        (Some(id), None) => {
            mistakes.find("kind of ID", id, ["number", "text"], "write `number` or `text`");
        }
        (None, Some(values)) if !values.is_empty() => return TypeKind::Enum { open: ty.open },
        _ => mistakes.add(
            ty.name.span,
            format!("`{}` must be either an ID or an enum", ty.name.value),
            "give it one of `id: number`, `id: text` or `values: [first, second]`",
        ),
    }
    TypeKind::TextId
}

/// Returns an enum's values, or the `known` values, which must match the type's pattern.
fn listed_values(
    ty: &spec::Type,
    kind: &TypeKind,
    pattern: Option<&str>,
    mistakes: &mut Mistakes,
) -> Vec<ListedValue> {
    if let Some(first) = ty.known.first().filter(|_| *kind != TypeKind::TextId) {
        let fix = "write `id: text`, or list an enum's values under `values`";
        mistakes.add(first.name.span, "only a text ID has `known` values", fix);
    }
    if let Some(values) = &ty.values {
        return values::check(values, Namespace::variants(), &ty.allow, mistakes);
    }
    for Text { value, span } in ty.known.iter().map(|known| &known.name).chain(&ty.example) {
        if let Some(pattern) = pattern.filter(|pattern| !value_rules::matches(pattern, value)) {
            let cause = format!("`{value}` does not match the pattern `{pattern}`");
            mistakes.add(*span, cause, "correct one of them. A pattern must match the whole value");
        }
    }
    values::check(&ty.known, Namespace::constants(), &ty.allow, mistakes)
}

pub fn resolve(written: &Text, types: &[Arc<NamedType>], mistakes: &mut Mistakes) -> Option<Type> {
    let inner = written.value.strip_prefix("list<").and_then(|rest| rest.strip_suffix('>'));
    let name = inner.unwrap_or(&written.value).trim();
    let known = || Scalar::BUILT_IN.into_iter().chain(types.iter().cloned().map(Scalar::Named));
    if let Some(item) = known().find(|scalar| scalar.name() == name) {
        return Some(Type { item, is_list: inner.is_some() });
    }
    let known: Vec<Scalar> = known().collect();
    let known: Vec<&str> = known.iter().map(Scalar::name).collect();
    let fix = if inner.is_some() && name.starts_with("list<") {
        "a list cannot contain lists, so use `text`, which keeps the value unchanged".to_owned()
    } else if name.eq_ignore_ascii_case("enum") {
        DEFINE_AN_ENUM.to_owned()
    } else if let Some(fix) = synonyms::fix(&written.value, &known) {
        fix
    } else if looks_like_an_id(name) {
        fix_for_new_id(name, known)
    } else if let Some(near) = spelling::nearest(name, known.iter().copied()) {
        format!("did you mean `{near}`?")
    } else {
        let built_in = known[..Scalar::BUILT_IN.len()].join(", ");
        format!("use {built_in} or list<T>, or define it under `types`")
    };
    mistakes.add(written.span, format!("unknown type `{}`", written.value), fix);
    None
}

/// Resolves a reference that must name an ID type.
pub fn resolve_id(
    written: &Text,
    types: &[Arc<NamedType>],
    mistakes: &mut Mistakes,
) -> Option<Arc<NamedType>> {
    let ids = || types.iter().filter(|ty| !ty.is_enum());
    if let Some(id) = ids().find(|ty| ty.name == written.value) {
        return Some(id.clone());
    }
    let fix = if types.iter().any(|ty| ty.name == written.value) {
        "name an ID under `types`; this is an enum".to_owned()
    } else if let Some(id) = ids().find(|ty| ty.subject == written.value.to_lowercase()) {
        format!("did you mean `{}`?", id.name)
    } else {
        fix_for_new_id(&written.value, ids().map(|ty| ty.name.as_str()))
    };
    mistakes.add(written.span, format!("unknown ID type `{}`", written.value), fix);
    None
}

fn looks_like_an_id(name: &str) -> bool {
    naming::is_type_name(name) && naming::field_name(name).ends_with("_id")
}

/// The names of ID types are so similar that the nearest is often wrong, so the fix also shows how
/// to define a new one.
fn fix_for_new_id<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let definition = format!("add `{name}: {{id: text, doc: What it identifies.}}` under `types`");
    match spelling::nearest(name, known) {
        Some(near) => format!("did you mean `{near}`? If it is a new type, {definition}"),
        None => definition,
    }
}
