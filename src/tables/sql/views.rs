//! The whole script.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use super::archive::Archive;
use super::bigquery::BigQuery;
use super::duckdb::DuckDb;
use super::local::{self, FileProblem};
use super::queries;
use super::spark::Spark;
use super::syntax::Syntax;
use crate::EventKind;
use crate::tables::model::Table;

/// The engine that [`Views`] are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// DuckDB.
    DuckDb,
    /// Spark SQL. The views are temporary.
    Spark,
    /// BigQuery, with an external table. It has been evaluated by ZetaSQL, and never by BigQuery
    /// itself.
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

crate::text::spelled_as_word!(Dialect, "`duckdb`, `spark` or `bigquery`");

/// A script that defines the tables as views over an archive. `Display` writes it.
///
/// Each statement ends in `;` and a line break, and that pair stands nowhere else.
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
    /// Views of every type, over the path or URL `archive`.
    ///
    /// That is a folder of `*.jsonl.gz`, unless it ends like a file of stored JSON: `.jsonl`,
    /// `.jsonl.gz` and so on.
    pub fn new(dialect: Dialect, archive: impl Into<String>) -> Self {
        let kinds = EventKind::ALL.iter().copied().collect();
        let dataset = "looker_events".to_owned();
        Self { dialect, archive: archive.into(), dataset, kinds, allows_empty: false }
    }

    /// Whether `archive` ends like a file of stored JSON, and so is not taken for a folder.
    pub fn is_file(archive: &str) -> bool {
        matches!(Archive::at(archive), Archive::File(_))
    }

    /// Only views of these types, besides `events`, on which they are built.
    pub fn kinds(self, kinds: impl IntoIterator<Item = EventKind>) -> Self {
        Self { kinds: kinds.into_iter().collect(), ..self }
    }

    /// For BigQuery, the `dataset` or `project.dataset` to define them in. The default is
    /// `looker_events`.
    pub fn dataset(self, dataset: impl Into<String>) -> Self {
        Self { dataset: dataset.into(), ..self }
    }

    /// For DuckDB, has a folder with no files give empty views. Otherwise it is an error, so that a
    /// folder which is not mounted cannot pass for an empty one. DuckDB 1.3 lacks this option.
    pub fn allow_empty(self) -> Self {
        Self { allows_empty: true, ..self }
    }

    /// Looks at the files, if they are on this machine. Unless they are just an archive, it reads
    /// them all.
    pub fn check(&self) -> Vec<FileProblem> {
        match Archive::at(&self.archive) {
            Archive::File(file) if Path::new(file).is_file() => local::check_file(file.as_ref()),
            Archive::Folder(folder) if Path::new(folder).is_dir() => {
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
        writeln!(f, "{};", syntax.stored(&Archive::at(&self.archive)))?;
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
