//! The traits that a dependent would expect.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use looker_events::catalogue::Sensitivity;
use looker_events::types::{Milliseconds, Seconds};
use looker_events::{Code, Level};
use serde::Serialize;
use serde::de::DeserializeOwned;

#[track_caller]
fn assert_spelled<T>(value: T, word: &str)
where
    T: Debug + Display + PartialEq + FromStr<Err: Debug> + Serialize + DeserializeOwned,
{
    let json = format!("\"{word}\"");
    assert_eq!(value.to_string(), word);
    assert_eq!(word.parse::<T>().unwrap(), value);
    assert_eq!(serde_json::to_string(&value).unwrap(), json);
    assert_eq!(serde_json::from_str::<T>(&json).unwrap(), value);
    assert!("zz".parse::<T>().is_err());
}

#[test]
fn an_enum_has_one_spelling_everywhere() {
    assert_spelled(Code::InvalidValue, "invalid_value");
    assert_spelled(Level::Warning, "warning");
    assert_spelled(Sensitivity::Secret, "secret");
    assert_eq!("warnin".parse::<Level>().unwrap_err().suggestion(), Some("warning"));
}

#[cfg(feature = "parquet")]
#[test]
fn options_are_spelled_as_in_their_flags() {
    use looker_events::{EventKind, export, tables};

    assert_spelled(export::DateOrder::DayFirst, "dmy");
    assert_spelled(export::Format::JsonLines, "json");
    assert_spelled(tables::Format::Parquet, "parquet");
    assert_spelled(tables::Dialect::BigQuery, "bigquery");
    assert_eq!("dashboard_run_start".parse(), Ok(tables::Table::of(EventKind::DashboardRunStart)));
}

#[test]
fn a_length_of_time_reads_back_from_its_text() {
    assert_eq!(Seconds::new(1.5).to_string().parse(), Ok(Seconds::new(1.5)));
    assert_eq!("250".parse(), Ok(Milliseconds::new(250.0)));
    assert!("-1".parse::<Seconds>().is_err() && "250 ms".parse::<Seconds>().is_err());
}

#[cfg(feature = "export")]
#[test]
fn a_query_and_its_results_can_cross_threads() {
    use looker_events::query::{Answer, Counts, Error, Query, Warning, When};

    fn is_send<T: Send + Debug>() {}
    fn is_shareable<T: Send + Sync + Clone + Debug + 'static>() {}
    fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
    is_send::<Query<'static>>();
    is_shareable::<(Answer, Counts, Warning, When)>();
    is_error::<Error>();
}

#[cfg(feature = "pull")]
#[test]
fn an_error_of_pull_has_its_source_and_can_cross_threads() {
    use std::error::Error;
    use std::panic::{RefUnwindSafe, UnwindSafe};

    fn source(error: impl Error + Clone + Eq + Send + Sync + UnwindSafe + RefUnwindSafe) -> String {
        format!("{:?}", error.source().unwrap().downcast_ref::<std::io::Error>().unwrap().kind())
    }
    let settings = looker_events::pull::Settings::load(Some("absent.ini".as_ref()), None);
    assert_eq!(source(settings.unwrap_err()), "NotFound");
}
