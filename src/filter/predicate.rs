//! The one kind of test on values: an operand, an operator and the wanted values.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use jiff::tz::TimeZone;

use super::operand::Operand;
use super::verdict::Verdict;
use super::wanted::Wanted;
use crate::catalogue::{NAME, Type};
use crate::schema::event::Seen;
use crate::schema::text::folding::folded;
use crate::{Event, EventKind, REDACTED, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Is,
    IsNot,
    Above,
    AtLeast,
    Below,
    AtMost,
    Contains,
    HasAValue,
}

impl Operator {
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Is | Self::IsNot)
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Above | Self::AtLeast | Self::Below | Self::AtMost)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Predicate {
    pub operand: Operand,
    pub operator: Operator,
    pub wanted: Wanted,
    /// Whether this only widens another predicate, so that an input need not have its columns.
    pub is_implied: bool,
}

impl Predicate {
    /// Also accepts whatever the catalogue says is another spelling of a wanted value.
    pub fn new(operand: Operand, operator: Operator, mut wanted: Wanted) -> Self {
        if operator.is_equality() {
            add_other_spellings(&operand, &mut wanted);
        }
        if operand == Operand::Everything && wanted.choices.iter().all(|it| it.len() == 1) {
            // A flag can be spelled `1` or `t`, but `*=1` does not mean every flag that is set.
            wanted.flags.clear();
        }
        Self { operand, operator, wanted, is_implied: false }
    }

    /// Returns whether `value` could make the predicate hold, or `None` if the two cannot be
    /// compared.
    #[inline]
    pub fn accepts(
        &self,
        value: &Value<'_>,
        ty: Option<Type>,
        zone: Option<&TimeZone>,
    ) -> Option<bool> {
        let order = || self.wanted.order(value, zone);
        match self.operator {
            Operator::Is | Operator::IsNot => Some(self.wanted.has(value, ty, zone)),
            Operator::Above => order().map(Ordering::is_gt),
            Operator::AtLeast => order().map(Ordering::is_ge),
            Operator::Below => order().map(Ordering::is_lt),
            // Up to a day includes all of it.
            Operator::AtMost => order().map(|it| it.is_le() || self.wanted.has(value, ty, zone)),
            Operator::Contains => Some(self.wanted.is_contained_in(value, ty)),
            Operator::HasAValue => Some(true),
        }
    }

    pub fn verdict(&self, event: &Event, zone: Option<&TimeZone>) -> Verdict {
        let has_a_value = |is_there| if is_there { Verdict::Kept } else { Verdict::LeftOut };
        match (&self.operand, self.operator) {
            (Operand::Attribute(name), Operator::HasAValue) => has_a_value(name.is_in(event)),
            (Operand::Attribute(name), Operator::IsNot) => match self.on_any_value(event, zone) {
                Verdict::Kept => Verdict::LeftOut,
                Verdict::LeftOut => has_a_value(name.is_in(event)),
                doubt => doubt,
            },
            _ => self.on_any_value(event, zone),
        }
    }

    /// Returns `Kept` if the predicate [accepts](Self::accepts) one of the operand's values.
    fn on_any_value(&self, event: &Event, zone: Option<&TimeZone>) -> Verdict {
        let mut is_in_doubt = false;
        let search = self.operand.search(event, &mut |seen, ty| {
            let Seen::Value(value) = seen else {
                is_in_doubt = true;
                return ControlFlow::Continue(());
            };
            let is_accepted = self.accepts(value, ty, zone);
            is_in_doubt |= is_accepted.is_none();
            if is_accepted == Some(true) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        match search.is_break() || (is_in_doubt && self.accepts_invalid_text(event)) {
            true => Verdict::Kept,
            false if is_in_doubt => Verdict::Unreadable,
            false => Verdict::LeftOut,
        }
    }

    /// A value that is not of its type can still be matched as text.
    fn accepts_invalid_text(&self, event: &Event) -> bool {
        let Operand::Attribute(name) = &self.operand else { return false };
        let accepts = |text: &str| {
            !(self.operator == Operator::Contains && text == REDACTED)
                && self.accepts(&Value::Text(text), Some(Type::Text), None) == Some(true)
        };
        !self.operator.is_comparison()
            && name
                .value(event)
                .and_then(|it| it.as_str())
                .into_iter()
                .chain(name.texts(event))
                .any(accepts)
    }
}

/// Adds the aliases of wanted enum values, and the other names of wanted events.
fn add_other_spellings(operand: &Operand, wanted: &mut Wanted) {
    let is_wanted =
        |wanted: &Wanted, text: &str| wanted.has(&Value::Text(text), Some(Type::Text), None);
    for named in operand.types(EventKind::ALL).into_iter().filter_map(Type::named) {
        for value in named.listed().iter().filter(|value| !value.aliases.is_empty()) {
            let spellings = || [&value.name].into_iter().chain(value.aliases);
            if spellings().any(|spelling| is_wanted(wanted, spelling)) {
                let mut values = Wanted { is_exact: wanted.is_exact, ..Wanted::default() };
                spellings().for_each(|spelling| values.add(spelling));
                wanted.add_for_type(named, values);
            }
        }
    }
    if matches!(operand, Operand::Attribute(name) if name.common == Some(NAME)) && !wanted.is_exact
    {
        let named = EventKind::ALL.iter().filter(|kind| is_wanted(wanted, kind.name()));
        let others: Vec<_> = named.flat_map(|kind| kind.other_names()).collect();
        wanted.texts.extend(others.iter().map(|other| folded(other.name()).into_owned()));
    }
}

/// Predicates of which one must hold. With none, nothing does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AnyOf(pub Vec<Predicate>);

impl AnyOf {
    /// Joins `predicate` with an earlier one on the same operand if it can, so that a hundred
    /// alternatives cost one lookup.
    pub fn push(&mut self, predicate: Predicate) {
        let is_alike = |other: &&mut Predicate| {
            matches!(predicate.operator, Operator::Is | Operator::Contains)
                && (other.operator, other.is_implied) == (predicate.operator, predicate.is_implied)
                && other.wanted.is_exact == predicate.wanted.is_exact
                && other.operand == predicate.operand
        };
        match self.0.iter_mut().find(is_alike) {
            Some(other) => other.wanted.merge(predicate.wanted),
            None => self.0.push(predicate),
        }
    }

    pub fn verdict(&self, event: &Event, zone: Option<&TimeZone>) -> Verdict {
        let mut verdict = Verdict::LeftOut;
        for predicate in &self.0 {
            verdict = verdict.min(predicate.verdict(event, zone));
            if verdict == Verdict::Kept {
                break;
            }
        }
        verdict
    }
}

impl FromIterator<Predicate> for AnyOf {
    fn from_iter<I: IntoIterator<Item = Predicate>>(predicates: I) -> Self {
        let mut any = Self::default();
        predicates.into_iter().for_each(|predicate| any.push(predicate));
        any
    }
}
