//! SQL expressions that validate text and convert it to a typed value. They follow the library's
//! rules, but accept only the plain formats of each type.
//!
//! A cast alone is not enough: each engine accepts different formats, and some round `1.5` to an
//! integer. So the text is checked with a regular expression first.

use super::syntax::Syntax;
use crate::REDACTED;
use crate::catalogue::Type;
use crate::tables::model::Scalar;

// These patterns have the same meaning in RE2 and in Java.
const BOOLEAN: &str = "(?i:true|false|yes|no|t|f|1|0)";
const NUMBER: &str = r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?";
const TIME: &str =
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ]([01][0-9]|2[0-3])(:[0-5][0-9]){2}(\.[0-9]{1,9})?(Z| UTC)?";
const TO_THE_MICROSECOND: &str = r"^(.{19}(?:\.[0-9]{1,6})?)";
const FINER_THAN_MICROSECONDS: &str = r"\.[0-9]{6}0*[1-9]";
/// A number that may have more digits than a double can hold.
const LONG_NUMBER: &str = "[0-9.]{17}|[eE]";
/// A long number that a spreadsheet has rounded to scientific notation.
const ROUNDED: &str = r"[1-9]([.,][0-9.,]*)?[eE]\+[0-9]+";
const IPV4_OCTET: &str = "(25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])";
const IPV6_GROUP: &str = "[0-9a-f]{1,4}";

/// Builds the expressions for one attribute type. Each method takes and returns SQL.
pub struct Converter<'a> {
    syntax: &'a dyn Syntax,
    ty: Type,
}

impl<'a> Converter<'a> {
    pub fn new(syntax: &'a dyn Syntax, ty: Type) -> Self {
        Self { syntax, ty }
    }

    /// The condition that `text` is a valid value that fits the column.
    pub fn fits(&self, text: &str) -> String {
        let syntax = self.syntax;
        let Type::List(item) = self.ty else { return self.scalar_fits(text) };
        let (items, item) = (syntax.items(text), Self::new(syntax, *item));
        let fitting = syntax.filter_map_list("item", "item", &items, &item.scalar_fits("item"));
        format!("{text} LIKE '[%' AND {} = {}", syntax.length(&fitting), syntax.length(&items))
    }

    fn scalar_fits(&self, text: &str) -> String {
        let matches = |pattern: &str| self.contains_match(text, &format!(r"^({pattern})\z"));
        let cast = || self.value(text);
        let is_integer = |sign: &str| {
            format!("{} AND {} IS NOT NULL", matches(&format!("{sign}[0-9]+")), cast())
        };
        let is_finite = |sign: &str| {
            format!("{} AND abs({}) <= {:e}", matches(&format!("{sign}{NUMBER}")), cast(), f64::MAX)
        };
        let is_not_null_or_mask = || format!("{text} NOT IN ('nil', 'null', 'NULL', '{REDACTED}')");
        match self.ty {
            Type::Bool => matches(BOOLEAN),
            Type::Integer => is_integer("-?"),
            Type::Count | Type::NumberId(_) => is_integer(""),
            Type::Number => is_finite("-?"),
            Type::Seconds | Type::Milliseconds => is_finite(""),
            // The library cannot represent the last day of the year 9999.
            Type::Timestamp => {
                format!(
                    "{} AND {text} BETWEEN '0001' AND '9999-12-31' AND {} IS NOT NULL",
                    matches(TIME),
                    cast()
                )
            }
            Type::Ip => {
                let groups = format!("({IPV6_GROUP}(:{IPV6_GROUP}){{0,6}})?");
                matches(&format!(
                    r"(::ffff:)?({IPV4_OCTET}\.){{3}}{IPV4_OCTET}|({IPV6_GROUP}:){{7}}{IPV6_GROUP}|{groups}::{groups}"
                ))
            }
            Type::TextId(_) => format!("{} AND NOT {}", is_not_null_or_mask(), matches(ROUNDED)),
            Type::Enum(_) => is_not_null_or_mask(),
            Type::Text | Type::List(_) => format!("{text} <> '{REDACTED}'"),
        }
    }

    /// Converts `text`, which must either be null or pass [`fits`](Self::fits).
    pub fn value(&self, text: &str) -> String {
        let syntax = self.syntax;
        if let Type::List(item) = self.ty {
            let item = Self::new(syntax, *item).value("item");
            return format!(
                "CASE WHEN {text} IS NOT NULL THEN {} END",
                syntax.filter_map_list(&item, "item", &syntax.items(text), "TRUE")
            );
        }
        match Scalar::of(self.ty) {
            Scalar::Text => self.without_alias(text),
            Scalar::Bool => format!("lower({text}) IN ('true', 'yes', 't', '1')"),
            Scalar::Timestamp => {
                let truncated = syntax.first_group(text, &syntax.string(TO_THE_MICROSECOND));
                syntax.cast(&format!("{truncated} || 'Z'"), Scalar::Timestamp)
            }
            number => syntax.cast(text, number),
        }
    }

    /// Replaces an alias of an enum's value, which an older release may have stored, with that value.
    pub fn without_alias(&self, text: &str) -> String {
        let Type::Enum(named) = self.ty else { return text.to_owned() };
        let mut cases = String::new();
        for value in named.listed() {
            for alias in value.aliases() {
                let [alias, name] = [alias, value.name()].map(|it| self.syntax.string(it));
                cases += &format!(" WHEN {alias} THEN {name}");
            }
        }
        if cases.is_empty() {
            text.to_owned()
        } else {
            format!("CASE {text}{cases} ELSE {text} END")
        }
    }

    /// A clause to append to a condition, which excludes a timestamp that is more precise than a
    /// microsecond. Empty for other types.
    pub fn and_not_truncated(&self, text: &str) -> String {
        match Scalar::of(self.ty.item()) {
            Scalar::Timestamp => {
                format!(" AND NOT {}", self.contains_match(text, FINER_THAN_MICROSECONDS))
            }
            _ => String::new(),
        }
    }

    /// The condition that converting `text` might lose digits, which is as much as SQL can tell.
    /// `None` if the type is not a double.
    pub fn could_be_rounded(&self, text: &str) -> Option<String> {
        (Scalar::of(self.ty.item()) == Scalar::Double)
            .then(|| self.contains_match(text, LONG_NUMBER))
    }

    fn contains_match(&self, text: &str, pattern: &str) -> String {
        self.syntax.contains_match(text, &self.syntax.string(pattern))
    }
}
