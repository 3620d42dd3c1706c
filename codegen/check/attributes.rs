//! Checks each attribute on its own. `references`, `renames`, `examples` and `table_names` fill in
//! the remaining fields.

use std::sync::Arc;

use super::namespace::Namespace;
use super::prose::{prose, required};
use super::{sensitivity, table_names, types, value_rules};
use crate::codegen::mistake::{Mistakes, UniqueNames};
use crate::codegen::model::{Attribute, NamedType, Scalar, Type};
use crate::codegen::spec::{self, Text};

/// Returns one attribute for each of `specs`, in the same order.
pub fn check(
    specs: &[spec::Attribute],
    types: &[Arc<NamedType>],
    mut fields: Namespace,
    mistakes: &mut Mistakes,
) -> Vec<Attribute> {
    let mut names = UniqueNames::new("attribute");
    let aliases = specs.iter().flat_map(|spec| &spec.aliases);
    for name in specs.iter().map(|spec| &spec.name).chain(aliases) {
        names.insert(&name.value, name.span, mistakes);
    }
    specs.iter().map(|spec| attribute(spec, types, &mut fields, mistakes)).collect()
}

fn attribute(
    spec: &spec::Attribute,
    types: &[Arc<NamedType>],
    fields: &mut Namespace,
    mistakes: &mut Mistakes,
) -> Attribute {
    let ty =
        required(&spec.name, "type", spec.ty.as_ref(), "add one, such as `type: text`", mistakes)
            .and_then(|written| types::resolve(written, types, mistakes));
    let name_of = spec
        .name_of
        .as_ref()
        .zip(ty.as_ref())
        .and_then(|(written, ty)| check_name_of(written, ty, types, mistakes));
    let rules = ty.as_ref().map_or(Vec::new(), |ty| value_rules::check(spec, ty, mistakes));
    let ty = ty.unwrap_or_default();
    let doc = prose(spec.doc.as_ref())
        .unwrap_or_else(|| ty.item.named().map_or("Not described.", |it| &it.doc).to_owned());
    let values = |texts: &[Text]| texts.iter().map(|text| text.value.clone()).collect();
    Attribute {
        name: spec.name.value.clone(),
        rust: fields.claim(&spec.name, &spec.rust, mistakes),
        column: table_names::preferred_name(&spec.name.value, &spec.rust),
        ty,
        doc,
        known_from: prose(spec.known_from.as_ref()),
        optional: spec.optional,
        sensitivity: spec.sensitive.as_ref().and_then(|label| sensitivity::parse(label, mistakes)),
        name_of,
        aliases: values(&spec.aliases),
        columns: values(&spec.columns),
        mark: spec.mark.as_ref().map(|mark| mark.value.clone()),
        rules,
        ..Attribute::default()
    }
}

/// Resolves `name_of`, which says that an attribute of type `ty` holds the name of an ID.
fn check_name_of(
    written: &Text,
    ty: &Type,
    types: &[Arc<NamedType>],
    mistakes: &mut Mistakes,
) -> Option<Arc<NamedType>> {
    if ty.item != Scalar::Text {
        let cause = format!("`name_of` does not apply to a `{ty}`");
        mistakes.add(written.span, cause, "remove it, or change the type to `text`");
        return None;
    }
    let target = types::resolve_id(written, types, mistakes)?;
    if target.names.is_none() {
        let cause = format!("`{}` has no `names`, so it cannot be searched by name", target.name);
        mistakes.add(written.span, cause, "remove `name_of`, or add `names` to the type");
        return None;
    }
    Some(target)
}
