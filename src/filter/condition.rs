//! The syntax of a condition on one attribute, such as `runtime>60`.

use std::fmt;
use std::str::FromStr;

use super::attribute_name::AttributeName;
use super::operand::Operand;
use super::predicate::{Operator, Predicate};
use super::wanted::{Wanted, is_quantity};
use crate::ParseError;
use crate::catalogue::Type;
use crate::schema::text::folding::cleaned;
use crate::schema::text::number;

/// A condition on one [attribute](AttributeName), for a [`Filter`](super::Filter) or a `Query`.
///
/// | Write | The attribute |
/// |---|---|
/// | `NAME=VALUE` | Has that value, or holds it in a list. Letter case and surrounding spaces or quotes make no difference. |
/// | `NAME=a,b` | Has either value. Text may also be the whole, with its comma. |
/// | `NAME==VALUE` | Has exactly that one value |
/// | `NAME!=...`, `NAME!==VALUE` | Has a value, and `=` or `==` does not hold |
/// | `NAME>VALUE`, `>=`, `<`, `<=` | Is a number or time that compares so |
/// | `NAME~TEXT` | Contains the text, in any letter case |
/// | `NAME` | Has any value |
///
/// `*=VALUE` and `*~TEXT` look in every attribute, common ones included, and in
/// [`extra`](crate::Event::extra) and [`context`](crate::Event::context).
///
/// Values compare as their type, so `1.50` finds 1.5 and `yes` finds true. `10.0.0.0/8` means any
/// address in that range. For a quantity, `1,200` does not parse, since it may be one number or two.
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
    /// Everything after the operator. For `==`, that includes the second sign.
    pub(crate) value: String,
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

/// Splits `text` at its first operator, into a name, the operator and a value.
pub fn split_at_operator(text: &str) -> Option<(&str, Operator, &str)> {
    (0..text.len()).filter_map(|at| text.split_at_checked(at)).find_map(|(name, rest)| {
        OPERATORS.iter().find_map(|(symbol, operator)| {
            Some((name.trim(), *operator, rest.strip_prefix(symbol)?))
        })
    })
}

impl Condition {
    /// Creates the condition that the attribute has any value, even an invalid one.
    pub fn has_a_value(name: AttributeName) -> Self {
        Self { name, operator: Operator::HasAValue, value: String::new() }
    }

    /// Returns the name of the attribute.
    pub fn name(&self) -> &AttributeName {
        &self.name
    }

    fn operand(&self) -> Operand {
        match (self.name.as_str(), self.operator) {
            ("*", Operator::Is | Operator::Contains) => Operand::Everything,
            _ => Operand::Attribute(self.name.clone()),
        }
    }

    fn wanted(&self) -> Wanted {
        match self.operator {
            Operator::Is | Operator::IsNot => Wanted::parse(&self.value),
            Operator::HasAValue => Wanted::default(),
            _ => Wanted::each_of([&self.value]),
        }
    }

    pub(crate) fn predicate(&self) -> Predicate {
        Predicate::new(self.operand(), self.operator, self.wanted())
    }

    fn types(&self) -> impl Iterator<Item = Type> {
        self.name.attributes().map(|attribute| attribute.ty.item())
    }

    fn check(&self) -> Result<(), ParseError> {
        let (wanted, text) = (self.wanted(), cleaned(&self.value));
        let has_value = wanted.choices.iter().any(|choice| !choice.is_empty());
        if self.name.plain().is_empty() || !(has_value || self.operator == Operator::HasAValue) {
            let expected = "a condition such as status=error or runtime>60";
            return Err(ParseError::new(expected, &self.to_string(), None));
        }
        let is_one_number = number::signed(text).is_some() || number::float(text).is_some();
        let may_be_another = wanted.choices.len() > 1
            || (self.operator.is_comparison() && number::grouped(text, ',').is_some());
        if is_one_number && may_be_another && self.types().any(is_quantity) {
            let expected = "clearly one number or two; write one as 1200 or 1.5, and two as 1, 200";
            return Err(ParseError::new(expected, text, None));
        }
        if self.operator.is_comparison() { self.check_comparison(&wanted) } else { Ok(()) }
    }

    /// Fails unless both sides can be numbers, or both can be times.
    fn check_comparison(&self, bound: &Wanted) -> Result<(), ParseError> {
        let mut types: Vec<Type> = self.types().collect();
        if types.is_empty() {
            types = vec![Type::Number, Type::Timestamp];
        }
        let takes = |bound: &Wanted| types.iter().any(|ty| bound.is_bound_for(*ty));
        let [takes_numbers, takes_times] =
            ["0.5", "2026-03-14"].map(|sample| takes(&Wanted::each_of([sample])));
        let (expected, found) = match (takes_numbers, takes_times) {
            _ if takes(bound) => return Ok(()),
            (false, false) => ("an attribute that holds numbers or times", self.name.as_str()),
            (true, false) => ("a number", self.value.as_str()),
            (false, true) => ("a time such as 2026-03-14T09:00", self.value.as_str()),
            (true, true) => ("a number or a time", self.value.as_str()),
        };
        Err(ParseError::new(expected, found, None))
    }
}

/// The first operator ends the name, unless the catalogue lists a name that contains that operator.
impl FromStr for Condition {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let is_listed =
            |name: &str| AttributeName::new(name).attributes().any(|it| it.name == name);
        let listed = text.split_once('=').filter(|(name, _)| is_listed(name));
        let split = listed.map(|(name, value)| (name, Operator::Is, value));
        let (name, operator, value) = split.or_else(|| split_at_operator(text)).unwrap_or((
            text.trim(),
            Operator::HasAValue,
            "",
        ));
        let condition = Self { name: AttributeName::new(name), operator, value: value.to_owned() };
        condition.check().map(|()| condition)
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let symbol = OPERATORS.iter().find(|(_, operator)| *operator == self.operator);
        write!(f, "{}{}{}", self.name, symbol.map_or("", |(symbol, _)| symbol), self.value)
    }
}
