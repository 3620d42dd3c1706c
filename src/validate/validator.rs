//! Checks an event against the catalogue.

use std::borrow::Cow;

use crate::advice::{Message, Setting};
use crate::catalogue::{Attribute, Rule, Test, Type};
use crate::generated::COMMON;
use crate::text::{number, time};
use crate::value::slot::Fields;
use crate::{Code, Entry, Event, EventKind, Finding, Location, REDACTED, Value};

impl Event {
    /// Everything that is wrong or surprising in this event. A valid event gives an empty list.
    ///
    /// ```
    /// # use looker_events::{Code, EventKind};
    /// let event = EventKind::Login.example().with_attribute("ldap", "perhaps");
    /// let findings = event.validate();
    /// assert_eq!(findings[0].code(), Code::InvalidValue);
    /// assert_eq!(findings[0].found(), Some("perhaps"));
    /// ```
    pub fn validate(&self) -> Vec<Finding> {
        Validator::new(self, true, &|_, _| None).run()
    }
}

/// Finds the row that an attribute came from, given its name and, if it is in `extra`, its text.
pub(crate) type Locate<'a> = &'a dyn Fn(&str, Option<&str>) -> Option<Location>;

pub(crate) struct Validator<'a> {
    event: &'a Event,
    /// False for an export without attribute columns, where absence says nothing.
    expects_attributes: bool,
    locate: Locate<'a>,
    findings: Vec<Finding>,
}

impl<'a> Validator<'a> {
    pub fn new(event: &'a Event, expects_attributes: bool, locate: Locate<'a>) -> Self {
        Self { event, expects_attributes, locate, findings: Vec::new() }
    }

    pub fn run(mut self) -> Vec<Finding> {
        let event = self.event;
        let kind = event.kind();
        if kind.is_none() {
            self.findings.push(Finding::new(
                Code::UnknownEvent,
                event,
                "an event of the catalogue",
            ));
        }
        for entry in &event.extra {
            self.check_extra(kind, entry);
        }
        let Some(kind) = kind else { return self.findings };
        let fields = event.payload.fields();
        for (position, attribute) in kind.attributes().iter().enumerate() {
            match fields.value(position) {
                Some(Value::Text(REDACTED)) => {}
                Some(value) => self.check_value(attribute, &value, fields),
                None if attribute.optional || !self.expects_attributes => {}
                // A value that could not be read has its finding already.
                None if event
                    .extra
                    .iter()
                    .any(|entry| kind.position(&entry.name) == Some(position)) => {}
                None => self.report(
                    Code::MissingAttribute,
                    attribute.name,
                    None,
                    describe(attribute.ty),
                ),
            }
        }
        self.findings
    }

    fn check_value(&mut self, attribute: &Attribute, value: &Value<'_>, fields: &dyn Fields) {
        let mut report = |code, found: &Value<'_>, expected: Cow<'static, str>| {
            self.report(code, attribute.name, Some(shown(attribute, &found.to_string())), expected);
        };
        for item in value.items() {
            match (attribute.ty.item(), item) {
                (Type::Enum(named), Value::Text(text))
                    if !named.open && !named.values.contains(text) =>
                {
                    report(Code::UnknownValue, item, describe(attribute.ty.item()));
                }
                // Only a setter can get these in.
                (ty, Value::Number(number))
                    if !number.is_finite() || (*number < 0.0 && ty != Type::Number) =>
                {
                    report(Code::InvalidValue, item, describe(ty));
                }
                _ => {}
            }
        }
        if let Some(only) = attribute.equals.filter(|only| value.to_string() != *only) {
            report(Code::InvalidValue, value, format!("`{}`", shown(attribute, only)).into());
        }
        for rule in attribute.rules.iter().filter(|rule| holds(rule, value, fields) == Some(false))
        {
            report(Code::Inconsistent, value, format!("it to be {rule}").into());
        }
    }

