//! Finds the attribute that a rule or a reference names.

use crate::codegen::mistake::Mistakes;
use crate::codegen::model::Attribute;
use crate::codegen::spec::Text;

pub fn position(name: &Text, attributes: &[Attribute], mistakes: &mut Mistakes) -> Option<usize> {
    let position = attributes.iter().position(|attribute| attribute.name == name.value);
    if position.is_none() {
        let known = attributes.iter().map(|attribute| attribute.name.as_str());
        let fix = "name an attribute of this event";
        mistakes.add_unknown(name.span, ("attribute", &name.value), known, fix);
    }
    position
}
