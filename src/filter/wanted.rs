//! The value that a filter asks for. It is given as text, and parsed as the type of each attribute
//! that it is compared with.

use std::cmp::Ordering;
use std::net::IpAddr;

use jiff::tz::TimeZone;

use crate::Value;
use crate::catalogue::Type;
use crate::schema::shared::spelling;
use crate::schema::text::time::ParsedTime;
use crate::schema::text::{self, AddressRange, number, time};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Wanted {
    pub text: String,
    /// Whether the text is one value, even if it looks like a list or a range.
    is_literal: bool,
    /// Whether every value is wanted, whatever the text is.
    is_anything: bool,
    /// Set for a loose reading, which accepts these values as well as the exact ones, and ignores
    /// letter case and surrounding spaces.
    alternatives: Option<Vec<String>>,
}

impl Wanted {
    pub fn new(text: &str) -> Self {
        Self { text: text.to_owned(), is_literal: false, is_anything: false, alternatives: None }
    }

    pub fn literal(text: &str) -> Self {
        Self { is_literal: true, ..Self::new(text) }
    }

    #[cfg(feature = "export")]
    pub fn anything() -> Self {
        Self { is_anything: true, ..Self::new("") }
    }

    /// Returns a loose reading, which matches everything that `self` matches and more.
    #[cfg(feature = "export")]
    pub fn loosened(&self, mut alternatives: Vec<String>) -> Self {
        alternatives.retain(|alternative| *alternative != self.text);
        Self { alternatives: Some(alternatives), ..self.clone() }
    }

    pub fn is_literal(&self) -> bool {
        self.is_literal
    }

    /// Returns the values that an attribute of type `ty` is compared with.
    pub fn choices(&self, ty: Type) -> impl Iterator<Item = &str> {
        let alternatives = self.alternatives.iter().flatten().map(String::as_str);
        let is_valid = move |text: &&str| {
            ty.parse(text).is_some() || (ty == Type::Ip && self.range(text).is_some())
        };
        self.exact_choices(ty).chain(alternatives.filter(is_valid))
    }

    /// Splits the text at commas, unless the whole is one value: any text, or a number like `1,200`.
    fn exact_choices(&self, ty: Type) -> impl Iterator<Item = &str> {
        let after_second_sign =
            self.text.strip_prefix('=').filter(|_| ty != Type::Text && !self.is_literal);
        let text = after_second_sign.unwrap_or(&self.text);
        let is_several = !self.is_literal
            && text.contains(',')
            && (matches!(ty, Type::TextId(_) | Type::Enum(_)) || ty.parse(text).is_none());
        let pieces = is_several.then(|| text.split(',').map(str::trim)).into_iter().flatten();
        let may_be_whole = !is_several || ty.parse(text).is_some();
        may_be_whole.then_some(text).into_iter().chain(pieces)
    }

    /// Returns each wanted value as it is stored, if values of type `ty` are only equal when they are
    /// spelled alike.
    #[cfg(feature = "export")]
    pub fn written_values(&self, ty: Type) -> Option<Vec<String>> {
        let is_exact = matches!(ty, Type::NumberId(_) | Type::Count | Type::Integer | Type::Bool);
        let values = self.choices(ty).filter_map(|choice| Some(ty.parse(choice)?.to_string()));
        (is_exact && !self.is_anything).then(|| values.collect())
    }

    /// Returns whether every choice is a valid value of type `ty`.
    pub fn fits(&self, ty: Type) -> bool {
        self.choices(ty).all(|choice| {
            let is_range = ty == Type::Ip && self.range(choice).is_some();
            is_range || (!ty.means_no_value(choice) && ty.parse(choice).is_some())
        })
    }

    /// Returns a choice that looks like a typo of a value that `types` list, and a message that says
    /// so. `place` names what has those types.
    pub fn unlisted_choice(&self, types: &[Type], place: &str) -> Option<(&str, String)> {
        let enums = || types.iter().copied().filter(|ty| matches!(ty, Type::Enum(_)));
        let listed: Vec<&str> =
            enums().filter_map(Type::named).flat_map(|it| it.values).copied().collect();
        let has_several = self.text.contains(',');
        let mut values = self.choices(enums().next()?).skip(has_several.into());
        let value = values.find(|value| !listed.contains(value))?;
        let cause = format!("the catalogue lists no `{value}` for `{place}`");
        let is_closed = types.iter().all(|ty| ty.named().is_some_and(|named| !named.open));
        let advice = match spelling::nearest(value, listed.iter().copied()) {
            Some(near) => Some(format!("{cause}; did you mean `{near}`?")),
            None => is_closed.then(|| format!("{cause}, only `{}`", listed.join("`, `"))),
        };
        Some((value, advice?))
    }

