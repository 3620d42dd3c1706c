//! The description of an attribute, and its rules.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::types::{NamedType, Sensitivity, Type};

/// The description of one attribute.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Attribute {
    pub(crate) name: &'static str,
    pub(crate) rust_name: &'static str,
    /// The name of its column in a table, if that differs from `rust_name`.
    pub(crate) column: Option<&'static str>,
    pub(crate) ty: Type,
    pub(crate) doc: &'static str,
    pub(crate) example: &'static str,
    pub(crate) optional: bool,
    pub(crate) sensitivity: Option<Sensitivity>,
    pub(crate) name_of: Option<&'static NamedType>,
    pub(crate) aliases: &'static [&'static str],
    /// The headers that an export may use for a common attribute, starting with its Looker field.
    pub(crate) columns: &'static [&'static str],
    /// For a common flag, the words that follow the actor when the flag is true.
    pub(crate) mark: Option<&'static str>,
    pub(crate) renamed_to: Option<&'static str>,
    pub(crate) equals: Option<&'static str>,
    pub(crate) known_from: Option<&'static str>,
    pub(crate) rules: &'static [Rule],
}

impl Attribute {
    pub(crate) const DEFAULT: Self = Self {
        name: "",
        rust_name: "",
        column: None,
        ty: Type::Text,
        doc: "",
        example: "",
        optional: false,
        sensitivity: None,
        name_of: None,
        aliases: &[],
        columns: &[],
        mark: None,
        renamed_to: None,
        equals: None,
        known_from: None,
        rules: &[],
    };

    /// Returns the name as Looker spells it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Returns the name of the attribute's field in Rust, without any `r#`.
    pub fn rust_name(&self) -> &'static str {
        self.rust_name
    }

    /// Returns the name of the attribute's column in a table, such as `external_email`, or
    /// `event_user_id` for a common attribute.
    pub fn column_name(&self) -> &'static str {
        self.column.unwrap_or(self.rust_name)
    }

    /// Returns other names that Looker has used for the attribute.
    pub fn aliases(&self) -> &'static [&'static str] {
        self.aliases
    }

    /// Returns the attribute's name in the [renamed event](crate::EventKind::renamed_to), if it
    /// differs.
    pub fn renamed_to(&self) -> Option<&'static str> {
        self.renamed_to
    }

    /// Returns a common attribute's field in the Event Explore, such as `event.user_id`. Returns
    /// `None` for any other attribute.
    pub fn looker_field(&self) -> Option<&'static str> {
        self.columns.first().copied()
    }

    /// Returns the type of the attribute's values.
    pub fn ty(&self) -> Type {
        self.ty
    }

    /// Returns the attribute's description.
    pub fn doc(&self) -> &'static str {
        self.doc
    }

    /// Returns whether Looker may leave the attribute out, even in a complete export.
    pub fn is_optional(&self) -> bool {
        self.optional
    }

    /// Returns the attribute's sensitivity label, or `None` if its values are safe to show.
    pub fn sensitivity(&self) -> Option<Sensitivity> {
        self.sensitivity
    }

    /// Returns the ID type whose [names](crate::Names) this text attribute may hold.
    ///
    /// For example, a failed sign-in has the account name that was typed, and no user ID. Anyone
    /// can type a name, so [`Event::mentions`](crate::Event::mentions) does not count it.
    ///
    /// ```
    /// # use looker_events::EventKind;
    /// let offered = EventKind::LoginFailure.attribute("user_id_offered").unwrap();
    /// assert_eq!(offered.name_of().unwrap().name(), "UserId");
    /// ```
    pub fn name_of(&self) -> Option<&'static NamedType> {
        self.name_of
    }

    /// Returns the attribute's only valid value, if it has just one.
    pub fn equals(&self) -> Option<&'static str> {
        self.equals
    }

    /// Returns the attribute's limits and patterns, and the rules that relate it to others.
    pub fn rules(&self) -> &'static [Rule] {
        self.rules
    }

    /// Returns the source for this attribute, if the catalogue names one.
    pub fn known_from(&self) -> Option<&'static str> {
        self.known_from
    }

    pub(crate) fn is_secret(&self) -> bool {
        self.sensitivity == Some(Sensitivity::Secret)
    }
}

/// A limit or a pattern for an attribute, or a constraint that relates it to others of its event.
///
/// It displays as what the attribute must be, such as `at least 0` or ``not before `started_at` ``.
#[derive(Debug)]
pub struct Rule {
    pub(crate) constraint: Constraint,
    pub(crate) demand: &'static str,
}

/// Each `usize` is the position of another attribute in the event.
#[derive(Clone, Copy, Debug)]
#[allow(dead_code, reason = "a catalogue need not use every rule")]
pub(crate) enum Constraint {
    AtLeast(&'static [usize]),
    Among(usize),
    NotBefore(usize),
    Min(f64),
    Max(f64),
    Pattern(&'static str),
}

// A rule's words state all of it, and unlike a float they have `Eq` and `Hash`.
impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        self.demand == other.demand
    }
}

impl Eq for Rule {}

impl Hash for Rule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.demand.hash(state);
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.demand)
    }
}
