//! A condition on one attribute, such as `runtime>60`.

use std::cmp::Ordering;
use std::fmt;
use std::ops::ControlFlow;
use std::str::FromStr;

use jiff::tz::TimeZone;

use super::name::AttributeName;
use super::verdict::Verdict;
use super::wanted::Wanted;
use super::wildcard;
use crate::catalogue::Type;
use crate::{Event, ParseError, REDACTED, Value};

/// A condition on one [attribute](AttributeName), for [`Filter::condition`](super::Filter::condition).
///
/// | Write | The attribute |
/// |---|---|
/// | `NAME=VALUE` | Has that value, or holds it in a list |
/// | `NAME!=VALUE` | Has a different value. For a list, no item has that value. |
/// | `NAME>VALUE`, `>=`, `<`, `<=` | Is a number or time that compares so |
/// | `NAME~TEXT` | Contains the text, in any letter case |
/// | `NAME` | Has any value |
///
/// `*=VALUE` and `*~TEXT` look in every attribute, common ones included, and in
/// [`extra`](Event::extra) and [`context`](Event::context).
///
/// After `=` and `!=`, `a,b` means either value, unless the type is `text` or the whole is one
/// number, like `1,200`. `10.0.0.0/8` means any address in that range.
///
/// ```
/// use looker_events::query::{Condition, Filter};
/// use looker_events::{Event, events::RunQuery};
///
/// let slow = Filter::new().condition("runtime>60".parse()?).condition("status!=killed,error".parse()?);
/// assert!(slow.keeps(&Event::new(1, RunQuery::default().with_runtime(95.5).with_status("completed"))));
/// assert!("runtime>soon".parse::<Condition>().is_err());
/// # Ok::<(), looker_events::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    name: AttributeName,
    operator: Operator,
    wanted: Wanted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Is,
    IsNot,
    Above,
    AtLeast,
    Below,
    AtMost,
    Contains,
    HasAValue,
}

/// Longest operators first, so that `>=` matches before `>`.
const OPERATORS: [(&str, Operator); 7] = [
    ("!=", Operator::IsNot),
    (">=", Operator::AtLeast),
    ("<=", Operator::AtMost),
    ("=", Operator::Is),
    (">", Operator::Above),
    ("<", Operator::Below),
    ("~", Operator::Contains),
];

impl Condition {
    pub(crate) fn equals(name: &str, value: &str) -> Self {
        Self {
            name: AttributeName::new(name),
            operator: Operator::Is,
            wanted: Wanted::literal(value),
        }
    }

    /// Creates the condition that the attribute has any value, even an invalid one.
    pub fn has_a_value(name: AttributeName) -> Self {
        Self { name, operator: Operator::HasAValue, wanted: Wanted::new("") }
    }

    /// Returns the name of the attribute.
    pub fn name(&self) -> &AttributeName {
        &self.name
    }

    /// Returns whether this is `*=VALUE` or `*~TEXT`.
    pub(crate) fn is_wildcard(&self) -> bool {
        self.name.as_str() == "*"
            && matches!(self.operator, Operator::Is | Operator::Contains)
            && !self.wanted.is_literal()
    }

    /// Returns why the condition is probably a mistake, whatever it finds. This is not an error,
    /// because an invalid value can still be matched as text.
    #[doc(hidden)]
    pub fn warning(&self) -> Option<String> {
        self.type_mismatch().or_else(|| {
            let text = &self.wanted.text;
            let number = self.types().find_map(|ty| ty.parse(text)?.as_u64())?;
            (self.is_equality() && text.contains(',')).then(|| {
                format!(
                    "`{text}` is read as {number}; for either value, put a space after the comma"
                )
            })
        })
    }

    /// Returns a message if no attribute of this name could hold the value.
    pub(crate) fn type_mismatch(&self) -> Option<String> {
        let (name, text) = (&self.name, &self.wanted.text);
        let ty = self.types().next().filter(|_| self.is_equality())?;
        let fits = self.types().any(|ty| self.wanted.fits(ty));
        (!fits).then(|| format!("`{name}` has the type {ty}, and `{text}` is not of that type"))
    }

    pub(crate) fn is_equality(&self) -> bool {
        matches!(self.operator, Operator::Is | Operator::IsNot)
    }

    /// If the value looks like a typo, returns advice and a condition that asks for exactly that
    /// value. Show the advice only if no event meets that condition.
    #[doc(hidden)]
    pub fn advice(&self) -> Option<(String, Self)> {
        let (name, text) = (&self.name, self.wanted.text.as_str());
        let is_number = crate::schema::text::number::float(text).is_some();
        let meant = match (self.operator, text.strip_prefix('-'), text.strip_prefix('=')) {
            (Operator::Is, Some(other), _) if !is_number => format!("{name}!={other}"),
            (Operator::Is, _, Some(value)) => format!("{name}={value}"),
            (Operator::Contains, _, Some(value)) => format!("{name}~{value}"),
            (Operator::Is, ..) if text.starts_with('~') => format!("{name}{text}"),
            (Operator::Is | Operator::IsNot | Operator::Contains, ..)
                if text.trim_matches(['%', '*']) != text =>
            {
                format!("{name}~{}", text.trim_matches(['%', '*']))
            }
            (Operator::Is | Operator::IsNot, ..) => return self.unlisted_value(),
            _ => return None,
        };
        let operator = if self.operator == Operator::IsNot { Operator::Is } else { self.operator };
        Some((
            format!("`{text}` is matched literally; did you mean `{meant}`?"),
            Self { operator, ..self.clone() },
        ))
    }

