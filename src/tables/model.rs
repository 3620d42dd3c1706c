//! The tables and their columns, derived from the catalogue. Every output format uses this model.

use std::fmt;
use std::str::FromStr;

use crate::catalogue::{self, Attribute, Type};
use crate::schema::shared::spelling;
use crate::{EventKind, ParseError};

/// A table that holds either the events of one type, or all events.
///
/// ```
/// use looker_events::EventKind;
/// use looker_events::tables::{ColumnType, Scalar, Table};
///
/// let table = Table::of(EventKind::DashboardRunStart);
/// assert_eq!(table.name(), "dashboard_run_start");
/// let first = table.columns().next().unwrap();
/// assert_eq!((first.name(), first.ty()), ("event_id", ColumnType::Scalar(Scalar::Integer)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Table(Option<EventKind>);

impl Table {
    /// The table `events`, which has a row for every event, including those of unknown types.
    pub const EVENTS: Self = Self(None);

    /// The table for one event type.
    pub fn of(kind: EventKind) -> Self {
        Self(Some(kind))
    }

    /// Iterates over [`EVENTS`](Self::EVENTS), then the table of each event type.
    pub fn all() -> impl Iterator<Item = Self> {
        std::iter::once(Self::EVENTS).chain(EventKind::ALL.iter().copied().map(Self::of))
    }

    /// The table's event type, or `None` for [`EVENTS`](Self::EVENTS).
    pub fn kind(self) -> Option<EventKind> {
        self.0
    }

    /// The table's name, in snake case.
    pub fn name(self) -> &'static str {
        self.0.map_or("events", EventKind::table_name)
    }

    /// A description of the events in the table.
    pub fn doc(self) -> &'static str {
        self.0
            .map_or("Every event, whether or not the catalogue lists its type.", EventKind::trigger)
    }

    /// The table's columns, in order.
    pub fn columns(self) -> impl Iterator<Item = Column> {
        let own = self.0.map_or(&[][..], EventKind::attributes);
        let last: &[ColumnSource] = if self.0.is_some() {
            &[ColumnSource::Extra]
        } else {
            &[ColumnSource::Attributes, ColumnSource::Extra, ColumnSource::Context]
        };
        let common = catalogue::common().iter().map(ColumnSource::Common);
        common.chain(own.iter().map(ColumnSource::Own)).chain(last.iter().copied()).map(Column)
    }
}

/// Parses a table's [name](Table::name).
impl FromStr for Table {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        let nearest = || spelling::nearest(name, Self::all().map(Self::name));
        let table = Self::all().find(|table| table.name() == name);
        table.ok_or_else(|| ParseError::new("the name of a table", name, nearest()))
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One column of a [`Table`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Column(pub(super) ColumnSource);

/// Where a column's values come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ColumnSource {
    /// An attribute that every event has.
    Common(&'static Attribute),
    /// An attribute of the table's event type.
    Own(&'static Attribute),
    Attributes,
    Extra,
    Context,
}

impl Column {
    /// The column's name, in snake case.
    pub fn name(self) -> &'static str {
        match self.0 {
            ColumnSource::Common(attribute) | ColumnSource::Own(attribute) => {
                attribute.column_name()
            }
            ColumnSource::Attributes => "event_attributes",
            ColumnSource::Extra => "event_extra",
            ColumnSource::Context => "event_context",
        }
    }

    /// A description of the column.
    pub fn doc(self) -> &'static str {
        match self.0 {
            ColumnSource::Common(attribute) | ColumnSource::Own(attribute) => attribute.doc(),
            ColumnSource::Attributes => "The event's own attributes, by Looker name.",
            ColumnSource::Extra => "Values that fit no column, as text.",
            ColumnSource::Context => "The values of the export's other columns.",
        }
    }

    /// The type of the column's values.
    pub fn ty(self) -> ColumnType {
        match self.0 {
            ColumnSource::Common(attribute) | ColumnSource::Own(attribute) => {
                match attribute.ty() {
                    Type::List(item) => ColumnType::List(Scalar::of(*item)),
                    single => ColumnType::Scalar(Scalar::of(single)),
                }
            }
            ColumnSource::Attributes => ColumnType::Json,
            ColumnSource::Extra | ColumnSource::Context => ColumnType::Entries,
        }
    }

    /// The attribute in this column, or `None` for a column that holds several, such as
    /// `event_extra`.
    pub fn attribute(self) -> Option<&'static Attribute> {
        match self.0 {
            ColumnSource::Common(attribute) | ColumnSource::Own(attribute) => Some(attribute),
            _ => None,
        }
    }
}

/// The type of a [`Column`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColumnType {
    /// One value, or null.
    Scalar(Scalar),
    /// A list of values, or null.
    List(Scalar),
    /// A JSON object.
    Json,
    /// A list of structs with the text fields `name` and `value`. It may be empty, but is never
    /// null.
    Entries,
}

/// A primitive column type. Every supported engine has all of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scalar {
    /// True or false.
    Bool,
    /// A signed 64-bit integer.
    Integer,
    /// A 64-bit floating-point number.
    Double,
    /// An instant with microsecond precision, in the year 1 or later.
    Timestamp,
    /// UTF-8 text.
    Text,
}

impl Scalar {
    pub(super) fn of(ty: Type) -> Self {
        match ty {
            Type::Bool => Self::Bool,
            Type::Integer | Type::Count | Type::NumberId(_) => Self::Integer,
            Type::Number | Type::Seconds | Type::Milliseconds => Self::Double,
            Type::Timestamp => Self::Timestamp,
            Type::Text | Type::Ip | Type::TextId(_) | Type::Enum(_) | Type::List(_) => Self::Text,
        }
    }
}
