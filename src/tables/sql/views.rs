//! The public type that writes the complete SQL script.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use super::bigquery::BigQuery;
use super::duckdb::DuckDb;
use super::local::{self, FileProblem};
use super::place::Place;
use super::queries;
use super::spark::Spark;
use super::syntax::Syntax;
use crate::EventKind;
use crate::tables::model::Table;

/// The SQL engine to generate [`Views`] for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// DuckDB.
    DuckDb,
    /// Spark SQL. The views are temporary.
    Spark,
    /// BigQuery, using an external table. This SQL is tested with ZetaSQL, and has not been run on
    /// BigQuery itself.
    BigQuery,
}

impl Dialect {
    const ALL: [Self; 3] = [Self::DuckDb, Self::Spark, Self::BigQuery];

    fn as_str(self) -> &'static str {
        match self {
            Self::DuckDb => "duckdb",
            Self::Spark => "spark",
            Self::BigQuery => "bigquery",
        }
    }
}

crate::schema::text::impl_name_traits!(Dialect, "`duckdb`, `spark` or `bigquery`");

/// A script that defines the tables as views over an archive. `Display` writes it.
///
/// Each statement ends with `;` and a line break. That sequence appears nowhere else, so it is safe
/// to split the script there.
///
/// ```
/// use looker_events::EventKind;
/// use looker_events::tables::{Dialect, Views};
///
/// let script = Views::new(Dialect::DuckDb, "s3://audit/archive").kinds([EventKind::Login]).to_string();
/// assert!(script.contains(r#"CREATE OR REPLACE VIEW "login""#));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Views {
    dialect: Dialect,
    archive: String,
    dataset: String,
    kinds: BTreeSet<EventKind>,
    allows_empty: bool,
}

impl Views {
    /// Creates views for every event type, over the path or URL `archive`.
    ///
    /// `archive` is treated as a folder of `*.jsonl.gz` files, unless it has the extension of a
    /// stored JSON file, such as `.jsonl` or `.jsonl.gz`.
    pub fn new(dialect: Dialect, archive: impl Into<String>) -> Self {
        let kinds = EventKind::ALL.iter().copied().collect();
        let dataset = "looker_events".to_owned();
        Self { dialect, archive: archive.into(), dataset, kinds, allows_empty: false }
    }

    /// Whether [`new`](Self::new) treats `archive` as a single file rather than a folder. This
    /// depends only on the extension.
    pub fn is_file(archive: &str) -> bool {
        matches!(Place::at(archive), Place::File(_))
    }

    /// Limits the views to these event types. `events` is always defined, because the others select
    /// from it.
    pub fn kinds(self, kinds: impl IntoIterator<Item = EventKind>) -> Self {
        Self { kinds: kinds.into_iter().collect(), ..self }
    }

    /// Sets the BigQuery `dataset` or `project.dataset` in which to define the views. The default
    /// is `looker_events`.
    pub fn dataset(self, dataset: impl Into<String>) -> Self {
        Self { dataset: dataset.into(), ..self }
    }

    /// Makes DuckDB return empty views for a folder with no files. By default that is an error, so
    /// that an unmounted folder is not mistaken for an empty archive. DuckDB 1.3 does not support
    /// this option.
    pub fn allow_empty(self) -> Self {
        Self { allows_empty: true, ..self }
    }

    /// Looks at the files, if they are on this machine. If they are just an archive, it compares their
    /// checksums, and otherwise it parses them all.
    pub fn check(&self) -> Vec<FileProblem> {
        match Place::at(&self.archive) {
            Place::File(file) if Path::new(file).is_file() => local::check_lines(&[file.into()]),
            Place::Folder(folder) if Path::new(folder).is_dir() => {
                local::check_folder(folder.as_ref())
            }
            _ => Vec::new(),
        }
    }
}

impl fmt::Display for Views {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let syntax: &dyn Syntax = match self.dialect {
            Dialect::DuckDb => &DuckDb { allows_empty: self.allows_empty },
            Dialect::Spark => &Spark,
            Dialect::BigQuery => &BigQuery { dataset: &self.dataset },
        };
        writeln!(f, "{};", syntax.stored(&Place::at(&self.archive)))?;
        for table in std::iter::once(Table::EVENTS).chain(self.kinds.iter().copied().map(Table::of))
        {
            let query = table
                .kind()
                .map_or_else(|| queries::events(syntax), |kind| queries::of_kind(syntax, kind));
            writeln!(f)?;
            syntax
                .view(table, &query)
                .iter()
                .try_for_each(|statement| writeln!(f, "{statement};"))?;
        }
        Ok(())
    }
}
