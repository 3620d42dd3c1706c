//! Checks an event against the catalogue.

use std::borrow::Cow;

use crate::catalogue::{Attribute, Type};
use crate::schema::advice::{Message, Setting};
use crate::schema::text::{list, number, time};
use crate::{Code, Entry, Event, Finding, Location, REDACTED, Value};

impl Event {
    /// Checks the event against the catalogue, and returns every problem found. The list is empty
    /// for a valid event.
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

/// Returns the location of the row that an attribute came from. The arguments are the attribute's
/// name and, for an entry of `extra`, its value.
pub(crate) type Locate<'a> = &'a dyn Fn(&str, Option<&str>) -> Option<Location>;

pub(crate) struct Validator<'a> {
    event: &'a Event,
    /// False if the export has no attribute columns, so that absent attributes are not reported.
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
                "an event in the catalogue",
            ));
        }
        for entry in &event.extra {
            self.check_extra(entry);
        }
        let Some(kind) = kind else { return self.findings };
        let fields = event.payload.fields();
        for (position, attribute) in kind.attributes().iter().enumerate() {
            // Building a value costs more than all the rest, and most need no check.
            let slot = fields.slot(position).filter(|slot| slot.debug().is_some());
            match slot {
                Some(_) if !has_checks(attribute) => {}
                Some(slot) => {
                    if let Some(value) = slot.get().filter(|it| *it != Value::Text(REDACTED)) {
                        self.check_value(attribute, attribute.name, &value);
                    }
                }
                None if attribute.optional || !self.expects_attributes => {}
                // The value is in `extra`, and `check_extra` has already dealt with it.
                None if event.extra_texts(attribute).next().is_some() => {}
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

    fn check_value(&mut self, attribute: &Attribute, name: &str, value: &Value<'_>) {
        let fields = self.event.payload.fields();
        let mut report = |code, found: &Value<'_>, expected: Cow<'static, str>| {
            self.report(code, name, Some(mask_secret(attribute, &found.to_string())), expected);
        };
        for item in value.items() {
            match (attribute.ty.item(), item) {
                (Type::Enum(named), Value::Text(text))
                    if !named.open && !named.values.contains(text) =>
                {
                    report(Code::UnknownValue, item, describe(attribute.ty.item()));
                }
                // The parsers reject these numbers, but a setter can store them.
                (ty, Value::Number(number))
                    if !number.is_finite() || (*number < 0.0 && ty != Type::Number) =>
                {
                    report(Code::InvalidValue, item, describe(ty));
                }
                _ => {}
            }
        }
        if let Some(only) = attribute.equals.filter(|only| value.to_string() != *only) {
            report(Code::InvalidValue, value, format!("`{}`", mask_secret(attribute, only)).into());
        }
        for rule in attribute.rules.iter().filter(|it| it.holds(value, fields) == Some(false)) {
            report(rule.code(), value, format!("it to be {rule}").into());
        }
    }

    /// Checks a valid value of an attribute whose name varies.
    fn check_templated(&mut self, template: &Attribute, entry: &Entry) {
        let texts = match template.ty {
            _ if entry.value == REDACTED || template.ty.means_no_value(&entry.value) => return,
            Type::List(_) => list::items(&entry.value).unwrap_or_default(),
            _ => vec![entry.value.as_str().into()],
        };
        for value in texts.iter().filter_map(|text| template.ty.item().parse(text)) {
            self.check_value(template, &entry.name, &value);
        }
    }

    /// Reports why `entry` is in `extra` and not in a field: its name is unknown, its value is
    /// invalid, or the field already has a different value.
    fn check_extra(&mut self, entry: &Entry) {
        let event = self.event;
        let Some(attribute) = event.describe(&entry.name) else {
            // An unknown event is already reported, so its attributes are not. The value is
            // omitted, because it may be a secret.
            if event.kind().is_some() {
                self.report(
                    Code::UnknownAttribute,
                    &entry.name,
                    None,
                    "an attribute of this event",
                );
            }
            return;
        };
        let is_common = attribute.looker_field().is_some();
        // The attribute's name in the finding, and its field's value.
        let (name, first) = match event.field(&entry.name) {
            Some((_, first)) => (attribute.looker_field().unwrap_or(attribute.name), first),
            // An attribute with a templated name has no field, so it belongs in `extra`.
            None if attribute.ty.accepts(&entry.value) => {
                return self.check_templated(attribute, entry);
            }
            None => (entry.name.as_str(), None),
        };
        let (code, expected) = match first {
            _ if entry.value == REDACTED || attribute.ty.means_no_value(&entry.value) => return,
            Some(first) if attribute.ty.accepts(&entry.value) => (
                Code::ConflictingAttribute,
                format!("only `{}`", mask_secret(attribute, &first.to_string())).into(),
            ),
            None if is_common && attribute.ty.accepts(&entry.value) => (
                Code::InvalidValue,
                "this value in its own column, not among the attributes".into(),
            ),
            _ => (
                Code::InvalidValue,
                Message::from(describe(attribute.ty)) + hint(&entry.value, attribute.ty),
            ),
        };
        let location = (self.locate)(&entry.name, Some(&entry.value));
        let found = Some(mask_secret(attribute, &entry.masked()));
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

/// Returns whether a value in the attribute's field can have a finding.
fn has_checks(attribute: &Attribute) -> bool {
    let can_be_invalid = match attribute.ty.item() {
        Type::Enum(named) => !named.open,
        ty => matches!(ty, Type::Number | Type::Seconds | Type::Milliseconds),
    };
    can_be_invalid || attribute.equals.is_some() || !attribute.rules.is_empty()
}

/// Returns a value of `attribute` without any secret.
fn mask_secret(attribute: &Attribute, text: &str) -> String {
    attribute.masked(&Value::Text(text)).unwrap_or_else(|| text.to_owned())
}

/// Describes the valid values of `ty`, to follow the word "expected".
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

/// The hint for a number such as `1.23E+07`.
pub(crate) const ROUNDED: &str =
    " (a spreadsheet rounded this number: use the original file from Looker)";

/// Returns the likely cause and fix if `text` is invalid in a recognizable way, or else an empty
/// message.
fn hint(text: &str, ty: Type) -> Message {
    let hint = match ty {
        _ if number::is_rounded(text.trim()) => ROUNDED,
        Type::Timestamp if text.ends_with(']') => {
            " (the zone in brackets marks a local time that a clock change repeated or skipped: \
             export in UTC)"
        }
        Type::Timestamp if time::ParsedTime::parse(text).is_some() => {
            return Message::advising(" (day and month could be swapped: use ", Setting::DateOrder)
                + ")";
        }
        Type::Timestamp if number::float(text).is_some() => {
            " (if this is a spreadsheet's serial date, format the column as a date)"
        }
        _ => "",
    };
    hint.into()
}
