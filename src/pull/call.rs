//! One call to Looker, in a form that is safe to log.

use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

/// One call that a [`Pull`](crate::pull::Pull) has made. It holds no secrets and no values of events,
/// and displays on one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The Explore that was queried, or else `login` or `logout`.
    pub target: &'static str,
    /// The event IDs that a query was limited to.
    pub events: Option<RangeInclusive<u64>>,
    /// The key after which attributes were asked for.
    pub after_attribute: Option<u64>,
    /// Whether a query asked for the highest IDs first.
    pub is_descending: bool,
    /// A query's row limit. For no limit it is -1.
    pub limit: Option<i64>,
    /// The HTTP status, if an answer came.
    pub status: Option<u16>,
    /// How many rows came, if the reply could be used.
    pub rows: Option<u64>,
    /// How long it took.
    pub took: Duration,
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.target)?;
        if let Some(ids) = &self.events {
            write!(f, " events=[{}, {}]", ids.start(), ids.end())?;
        }
        if let Some(key) = self.after_attribute {
            write!(f, " after_attribute={key}")?;
        }
        if self.is_descending {
            f.write_str(" descending")?;
        }
        if let Some(limit) = self.limit {
            write!(f, " limit={limit}")?;
        }
        match self.status {
            Some(status) => write!(f, " status={status}")?,
            None => f.write_str(" status=none")?,
        }
        match (self.rows, self.limit, self.status) {
            (Some(rows), ..) => write!(f, " rows={rows}")?,
            (None, Some(_), Some(200)) => f.write_str(" rows=unusable")?,
            _ => {}
        }
        write!(f, " seconds={:.2}", self.took.as_secs_f64())
    }
}
