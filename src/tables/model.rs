//! The tables and their columns, derived from the catalogue. Every output format uses this model.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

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
pub struct Table(TableSource);

/// Where a table's rows come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum TableSource {
    AllEvents,
    Kind(EventKind),
    Names,
}

/// `names`, with underscores appended if an extra catalogue file gives that name to an event's table.
static NAMES_TABLE: LazyLock<String> = LazyLock::new(|| {
    let mut name = "names".to_owned();
    while Table::all().any(|table| table.name() == name) {
        name.push('_');
    }
    name
});

impl Table {
    /// The table `events`, which has a row for every event, including those of unknown types.
    pub const EVENTS: Self = Self(TableSource::AllEvents);
    /// The table that maps IDs to names. It has no view, and the public API never returns it.
    pub(super) const NAMES: Self = Self(TableSource::Names);

    /// The table for one event type.
    pub fn of(kind: EventKind) -> Self {
        Self(TableSource::Kind(kind))
    }

    /// Iterates over [`EVENTS`](Self::EVENTS), then the table of each event type.
    pub fn all() -> impl Iterator<Item = Self> {
        std::iter::once(Self::EVENTS).chain(EventKind::ALL.iter().copied().map(Self::of))
    }

    /// The table's event type, or `None` for [`EVENTS`](Self::EVENTS).
    pub fn kind(self) -> Option<EventKind> {
        if let TableSource::Kind(kind) = self.0 { Some(kind) } else { None }
    }

    /// The table's name, in snake case.
    pub fn name(self) -> &'static str {
        match self.0 {
            TableSource::AllEvents => "events",
            TableSource::Kind(kind) => kind.table_name(),
            TableSource::Names => &NAMES_TABLE,
        }
    }

    /// A description of the events in the table.
    pub fn doc(self) -> &'static str {
        match self.0 {
            TableSource::AllEvents => "Every event, whether or not the catalogue lists its type.",
            TableSource::Kind(kind) => kind.trigger(),
            TableSource::Names => {
                "The current and former names of the users, dashboards and other IDs in the events."
            }
        }
    }

    /// The table's columns, in order.
    pub fn columns(self) -> impl Iterator<Item = Column> {
        let (common, own, others): (&[Attribute], &[Attribute], &[Column]) = match self.0 {
            TableSource::AllEvents => {
                (catalogue::common(), &[], &[Column::ATTRIBUTES, Column::EXTRA, Column::CONTEXT])
            }
            TableSource::Kind(kind) => (catalogue::common(), kind.attributes(), &[Column::EXTRA]),
            TableSource::Names => (&[], &[], &Column::OF_NAMES),
        };
        let attributes =
            common.iter().map(ColumnSource::Common).chain(own.iter().map(ColumnSource::Own));
        attributes.map(Column).chain(others.iter().copied())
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
    Other {
        name: &'static str,
        ty: ColumnType,
        doc: &'static str,
    },
}

impl Column {
    pub(super) const ATTRIBUTES: Self = Self::other(
        "event_attributes",
        ColumnType::Json,
        "The event's own attributes, by Looker name.",
    );
    pub(super) const EXTRA: Self =
        Self::other("event_extra", ColumnType::Entries, "Values that fit no column, as text.");
    const CONTEXT: Self = Self::other(
        "event_context",
        ColumnType::Entries,
        "The values of the export's other columns.",
    );
    const OF_NAMES: [Self; 6] = [
        Self::scalar("type", Scalar::Text, "The type of the ID, such as UserId."),
        Self::scalar("id", Scalar::Text, "The ID, as text."),
        Self::scalar(
            "field",
            Scalar::Text,
            "The Looker field that held the name, such as user.email.",
        ),
        Self::scalar("name", Scalar::Text, "The name."),
        Self::scalar("seen", Scalar::Timestamp, "When a pull first saw the name."),
        Self::scalar(
            "is_latest",
            Scalar::Bool,
            "Whether this is the ID's latest name in this field.",
        ),
    ];

    const fn other(name: &'static str, ty: ColumnType, doc: &'static str) -> Self {
        Self(ColumnSource::Other { name, ty, doc })
    }

    const fn scalar(name: &'static str, ty: Scalar, doc: &'static str) -> Self {
        Self::other(name, ColumnType::Scalar(ty), doc)
    }

    /// The column's name, in snake case.
    pub fn name(self) -> &'static str {
        match self.0 {
            ColumnSource::Common(attribute) | ColumnSource::Own(attribute) => {
                attribute.column_name()
            }
            ColumnSource::Other { name, .. } => name,
        }
    }

    /// A description of the column.
    pub fn doc(self) -> &'static str {
        match self.0 {
            ColumnSource::Common(attribute) | ColumnSource::Own(attribute) => attribute.doc(),
            ColumnSource::Other { doc, .. } => doc,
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
            ColumnSource::Other { ty, .. } => ty,
        }
    }

    /// The attribute in this column, or `None` for a column that holds several, such as
    /// `event_extra`.
    pub fn attribute(self) -> Option<&'static Attribute> {
        match self.0 {
            ColumnSource::Common(attribute) | ColumnSource::Own(attribute) => Some(attribute),
            ColumnSource::Other { .. } => None,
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
