//! Tells what the editor wrote from what stands in for a mistake.

use crate::codegen::model::Type;
use crate::codegen::spec;

/// Whether `ty` is what the YAML asked for, rather than the stand-in for a type that was already
/// reported.
pub fn is_resolved(spec: &spec::Attribute, ty: &Type) -> bool {
    spec.ty
        .as_ref()
        .is_some_and(|written| written.value.replace(' ', "") == ty.to_string().replace(' ', ""))
}
