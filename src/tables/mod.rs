//! Events as typed tables, for warehouses and data frames. Needs the `tables` feature.
//!
//! Each event type has its own [`Table`], and the table `events` holds every event. A [`Writer`]
//! writes the tables to a folder as CSV or, with the `parquet` feature, as Parquet. [`Views`]
//! defines the same tables as SQL views over an archive.
//!
//! ```
//! use looker_events::EventKind;
//! use looker_events::tables::{Format, Writer};
//!
//! # let temporary = tempfile::tempdir()?;
//! # let folder = temporary.path();
//! let mut writer = Writer::create(folder, Format::Csv)?;
//! writer.write(&EventKind::LoginFailure.example())?;
//! writer.commit()?;
//! assert!(folder.join("events.csv").exists() && folder.join("login_failure.csv").exists());
//! # Ok::<(), std::io::Error>(())
//! ```

// Each module imports only from the modules listed before it.
mod model;

mod cells;

mod csv;
mod names_table;
#[cfg(feature = "parquet")]
mod parquet;
mod sql;

mod format;

mod rows;

mod folder;

mod pool;

mod writer;

pub use format::Format;
pub use model::{Column, ColumnType, Scalar, Table};
pub use rows::Rows;
pub use sql::{Dialect, FileProblem, Views};
pub use writer::{Writer, Written};
