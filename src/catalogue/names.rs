//! Where the names of IDs come from.

use super::Sensitivity;

/// The Explore of System Activity that tells what the IDs of one type are called.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct NameSource {
    pub(crate) explore: &'static str,
    pub(crate) id: &'static str,
    pub(crate) fields: &'static [&'static str],
    pub(crate) sensitivity: Option<Sensitivity>,
}

impl NameSource {
    /// The Explore, such as `user`.
    pub fn explore(&self) -> &'static str {
        self.explore
    }

    /// Its field that holds the ID.
    pub fn id_field(&self) -> &'static str {
        self.id
    }

    /// Its fields that hold a name.
    pub fn fields(&self) -> &'static [&'static str] {
        self.fields
    }

    /// How sensitive the names are.
    pub fn sensitivity(&self) -> Option<Sensitivity> {
        self.sensitivity
    }
}