    fn unlisted_value(&self) -> Option<(String, Self)> {
        let types: Vec<Type> = self.types().collect();
        let (value, advice) = self.wanted.unlisted_choice(&types, self.name.as_str())?;
        Some((advice, Self::equals(self.name.as_str(), value)))
    }

    pub(crate) fn types(&self) -> impl Iterator<Item = Type> {
        self.name.attributes().map(|attribute| attribute.ty.item())
    }

    /// Returns the lowest event ID that can meet the condition, if it sets such a bound.
    #[cfg(feature = "export")]
    pub(super) fn lowest_id(&self) -> Option<u64> {
        let is_bound = self.name.common == Some(crate::catalogue::ID)
            && matches!(self.operator, Operator::Above | Operator::AtLeast);
        crate::schema::text::number::unsigned(&self.wanted.text).filter(|_| is_bound)
    }

    /// Returns whether `value`, of type `ty`, could make the condition hold, or `None` if the two
    /// cannot be compared.
    pub(super) fn accepts(
        &self,
        value: &Value<'_>,
        ty: Type,
        zone: Option<&TimeZone>,
    ) -> Option<bool> {
        let order = || self.wanted.order(value, zone);
        match self.operator {
            Operator::Is => Some(self.wanted.is(value, ty, zone)),
            Operator::Above => order().map(Ordering::is_gt),
            Operator::AtLeast => order().map(Ordering::is_ge),
            Operator::Below => order().map(Ordering::is_lt),
            Operator::AtMost => order().map(Ordering::is_le),
            Operator::Contains => Some(self.wanted.is_contained_in(value)),
            Operator::IsNot | Operator::HasAValue => Some(true),
        }
    }

    /// Returns the value, if the operator is `=`.
    #[cfg(feature = "export")]
    pub(super) fn equal_to(&self) -> Option<&Wanted> {
        (self.operator == Operator::Is).then_some(&self.wanted)
    }

    /// Returns whether an empty list meets the condition.
    #[cfg(feature = "export")]
    pub(super) fn accepts_no_items(&self) -> bool {
        matches!(self.operator, Operator::IsNot | Operator::HasAValue)
    }

    pub(crate) fn verdict(&self, event: &Event, zone: Option<&TimeZone>) -> Verdict {
        if self.is_wildcard() {
            return self.wildcard_verdict(event, zone);
        }
        let name = &self.name;
        let ty = name.attribute(event).map_or(Type::Text, |attribute| attribute.ty.item());
        let has_a_value = || {
            if name.is_event_name() || name.is_in(event) { Verdict::Kept } else { Verdict::LeftOut }
        };
        // An invalid value can still be matched as text.
        let or_as_text = |verdict, holds: &dyn Fn(&str) -> bool| match (verdict, name.value(event))
        {
            (Verdict::Unreadable, Some(Value::Text(text))) if holds(text) => Verdict::Kept,
            _ => verdict,
        };
        let equality = || {
            let is_wanted = |value: &Value<'_>| Some(self.wanted.is(value, ty, zone));
            let verdict = Verdict::on_any(is_wanted, |visit| name.search(event, visit));
            or_as_text(verdict, &|text| text == self.wanted.text)
        };
        let by_values = || {
            Verdict::on_any(
                |value| self.accepts(value, ty, zone),
                |visit| name.search(event, visit),
            )
        };
        match self.operator {
            Operator::HasAValue => has_a_value(),
            Operator::Is => equality(),
            Operator::IsNot => match equality() {
                Verdict::Kept => Verdict::LeftOut,
                Verdict::LeftOut => has_a_value(),
                doubt => doubt,
            },
            Operator::Contains => or_as_text(by_values(), &|text| {
                text != REDACTED && self.wanted.is_contained_in(&Value::Text(text))
            }),
            _ => by_values(),
        }
    }