    /// Returns whether `value` equals one of the choices. `zone` applies to a time that states
    /// none.
    pub fn is(&self, value: &Value<'_>, ty: Type, zone: Option<&TimeZone>) -> bool {
        if self.is_anything {
            return true;
        }
        self.choices(ty).any(|choice| match (value, read(choice, ty, zone)) {
            (Value::Ip(address), Some(Value::Ip(wanted))) => {
                address.to_canonical() == wanted.to_canonical()
            }
            (Value::Ip(address), _) => self.range(choice).is_some_and(|range| range.has(*address)),
            (Value::Text(text), Some(Value::Text(wanted))) => {
                *text == wanted
                    || self.is_other_spelling(text, wanted)
                    || (self.alternatives.is_some() && is_loosely_equal(text, wanted))
            }
            (_, wanted) => wanted.as_ref() == Some(value),
        })
    }

    /// Returns whether `value` contains the text, in any letter case.
    pub fn is_contained_in(&self, value: &Value<'_>) -> bool {
        let value = value.to_string().to_lowercase();
        let mut texts = [&self.text].into_iter().chain(self.alternatives.iter().flatten());
        texts.any(|text| value.contains(&text.to_lowercase()))
    }

    /// Matches an email address in any letter case, and an IP address in text against a range.
    fn is_other_spelling(&self, text: &str, wanted: &str) -> bool {
        let is_in =
            |range: AddressRange| text.parse().is_ok_and(|address: IpAddr| range.has(address));
        (wanted.contains('@') && text.to_lowercase() == wanted.to_lowercase())
            || self.range(wanted).is_some_and(is_in)
    }

    fn range(&self, text: &str) -> Option<AddressRange> {
        AddressRange::parse(text).filter(|_| !self.is_literal)
    }

    /// Returns how `value` compares with the wanted value, if both are numbers or both are times.
    pub fn order(&self, value: &Value<'_>, zone: Option<&TimeZone>) -> Option<Ordering> {
        let whole =
            |text| number::signed(text).map(i128::from).or(number::unsigned(text).map(i128::from));
        let by_number = |own: i128| match whole(&self.text) {
            Some(wanted) => Some(own.cmp(&wanted)),
            None => (own as f64).partial_cmp(&number::float(&self.text)?),
        };
        let by_fraction = |own: f64| {
            own.partial_cmp(&number::float(&self.text).or(whole(&self.text).map(|it| it as f64))?)
        };
        let by_time = |own: jiff::Timestamp| {
            Some(own.cmp(&read(&self.text, Type::Timestamp, zone)?.as_timestamp()?))
        };
        match *value {
            Value::Integer(own) => by_number(own.into()),
            Value::Unsigned(own) => by_number(own.into()),
            Value::Number(own) => by_fraction(own),
            Value::Timestamp(own) => by_time(own),
            // The attribute may be unlisted, or listed only as text.
            Value::Text(text) => match (whole(text), number::float(text)) {
                (Some(own), _) => by_number(own),
                (_, Some(own)) => by_fraction(own),
                _ => by_time(time::timestamp(text)?),
            },
            _ => None,
        }
    }

    /// Returns whether the text can be [compared](Self::order) with an attribute of type `ty`.
    pub fn is_bound_for(&self, ty: Type) -> bool {
        let sample = match ty {
            Type::Timestamp => Value::Timestamp(jiff::Timestamp::UNIX_EPOCH),
            Type::Integer | Type::Count | Type::NumberId(_) => Value::Integer(0),
            Type::Number | Type::Seconds | Type::Milliseconds => Value::Number(0.0),
            _ => return false,
        };
        self.order(&sample, None).is_some()
    }
}

/// Compares two texts, ignoring letter case and surrounding spaces.
pub fn is_loosely_equal(one: &str, other: &str) -> bool {
    let (one, other) = (text::trim(one), text::trim(other));
    if one.is_ascii() && other.is_ascii() {
        return one.eq_ignore_ascii_case(other);
    }
    one.to_lowercase() == other.to_lowercase()
}

/// Parses `text` as `ty`. A date without a time means the start of that day.
fn read<'t>(text: &'t str, ty: Type, zone: Option<&TimeZone>) -> Option<Value<'t>> {
    if ty != Type::Timestamp {
        return ty.parse(text);
    }
    let local = match ParsedTime::parse(text) {
        Some(written) if written.offset.is_some() => return ty.parse(text),
        Some(written) => written.certain()?,
        None => text.parse::<jiff::civil::Date>().ok()?.into(),
    };
    zone.unwrap_or(&TimeZone::UTC).to_timestamp(local).ok().map(Value::Timestamp)
}