    fn check_extra(&mut self, kind: Option<EventKind>, entry: &Entry) {
        let event = self.event;
        let common = COMMON.iter().position(|common| common.looker_field() == Some(&entry.name));
        let (attribute, name, first) =
            match (common, kind.map(|kind| (kind, kind.position(&entry.name)))) {
                (Some(position), _) => {
                    (&COMMON[position], entry.name.as_str(), event.common(position))
                }
                (None, Some((kind, Some(position)))) => {
                    let attribute = &kind.attributes()[position];
                    (attribute, attribute.name, event.payload.fields().value(position))
                }
                (None, Some((kind, None))) => match kind.attribute_template(&entry.name) {
                    Some(template) if template.ty.accepts(&entry.value) => return,
                    Some(template) => (template, entry.name.as_str(), None),
                    // The value is left out, since nobody knows whether it is a secret.
                    None => {
                        return self.report(
                            Code::UnknownAttribute,
                            &entry.name,
                            None,
                            "an attribute of this event",
                        );
                    }
                },
                // The event's own finding covers all its attributes.
                (None, None) => return,
            };
        let (code, expected) = match first {
            _ if entry.value == REDACTED || attribute.ty.means_no_value(&entry.value) => return,
            Some(first) if attribute.ty.accepts(&entry.value) => (
                Code::ConflictingAttribute,
                format!("only `{}`", shown(attribute, &first.to_string())).into(),
            ),
            None if common.is_some() && attribute.ty.accepts(&entry.value) => {
                (Code::InvalidValue, "it in its own column alone".into())
            }
            _ => (
                Code::InvalidValue,
                Message::from(describe(attribute.ty)) + advice(&entry.value, attribute.ty),
            ),
        };
        let location = (self.locate)(&entry.name, Some(&entry.value));
        let found = Some(shown(attribute, &entry.value));
        self.findings.push(Finding {
            attribute: Some(name.to_owned()),
            found,
            location,
            ..Finding::new(code, event, expected)
        });
    }

    fn report(
        &mut self,
        code: Code,
        attribute: &str,
        found: Option<String>,
        expected: impl Into<Message>,
    ) {
        let (location, attribute) = ((self.locate)(attribute, None), Some(attribute.to_owned()));
        self.findings.push(Finding {
            attribute,
            found,
            location,
            ..Finding::new(code, self.event, expected)
        });
    }
}

fn shown(attribute: &Attribute, text: &str) -> String {
    if attribute.is_secret() { REDACTED } else { text }.to_owned()
}

/// `None` if an attribute that the rule needs has no value.
fn holds(rule: &Rule, value: &Value<'_>, fields: &dyn Fields) -> Option<bool> {
    let others: Vec<Value<'_>> =
        rule.others.iter().map(|other| fields.value(*other)).collect::<Option<_>>()?;
    let whole = |value: &Value<'_>| match *value {
        Value::Integer(number) => Some(i128::from(number)),
        Value::Unsigned(number) => Some(i128::from(number)),
        _ => None,
    };
    match (&rule.test, value, others.first()?) {
        (Test::AtLeast, Value::Number(number), _) => {
            let sum: f64 = others
                .iter()
                .map(|term| if let Value::Number(term) = term { *term } else { 0.0 })
                .sum();
            // 0.1 + 0.2 is a hair over 0.3.
            Some(*number >= sum - sum.abs() * 1e-12)
        }
        (Test::AtLeast, _, _) => {
            Some(whole(value)? >= others.iter().map(whole).sum::<Option<i128>>()?)
        }
        (Test::Among, _, list) => {
            let allowed: std::collections::HashSet<String> =
                list.items().iter().map(Value::to_string).collect();
            Some(value.items().iter().all(|item| allowed.contains(&item.to_string())))
        }
        (Test::NotBefore, Value::Timestamp(moment), Value::Timestamp(earliest)) => {
            Some(moment >= earliest)
        }
        (Test::NotBefore, _, _) => None,
    }
}

fn describe(ty: Type) -> Cow<'static, str> {
    Cow::Borrowed(match ty {
        Type::Text => "text",
        Type::Bool => "true or false",
        Type::Integer => "a whole number",
        Type::Count => "a whole number that is not negative",
        Type::Number => "a number",
        Type::Seconds => "a number of seconds",
        Type::Milliseconds => "a number of milliseconds",
        Type::Timestamp => "a time such as 2026-03-14 09:00:07",
        Type::Ip => "an IP address",
        Type::NumberId(_) => "a numeric ID",
        Type::TextId(_) => "an ID",
        Type::Enum(named) => return format!("one of `{}`", named.values.join("`, `")).into(),
        Type::List(item) => {
            return format!("a list in brackets, each item {}", describe(*item)).into();
        }
    })
}

pub(crate) const ROUNDED: &str = " (a spreadsheet has rounded it: use the file as Looker wrote it)";

/// The likely cause and its fix, where the text gives them away.
fn advice(text: &str, ty: Type) -> Message {
    let advice = match ty {
        _ if number::is_rounded(text.trim()) => ROUNDED,
        Type::Timestamp if text.ends_with(']') => {
            " (a zone in brackets marks one that a clock change repeated or skipped: export in UTC)"
        }
        Type::Timestamp if time::Written::parse(text).is_some() => {
            return Message::advising(" (day and month could be swapped: use ", Setting::DateOrder)
                + ")";
        }
        Type::Timestamp if number::float(text).is_some() => {
            " (if this is a spreadsheet's date, format it as one)"
        }
        _ => "",
    };
    advice.into()
}
