//! A location in an export.

use std::fmt;
use std::sync::Arc;

use serde::de::{self, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::schema::text::Shown;

/// A location in an export. It displays as `events.csv:12`, or `events.json:1 (row 40)`.
///
/// It serializes as a struct with the fields `file`, `line` and `row`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    pub(crate) file: Arc<str>,
    pub(crate) line: Option<u64>,
    pub(crate) row: Option<u64>,
}

impl Location {
    /// The path of the file, or the name given to the stream.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The 1-based line number, or `None` if the location is the whole file. In a workbook this is
    /// the row number in the sheet.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// The 1-based row number in a JSON array, whose rows may all be on one line.
    pub fn row(&self) -> Option<u64> {
        self.row
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", Shown(&self.file))?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))?;
        self.row.map_or(Ok(()), |row| write!(f, " (row {row})"))
    }
}

impl Serialize for Location {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut record = serializer.serialize_struct("Location", 3)?;
        record.serialize_field("file", self.file())?;
        record.serialize_field("line", &self.line)?;
        record.serialize_field("row", &self.row)?;
        record.end()
    }
}

impl<'de> Deserialize<'de> for Location {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("Location", &["file", "line", "row"], LocationVisitor)
    }
}

/// Written by hand, because `serde/derive` is off when default features are.
struct LocationVisitor;

impl<'de> Visitor<'de> for LocationVisitor {
    type Value = Location;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a file, a line and a row")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Location, A::Error> {
        let file: String =
            fields.next_element()?.ok_or_else(|| de::Error::missing_field("file"))?;
        Ok(Location {
            file: file.into(),
            line: fields.next_element()?.flatten(),
            row: fields.next_element()?.flatten(),
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Location, A::Error> {
        let (mut file, mut line, mut row) = (None::<String>, None, None);
        while let Some(key) = fields.next_key::<String>()? {
            match key.as_str() {
                "file" => file = Some(fields.next_value()?),
                "line" => line = fields.next_value()?,
                "row" => row = fields.next_value()?,
                _ => _ = fields.next_value::<IgnoredAny>()?,
            }
        }
        Ok(Location {
            file: file.ok_or_else(|| de::Error::missing_field("file"))?.into(),
            line,
            row,
        })
    }
}