    fn wildcard_verdict(&self, event: &Event, zone: Option<&TimeZone>) -> Verdict {
        // A flag can be spelled `1` or `t`, but `*=1` does not mean every flag that is set.
        let is_about_flags = self.wanted.text.trim().len() > 1;
        let mut verdict = Verdict::LeftOut;
        let search = wildcard::search(event, &mut |value, ty| {
            if *value == Value::Text(REDACTED) {
                verdict = Verdict::Unreadable;
            } else if (ty != Type::Bool || is_about_flags)
                && self.accepts(value, ty, zone) == Some(true)
            {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        });
        if search.is_break() { Verdict::Kept } else { verdict }
    }

    /// Rejects a comparison unless both sides can be numbers, or both can be times.
    fn check(self) -> Result<Self, ParseError> {
        use Operator::{Above, AtLeast, AtMost, Below};

        let is_bound_for = |ty: Type| self.wanted.is_bound_for(ty);
        let is_unlisted = self.types().next().is_none();
        let is_comparable = match is_unlisted {
            true => [Type::Number, Type::Timestamp].into_iter().any(is_bound_for),
            false => self.types().any(is_bound_for),
        };
        if is_comparable || !matches!(self.operator, Above | AtLeast | Below | AtMost) {
            return Ok(self);
        }
        let has = |sample: &str| self.types().any(|ty| Wanted::new(sample).is_bound_for(ty));
        Err(match (is_unlisted, has("0.5"), has("2026-03-14")) {
            (false, false, false) => ParseError::new(
                "an attribute that holds numbers or times",
                self.name.as_str(),
                None,
            ),
            (false, true, false) => ParseError::new("a number", &self.wanted.text, None),
            (false, false, true) => {
                ParseError::new("a time such as 2026-03-14T09:00", &self.wanted.text, None)
            }
            _ => ParseError::new("a number or a time", &self.wanted.text, None),
        })
    }
}

/// The parts of a condition, from which a `Query` builds its loose readings.
#[cfg(feature = "export")]
impl Condition {
    pub(crate) fn operator(&self) -> Operator {
        self.operator
    }

    pub(crate) fn value(&self) -> &str {
        &self.wanted.text
    }

    /// Returns the same condition with another value.
    pub(crate) fn with_value(&self, value: &str) -> Self {
        Self { wanted: Wanted::new(value), ..self.clone() }
    }

    /// Returns the same condition on another attribute.
    pub(crate) fn with_name(&self, name: &str) -> Self {
        Self { name: AttributeName::new(name), ..self.clone() }
    }

    /// See [`Wanted::loosened`].
    pub(crate) fn loosened(&self, alternatives: Vec<String>) -> Self {
        Self { wanted: self.wanted.loosened(alternatives), ..self.clone() }
    }

    /// Returns a loose condition that holds whenever one of `conditions` does, if they are all `=` on
    /// the same attribute.
    pub(crate) fn union(conditions: &[&Self]) -> Option<Self> {
        let first = conditions.first().filter(|first| !first.is_wildcard())?;
        let mut values = Vec::new();
        for condition in conditions {
            if condition.name != first.name || condition.operator != Operator::Is {
                return None;
            }
            let types = condition.types().chain([Type::Text]);
            values.extend(types.flat_map(|ty| condition.wanted.choices(ty)).map(str::to_owned));
        }
        values.sort_unstable();
        values.dedup();
        Some(first.loosened(values))
    }

    /// Returns the text of each value in `event` that the condition looks at.
    pub(crate) fn tested_values(&self, event: &Event) -> Vec<String> {
        let mut values = Vec::new();
        let mut add = |value: &Value<'_>| {
            values.push(value.to_string());
            ControlFlow::Continue(())
        };
        let _ = if self.is_wildcard() {
            wildcard::search(event, &mut |value, _| add(value))
        } else {
            self.name.search(event, &mut |seen| match seen {
                crate::schema::event::Seen::Value(value) => add(value),
                crate::schema::event::Seen::Unreadable => ControlFlow::Continue(()),
            })
        };
        values
    }
}

/// The first operator ends the name, unless the catalogue lists a name that contains that operator.
impl FromStr for Condition {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let split_at_operator = |at: usize| {
            let (name, rest) = text.split_at_checked(at)?;
            OPERATORS.iter().find_map(|(symbol, operator)| {
                Some((name.trim(), *operator, rest.strip_prefix(symbol)?))
            })
        };
        let is_listed =
            |name: &str| AttributeName::new(name).attributes().any(|it| it.name == name);
        let listed = text.split_once('=').filter(|(name, _)| is_listed(name));
        let split = listed.map(|(name, value)| (name, Operator::Is, value));
        let (name, operator, value) = split
            .or_else(|| (0..text.len()).find_map(split_at_operator))
            .unwrap_or((text.trim(), Operator::HasAValue, ""));
        if name.is_empty() || (value.is_empty() && operator != Operator::HasAValue) {
            return Err(ParseError::new(
                "a condition such as status=error or runtime>60",
                text,
                None,
            ));
        }
        Self { name: AttributeName::new(name), operator, wanted: Wanted::new(value) }.check()
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let symbol = OPERATORS.iter().find(|(_, operator)| *operator == self.operator);
        write!(f, "{}{}{}", self.name, symbol.map_or("", |(symbol, _)| symbol), self.wanted.text)
    }
}
