//! One attribute, with its sensitivity and its rules.

use std::fmt;

use super::types::{NamedType, Sensitivity, Type};

/// The description of one attribute.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Attribute {
    pub(crate) name: &'static str,
    pub(crate) rust_name: &'static str,
    /// Its column in a table, if that is not `rust_name`.
    pub(crate) column: Option<&'static str>,
    pub(crate) ty: Type,
    pub(crate) doc: &'static str,
    pub(crate) example: &'static str,
    pub(crate) optional: bool,
    pub(crate) sensitivity: Option<Sensitivity>,
    pub(crate) name_of: Option<&'static NamedType>,
    pub(crate) aliases: &'static [&'static str],
    /// The headers that a common attribute goes by, starting with its Looker field.
    pub(crate) columns: &'static [&'static str],
    /// For a common flag, the words that follow whoever acted while it is set.
    pub(crate) mark: Option<&'static str>,
    pub(crate) equals: Option<&'static str>,
    pub(crate) known_from: Option<&'static str>,
    pub(crate) rules: &'static [Rule],
}

impl Attribute {
    pub(crate) const PLAIN: Self = Self {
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
        equals: None,
        known_from: None,
        rules: &[],
    };

    /// The name as Looker spells it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The name of its field in Rust, without any `r#`.
    pub fn rust_name(&self) -> &'static str {
        self.rust_name
    }

    /// The name of its column in a table, such as `external_email`, or `event_user_id` for a common
    /// attribute.
    pub fn column_name(&self) -> &'static str {
        self.column.unwrap_or(self.rust_name)
    }

    /// Other names that Looker has used for it.
    pub fn aliases(&self) -> &'static [&'static str] {
        self.aliases
    }

    /// For a common attribute, its field in the Event Explore, such as `event.user_id`.
    pub fn looker_field(&self) -> Option<&'static str> {
        self.columns.first().copied()
    }

    /// The type of its values.
    pub fn ty(&self) -> Type {
        self.ty
    }

    /// What it means.
    pub fn doc(&self) -> &'static str {
        self.doc
    }

    /// Whether a complete export may have no value for it.
    pub fn is_optional(&self) -> bool {
        self.optional
    }

    /// Why its values need care, if they do.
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

    /// The only value that it may have, if there is just one.
    pub fn equals(&self) -> Option<&'static str> {
        self.equals
    }

    /// How it must relate to other attributes of the event.
    pub fn rules(&self) -> &'static [Rule] {
        self.rules
    }

    /// Where it is known from, if not from Google's current events page.
    pub fn known_from(&self) -> Option<&'static str> {
        self.known_from
    }

    pub(crate) fn is_secret(&self) -> bool {
        self.sensitivity == Some(Sensitivity::Secret)
    }
}

/// How an attribute must relate to others. It displays as what the attribute must be:
/// ``not before `started_at` ``.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub(crate) test: Test,
    /// Positions among the event's attributes.
    pub(crate) others: &'static [usize],
    pub(crate) demand: &'static str,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    AtLeast,
    Among,
    NotBefore,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.demand)
    }
}
