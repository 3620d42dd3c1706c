//! Text -> a typed value, in SQL. It follows the library's rules, for the plain spellings of each
//! type.
//!
//! A cast alone would not do. Each engine takes other spellings, and some would round `1.5` to a
//! whole number.

use super::syntax::Syntax;
use crate::REDACTED;
use crate::catalogue::Type;
use crate::tables::model::Scalar;

// These patterns mean the same to RE2 and to Java.
const FLAG: &str = "(?i:true|false|yes|no|t|f|1|0)";
const NUMBER: &str = r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?";
const TIME: &str =
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ]([01][0-9]|2[0-3])(:[0-5][0-9]){2}(\.[0-9]{1,9})?(Z| UTC)?";
const TO_THE_MICROSECOND: &str = r"^(.{19}(?:\.[0-9]{1,6})?)";
const FINER_THAN_MICROSECONDS: &str = r"\.[0-9]{6}0*[1-9]";
/// A number that a double may not hold to the last digit.
const LONG_NUMBER: &str = "[0-9.]{17}|[eE]";
/// What a spreadsheet makes of a long number.
const ROUNDED: &str = r"[1-9]([.,][0-9.,]*)?[eE]\+[0-9]+";
const BYTE: &str = "(25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])";
const GROUP: &str = "[0-9a-f]{1,4}";

/// Reads values of one type.
pub struct Reading<'a> {
    pub syntax: &'a dyn Syntax,
    pub ty: Type,
}

impl Reading<'_> {
    /// Whether `text` is a value that its column can hold.
    pub fn fits(&self, text: &str) -> String {
        let syntax = self.syntax;
        let Type::List(item) = self.ty else { return self.single_fits(text) };
        let (items, item) = (syntax.items(text), Reading { syntax, ty: *item });
        let fitting = syntax.select("item", "item", &items, &item.single_fits("item"));
        format!("{text} LIKE '[%' AND {} = {}", syntax.length(&fitting), syntax.length(&items))
    }

    fn single_fits(&self, text: &str) -> String {
        let is = |pattern: &str| self.has(text, &format!(r"^({pattern})\z"));
        let cast = || self.value(text);
        let is_whole =
            |sign: &str| format!("{} AND {} IS NOT NULL", is(&format!("{sign}[0-9]+")), cast());
        let is_finite = |sign: &str| {
            format!("{} AND abs({}) <= {:e}", is(&format!("{sign}{NUMBER}")), cast(), f64::MAX)
        };
        let is_word = || format!("{text} NOT IN ('nil', 'null', 'NULL', '{REDACTED}')");
        match self.ty {
            Type::Bool => is(FLAG),
            Type::Integer => is_whole("-?"),
            Type::Count | Type::NumberId(_) => is_whole(""),
            Type::Number => is_finite("-?"),
            Type::Seconds | Type::Milliseconds => is_finite(""),
            // The library's times end within the last days of the year 9999.
            Type::Timestamp => {
                format!(
                    "{} AND {text} BETWEEN '0001' AND '9999-12-31' AND {} IS NOT NULL",
                    is(TIME),
                    cast()
                )
            }
            Type::Ip => {
                let groups = format!("({GROUP}(:{GROUP}){{0,6}})?");
                is(&format!(
                    r"(::ffff:)?({BYTE}\.){{3}}{BYTE}|({GROUP}:){{7}}{GROUP}|{groups}::{groups}"
                ))
            }
            Type::TextId(_) => format!("{} AND NOT {}", is_word(), is(ROUNDED)),
            Type::Enum(_) => is_word(),
            Type::Text | Type::List(_) => format!("{text} <> '{REDACTED}'"),
        }
    }

    /// The value of a `text` that fits, or is null.
    pub fn value(&self, text: &str) -> String {
        let syntax = self.syntax;
        if let Type::List(item) = self.ty {
            let item = Reading { syntax, ty: *item }.value("item");
            return format!(
                "CASE WHEN {text} IS NOT NULL THEN {} END",
                syntax.select(&item, "item", &syntax.items(text), "TRUE")
            );
        }
        match Scalar::of(self.ty) {
            Scalar::Text => text.to_owned(),
            Scalar::Bool => format!("lower({text}) IN ('true', 'yes', 't', '1')"),
            Scalar::Timestamp => {
                let cut = syntax.first_group(text, &syntax.string(TO_THE_MICROSECOND));
                syntax.cast(&format!("{cut} || 'Z'"), Scalar::Timestamp)
            }
            number => syntax.cast(text, number),
        }
    }

    /// For times, whether the column has less than `text` says.
    pub fn is_cut(&self, text: &str) -> Option<String> {
        (Scalar::of(self.ty.item()) == Scalar::Timestamp)
            .then(|| self.has(text, FINER_THAN_MICROSECONDS))
    }

    /// For doubles, whether `text` could be rounded. SQL cannot tell if it would be.
    pub fn could_be_rounded(&self, text: &str) -> Option<String> {
        (Scalar::of(self.ty.item()) == Scalar::Double).then(|| self.has(text, LONG_NUMBER))
    }

    fn has(&self, text: &str, pattern: &str) -> String {
        self.syntax.contains_match(text, &self.syntax.string(pattern))
    }
}
