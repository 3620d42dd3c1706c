//! Finds names and types that are valid, but would silently fail to match real events.

use std::sync::Arc;

use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{NamedType, Scalar, Type};
use crate::codegen::naming;
use crate::codegen::spec::{self, Lint, Text};

/// Checks the name of an event or attribute, or an alias.
pub fn check_name(name: &Text, allowed: &[Lint], mistakes: &mut Mistakes) {
    check_ends(name, allowed, mistakes);
    if !allowed.contains(&Lint::Braces)
        && let Some(intended) = naming::intended_template(&name.value)
    {
        mistakes.add_lint(
            name.span,
            format!("`{}` has braces without a `#`, so it is not a name template", name.value),
            format!(
                "write `\"{intended}\"`, or add `template: false` if Looker sends exactly this"
            ),
        );
    }
}

/// Reports the characters that get pasted together with a name or a value.
pub fn check_ends(name: &Text, allowed: &[Lint], mistakes: &mut Mistakes) {
    if naming::is_padded(&name.value) && !allowed.contains(&Lint::Spaces) {
        mistakes.add_lint(
            name.span,
            format!("{:?} starts or ends with a space, so it would never match", name.value),
            "remove the space, or add `allow: [spaces]` if Looker sends it",
        );
    }
    if naming::is_in_backticks(&name.value) && !allowed.contains(&Lint::Backticks) {
        mistakes.add_lint(
            name.span,
            format!("the backticks are part of the name {}", name.value),
            "remove them, or add `allow: [backticks]` if Looker sends them",
        );
    }
}

/// Reports an attribute such as `user_id: {type: integer}` or `user_id: {type: GroupId}`, which a
/// search for that user misses.
pub fn check_id_type(
    written: &spec::Attribute,
    ty: &Type,
    types: &[Arc<NamedType>],
    mistakes: &mut Mistakes,
) {
    let ids = || types.iter().filter(|ty| !ty.is_enum());
    let name = &written.name.value;
    let named = naming::id_type_named_by(name, ids().map(|id| id.name.as_str()));
    let Some(id) = ids().find(|id| Some(id.name.as_str()) == named) else { return };
    let is_wrong = match &ty.item {
        // `query_id` may well be a `SqlQueryId`.
        Scalar::Named(own) => !own.name.ends_with(&id.name),
        item => matches!(item, Scalar::Text | Scalar::Integer | Scalar::Count | Scalar::Number),
    };
    if !is_wrong || written.allow.contains(&Lint::PlainId) {
        return;
    }

    let is_list = ty.is_list || name.ends_with('s');
    let intended = Type { item: Scalar::Named(id.clone()), is_list };
    mistakes.add_lint(
        written.ty.as_ref().unwrap_or(&written.name).span,
        format!("`{name}` has the type `{ty}`, so `--about {}=...` would miss it", id.subject),
        format!("write `type: {intended}`, or add `allow: [plain_id]` if it is another kind of ID"),
    );
}
