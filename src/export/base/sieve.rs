//! The filter of a reader, as its stages see it. Without the `query` feature there is none.

use jiff::Timestamp;

use crate::archive::Contents;

/// From when on, and before when. A bound that is `None` is open.
pub type Period = (Option<Timestamp>, Option<Timestamp>);

#[cfg(feature = "query")]
pub(crate) use crate::query::Screen as Sieve;

#[cfg(not(feature = "query"))]
pub enum Sieve {}

#[cfg(not(feature = "query"))]
impl Sieve {
    pub fn period(&self) -> Period {
        match *self {}
    }

    pub fn lowest_id(&self) -> u64 {
        match *self {}
    }

    pub fn drops_attributes(&self) -> bool {
        match *self {}
    }

    fn allows_name(&self, _: &str) -> bool {
        match *self {}
    }

    pub fn rules_out<'t>(&self, _: impl Fn(usize) -> &'t str, _: impl Sized) -> bool {
        match *self {}
    }
}

/// Whether the filter is certain to leave out every event of a file.
pub fn rules_out_file(sieve: &Sieve, contents: &Contents) -> bool {
    let (since, until) = sieve.period();
    let names = contents.names.as_ref();
    !contents.touches(since, until)
        || contents.last.id.get() < sieve.lowest_id()
        || names.is_some_and(|names| !names.iter().any(|name| sieve.allows_name(name)))
}
