//! The values that a filter asks for.
//!
//! They are given as text, and one name may have a different type in each event. So the text is
//! parsed once as every type that it can be, into sets. Testing a value is then one lookup, however
//! many values are wanted.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt;
use std::net::IpAddr;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

use crate::Value;
use crate::catalogue::{NamedType, Type};
use crate::schema::text::folding::{QUOTES, cleaned, folded, normalized};
use crate::schema::text::time::{self, ParsedTime};
use crate::schema::text::{self, AddressRange, number};

#[derive(Clone, Default)]
pub struct Wanted {
    /// Each value as it was typed, without surrounding spaces or quotes.
    pub choices: Vec<String>,
    /// Whether text must be equal byte for byte.
    pub is_exact: bool,
    /// These are [`normalized`] unless `is_exact`.
    pub(super) texts: BTreeSet<String>,
    pub(super) wholes: BTreeSet<i128>,
    /// The bits of each number as an `f64`.
    pub(super) fractions: BTreeSet<u64>,
    pub(super) flags: BTreeSet<bool>,
    pub(super) addresses: BTreeSet<IpAddr>,
    pub(super) ranges: Vec<AddressRange>,
    /// These are parsed on use, because they depend on the filter's time zone.
    pub(super) times: Vec<String>,
    /// Further values that only count for one type: the IDs that a name stands for, and the other
    /// spellings of an enum's value.
    pub(super) by_type: Vec<(&'static NamedType, Wanted)>,
}

impl Wanted {
    /// Reads what follows `=`: values with commas between them, or a second `=` and one exact value.
    pub fn parse(text: &str) -> Self {
        if let Some(exact) = text.strip_prefix('=') {
            let mut wanted = Self { is_exact: true, ..Self::default() };
            wanted.add(exact);
            return wanted;
        }
        let mut wanted = Self::default();
        for piece in pieces(text) {
            wanted.add(piece);
            wanted.ranges.extend(AddressRange::parse(piece));
        }
        if !wanted.choices.is_empty() {
            // The commas may also be part of one text.
            wanted.texts.insert(normalized(text).into_owned());
        }
        wanted
    }

    /// Takes each text as one value, even if it looks like a list or a range.
    pub fn each_of(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut wanted = Self::default();
        texts.into_iter().for_each(|text| wanted.add(cleaned(text.as_ref())));
        wanted
    }

    pub(super) fn add(&mut self, choice: &str) {
        self.choices.push(choice.to_owned());
        self.texts.insert(if self.is_exact { choice.into() } else { folded(choice).into() });
        if !has_spaced_digits(choice) {
            self.wholes.extend(whole(choice));
            self.fractions.extend(number::float(choice).map(bits));
        }
        self.flags.extend(text::flag(choice));
        self.addresses.extend(address(choice));
        self.times.extend(moment(choice, None).map(|_| choice.to_owned()));
    }

    /// Also accepts `values` where an attribute has the type `ty`.
    pub fn add_for_type(&mut self, ty: &'static NamedType, values: Self) {
        match self.by_type.iter_mut().find(|(known, _)| std::ptr::eq(*known, ty)) {
            Some((_, known)) => known.merge(values),
            None => self.by_type.push((ty, values)),
        }
    }

    /// Also accepts the values of `other`, which must be as exact as these.
    pub fn merge(&mut self, other: Self) {
        self.choices.extend(other.choices);
        self.texts.extend(other.texts);
        self.wholes.extend(other.wholes);
        self.fractions.extend(other.fractions);
        self.flags.extend(other.flags);
        self.addresses.extend(other.addresses);
        self.ranges.extend(other.ranges);
        self.times.extend(other.times);
        other.by_type.into_iter().for_each(|(ty, values)| self.add_for_type(ty, values));
    }

    /// Returns whether `value` is one of these. `ty` is `None` if the catalogue does not list its
    /// attribute, and `zone` applies to a time that states none.
    #[inline]
    pub fn has(&self, value: &Value<'_>, ty: Option<Type>, zone: Option<&TimeZone>) -> bool {
        let is_direct = match *value {
            Value::Unsigned(number) => self.wholes.contains(&number.into()),
            Value::Integer(number) => self.wholes.contains(&number.into()),
            Value::Number(number) => self.fractions.contains(&bits(number)),
            Value::Bool(flag) => self.flags.contains(&flag),
            Value::Ip(address) => self.has_address(address.to_canonical()),
            Value::Timestamp(time) => self.times.iter().any(|it| self.is_at(it, time, zone)),
            Value::Text(text) if self.is_exact => self.texts.contains(text),
            Value::Text(text) => {
                let may_be_address =
                    !self.ranges.is_empty() || (ty.is_none() && !self.addresses.is_empty());
                self.texts.contains(&*normalized(text))
                    || (may_be_address && address(text).is_some_and(|it| self.has_address(it)))
            }
            Value::List(_) => false,
        };
        is_direct || self.has_for_type(value, ty)
    }

    #[inline]
    fn has_for_type(&self, value: &Value<'_>, ty: Option<Type>) -> bool {
        self.by_type.iter().any(|(named, values)| {
            ty.is_none_or(|ty| ty.named().is_some_and(|ty| std::ptr::eq(ty, *named)))
                && values.has(value, ty, None)
        })
    }

    /// A date alone stands for its whole day.
    fn is_at(&self, wanted: &str, time: Timestamp, zone: Option<&TimeZone>) -> bool {
        let day = zone.unwrap_or(&TimeZone::UTC).to_datetime(time).date();
        let is_day = !self.is_exact
            && !wanted.contains(':')
            && wanted.parse::<Date>().is_ok_and(|it| it == day);
        is_day || moment(wanted, zone) == Some(time)
    }

