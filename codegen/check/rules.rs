//! Resolves `at_least`, `among` and `not_before` to other attributes of a fitting type.

use super::lookup;
use super::stand_in::is_resolved;
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Attribute, Rule, Scalar, Type};
use crate::codegen::spec::{self, Text};

struct Demand {
    key: &'static str,
    needs: &'static str,
    fits: fn(&Type, &Type) -> bool,
}

const AT_LEAST: Demand = Demand {
    key: "at_least",
    needs: "numbers of one type",
    fits: |own, other| own == other && !own.is_list && own.item.is_quantity(),
};
const AMONG: Demand = Demand {
    key: "among",
    needs: "an item or a list, and a list of the same type",
    fits: |own, other| own.item == other.item && other.is_list,
};
const NOT_BEFORE: Demand = Demand {
    key: "not_before",
    needs: "two timestamps",
    fits: |own, other| own == other && !own.is_list && own.item == Scalar::Timestamp,
};

pub fn check(specs: &[spec::Attribute], attributes: &mut [Attribute], mistakes: &mut Mistakes) {
    for (own, spec) in specs.iter().enumerate() {
        let mut resolve = |demand: &Demand, name: &Text| {
            let other = lookup::position(name, attributes, mistakes)?;
            let (own_type, other_type) = (&attributes[own].ty, &attributes[other].ty);
            if own == other {
                mistakes.add(
                    name.span,
                    format!("`{}` is compared with itself", name.value),
                    "name another attribute",
                );
            } else if (demand.fits)(own_type, other_type) {
                return Some(other);
            } else if is_resolved(spec, own_type) && is_resolved(&specs[other], other_type) {
                let cause =
                    format!("`{}` cannot compare `{own_type}` with `{other_type}`", demand.key);
                mistakes.add(name.span, cause, format!("use it on {}", demand.needs));
            }
            None
        };

        let terms: Vec<Option<usize>> =
            spec.at_least.iter().map(|name| resolve(&AT_LEAST, name)).collect();
        let terms: Option<Vec<usize>> = terms.into_iter().collect();
        let rules = [
            terms.filter(|terms| !terms.is_empty()).map(Rule::AtLeast),
            spec.among.as_ref().and_then(|name| resolve(&AMONG, name)).map(Rule::Among),
            spec.not_before
                .as_ref()
                .and_then(|name| resolve(&NOT_BEFORE, name))
                .map(Rule::NotBefore),
        ];
        attributes[own].rules = rules.into_iter().flatten().collect();
    }
}
