//! The `sql` command, which prints a script that defines views over an archive.

use std::path::Path;

use clap::builder::{NonEmptyStringValueParser, PossibleValuesParser, TypedValueParser};
use looker_events::tables::{Dialect, FileProblem, Views};
use looker_events::{EventKind, Topic};

use crate::outcome::{Failure, Outcome};
use crate::{filter, terminal};

#[derive(clap::Args)]
pub struct Sql {
    /// The path or URL of the archive's folder, or of one file of stored JSON
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    archive: String,
    /// The engine that will run the script
    #[arg(long, value_parser = dialect(), ignore_case = true)]
    dialect: Dialect,
    /// For BigQuery, where to define the views: DATASET or PROJECT.DATASET [default: looker_events]
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    dataset: Option<String>,
    /// Only the view of this event. Repeat it, or separate with commas, for several
    #[arg(long = "name", value_name = "NAME", value_delimiter = ',')]
    names: Vec<EventKind>,
    /// Only the views of this topic. `explain` lists them
    #[arg(long = "topic", value_name = "TOPIC", value_delimiter = ',', value_parser = filter::topic)]
    topics: Vec<Topic>,
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    let names = PossibleValuesParser::new(["duckdb", "spark", "bigquery"]);
    names.try_map(|name| name.to_lowercase().parse::<Dialect>())
}

pub fn run(args: &Sql) -> Result<Outcome, Failure> {
    let dialect = args.dialect;
    let is_chosen = |kind: &EventKind| {
        (args.names.is_empty() || args.names.contains(kind))
            && (args.topics.is_empty() || args.topics.contains(&kind.topic()))
    };
    let kinds: Vec<EventKind> = EventKind::ALL.iter().copied().filter(is_chosen).collect();
    if kinds.is_empty() {
        return Err(Failure::Message(
            "no event has both that name and that topic; leave out --name or --topic".to_owned(),
        ));
    }
    let mut views = Views::new(dialect, place(&args.archive, dialect)?).kinds(kinds);
    if let Some(dataset) = &args.dataset {
        if dialect != Dialect::BigQuery {
            return Err(Failure::Message(
                "--dataset is for BigQuery only; leave it out".to_owned(),
            ));
        }
        views = views.dataset(dataset);
    }
    for problem in views.check() {
        match problem {
            _ if problem.makes_views_wrong() => return Err(Failure::Message(problem.to_string())),
            FileProblem::NoFiles(_) => views = views.allow_empty(),
            _ => {}
        }
        terminal::say(format_args!("warning: {problem}"));
    }
    terminal::print(&views.to_string()).map(|()| Outcome::Fine)
}

/// A path on this machine is made absolute, so that the views work from any folder.
fn place(archive: &str, dialect: Dialect) -> Result<String, Failure> {
    if dialect == Dialect::BigQuery && (!archive.starts_with("gs://") || archive.contains('*')) {
        terminal::say(
            "warning: BigQuery reads only from Cloud Storage; name a folder such as \
             gs://BUCKET/archive",
        );
    }
    let path = Path::new(archive);
    if dialect != Dialect::BigQuery && !archive.contains(':') && !path.exists() {
        terminal::say(format_args!("warning: there is no {archive} on this machine"));
    }
    let absolute = std::path::absolute(path).ok().filter(|_| path.exists());
    let Some(absolute) = absolute.as_deref().and_then(Path::to_str) else {
        return Ok(archive.to_owned());
    };
    if path.is_dir() {
        return Ok(format!("{}/", absolute.trim_end_matches('/')));
    }
    if Views::is_file(absolute) {
        return Ok(absolute.to_owned());
    }
    Err(Failure::Message(FileProblem::NotStored(path.to_owned()).to_string()))
}