    fn has_address(&self, address: IpAddr) -> bool {
        self.addresses.contains(&address) || self.ranges.iter().any(|range| range.has(address))
    }

    /// Returns whether `value` contains one of the texts, in any letter case.
    pub fn is_contained_in(&self, value: &Value<'_>, ty: Option<Type>) -> bool {
        let contains = |text: &str| {
            let text = folded(text);
            self.texts.iter().any(|wanted| text.contains(wanted))
        };
        value.as_str().map_or_else(|| contains(&value.to_string()), contains)
            || self.has_for_type(value, ty)
    }

    /// Returns how `value` compares with the one wanted value, if both are numbers or both are times.
    pub fn order(&self, value: &Value<'_>, zone: Option<&TimeZone>) -> Option<Ordering> {
        let fraction = self.fractions.first().map(|bits| f64::from_bits(*bits));
        let by_fraction =
            |own: f64| own.partial_cmp(&fraction.or(self.wholes.first().map(|it| *it as f64))?);
        let by_whole = |own: i128| match self.wholes.first() {
            Some(wanted) => Some(own.cmp(wanted)),
            None => by_fraction(own as f64),
        };
        let by_time = |own: Timestamp| Some(own.cmp(&moment(self.times.first()?, zone)?));
        match *value {
            Value::Integer(own) => by_whole(own.into()),
            Value::Unsigned(own) => by_whole(own.into()),
            Value::Number(own) => by_fraction(own),
            Value::Timestamp(own) => by_time(own),
            // The attribute may be unlisted, or listed only as text.
            Value::Text(text) => match (whole(text), number::float(text)) {
                (Some(own), _) => by_whole(own),
                (_, Some(own)) => by_fraction(own),
                _ => by_time(time::timestamp(text)?),
            },
            _ => None,
        }
    }

    /// Returns each wanted value as each of `types`, or `None` if a range or a time, which may
    /// be a whole day, is among them.
    #[cfg(feature = "export")]
    pub fn values(&self, types: &[Type]) -> Option<Vec<(Value<'_>, Type)>> {
        let by_type = self.by_type.iter().flat_map(|(_, values)| &values.choices);
        let mut values = Vec::new();
        for text in self.choices.iter().chain(&self.texts).chain(by_type) {
            let types = types.iter().filter(|ty| fits(text, **ty));
            values.extend(types.filter_map(|ty| Some((ty.parse(text)?, *ty))));
        }
        (self.ranges.is_empty() && self.times.is_empty()).then_some(values)
    }

    /// Returns whether the value can be [compared](Self::order) with an attribute of type `ty`.
    pub fn is_bound_for(&self, ty: Type) -> bool {
        let is_number = !self.wholes.is_empty() || !self.fractions.is_empty();
        match ty {
            Type::Timestamp => !self.times.is_empty(),
            Type::NumberId(_) => is_number,
            _ => is_number && is_quantity(ty),
        }
    }
}

/// The parsed sets follow from the other fields.
impl PartialEq for Wanted {
    fn eq(&self, other: &Self) -> bool {
        (&self.texts, self.is_exact, self.ranges.len(), &self.by_type)
            == (&other.texts, other.is_exact, other.ranges.len(), &other.by_type)
    }
}

impl Eq for Wanted {}

impl fmt::Debug for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.choices.fmt(f)
    }
}

/// Splits `text` at its commas, and drops empty pieces.
pub fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let is_list = text.contains(',');
    // In `"a,b"`, each piece has one of the quotes.
    let is_padding = move |it: char| it.is_whitespace() || (is_list && QUOTES.contains(&it));
    let pieces = cleaned(text).split(',').map(move |piece| piece.trim_matches(is_padding));
    pieces.filter(|piece| !piece.is_empty())
}

/// Returns whether `choice` is a value of type `ty`, or a range of such values.
pub fn fits(choice: &str, ty: Type) -> bool {
    match ty {
        Type::Ip if AddressRange::parse(choice).is_some() => true,
        Type::Timestamp => moment(choice, None).is_some(),
        _ => match ty.parse(choice).filter(|_| !ty.means_no_value(choice)) {
            Some(value) => value.as_str().is_some() || !has_spaced_digits(choice),
            None => false,
        },
    }
}

/// Returns whether values of type `ty` measure or count something, unlike an ID.
pub fn is_quantity(ty: Type) -> bool {
    matches!(ty, Type::Integer | Type::Count | Type::Number | Type::Seconds | Type::Milliseconds)
}

/// In an export, `7 120` is one number. In a filter, it is more likely two without their comma.
fn has_spaced_digits(choice: &str) -> bool {
    choice.trim().contains(char::is_whitespace)
}

fn whole(text: &str) -> Option<i128> {
    number::unsigned(text).map(i128::from).or_else(|| number::signed(text).map(i128::from))
}

/// Adding zero turns -0 into 0.
fn bits(number: f64) -> u64 {
    (number + 0.0).to_bits()
}

fn address(text: &str) -> Option<IpAddr> {
    Type::Ip.parse(text)?.as_ip().map(|address| address.to_canonical())
}

/// Parses a time. A date alone means the start of that day.
fn moment(text: &str, zone: Option<&TimeZone>) -> Option<Timestamp> {
    let local = match ParsedTime::parse(text) {
        Some(written) if written.offset.is_some() => return time::timestamp(text),
        Some(written) => written.certain()?,
        // jiff would also take an ID such as 20260314 for a date.
        None => text.parse::<Date>().ok().filter(|_| text.contains('-'))?.into(),
    };
    zone.unwrap_or(&TimeZone::UTC).to_timestamp(local).ok()
}
