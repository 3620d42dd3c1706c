//! Checks that the views would read local files correctly. A SQL engine accepts any JSON object as an
//! event, and counts duplicates.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt;
use std::fs::File;
use std::hash::BuildHasher;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::Event;
use crate::archive::layout::{self, SUFFIX};
use crate::archive::{Archive, Scope};
use crate::export::Reader;
use crate::export::folder::with_path;
use crate::io::builder::minute_of;
use crate::io::gzip::Gunzip;
use crate::io::stored_line::parse_event;
use crate::schema::text::Shown;

/// Why views would give a wrong answer, or none. See [`Views::check`](super::Views::check). It
/// displays the file, the cause and the fix.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileProblem {
    /// The folder has no file of events yet.
    NoFiles(PathBuf),
    /// The views do not read this file, since its name does not end in `.jsonl.gz`. It has no events.
    PassedOver(PathBuf),
    /// The file has events, but the views do not read it, for the same reason.
    Omitted(PathBuf),
    /// The file does not start with a stored event. It may be an export.
    NotStored(PathBuf),
    /// The file cannot be read to its end, or an archive has lost a file. The text says how.
    Incomplete(PathBuf, String),
    /// An archive has a hole, or does not cover some period. The text says which.
    Coverage(PathBuf, String),
    /// These two files, which may be the same file, have an event in common.
    Repeated(PathBuf, PathBuf),
}

impl FileProblem {
    /// Whether the views would miss or repeat events that the files can give correctly. Any other
    /// problem only needs a warning.
    pub fn makes_views_wrong(&self) -> bool {
        !matches!(self, Self::NoFiles(_) | Self::PassedOver(_) | Self::Coverage(..))
    }
}

impl fmt::Display for FileProblem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (path, message) = match self {
            Self::NoFiles(folder) => {
                (folder, format!("there is no *{SUFFIX} yet, so the views are empty for now"))
            }
            Self::PassedOver(file) => {
                (file, format!("views read only *{SUFFIX}, and ignore files such as this one"))
            }
            Self::Omitted(file) => {
                let fix = "move it away, or merge the files with `looker-events convert`";
                (
                    file,
                    format!("views read only *{SUFFIX}, and would miss this file's events; {fix}"),
                )
            }
            Self::NotStored(file) => {
                let fix = "create such a file with `looker-events convert FILE -o events.jsonl.gz`";
                (file, format!("views read only stored JSON; {fix}"))
            }
            Self::Incomplete(path, cause) | Self::Coverage(path, cause) => (path, cause.clone()),
            Self::Repeated(first, second) => {
                let cause = format!("it repeats events of {}", first.display());
                let fix = "move any copy away, or merge the files with `looker-events convert`";
                (second, format!("{cause}, and the views would count them twice; {fix}"))
            }
        };
        write!(f, "{}: {}", Shown(&path.to_string_lossy()), Shown(&message))
    }
}

pub fn check_folder(folder: &Path) -> Vec<FileProblem> {
    let files = match list(folder) {
        Ok(files) => files,
        Err(error) => return vec![unreadable(folder, &error)],
    };
    let (read, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| name_of(file).ends_with(SUFFIX));
    let is_visible = |file: &PathBuf| {
        let mut parts = file.strip_prefix(folder).unwrap_or(file).iter();
        !parts.any(|part| part.as_encoded_bytes().starts_with(b"."))
    };
    let others: Vec<_> = others.into_iter().filter(is_visible).collect();
    let mut problems = Vec::from_iter(match others.iter().find(|file| has_events(file)) {
        Some(file) => Some(FileProblem::Omitted(file.clone())),
        None => others.first().cloned().map(FileProblem::PassedOver),
    });
    if read.is_empty() {
        problems.push(FileProblem::NoFiles(folder.to_owned()));
    }

    let is_archived =
        |file: &PathBuf| file.parent() == Some(folder) && layout::start(&name_of(file)).is_some();
    // An archive's own files need not be parsed, because its notices report any overlap.
    if !read.iter().all(is_archived) {
        problems.extend(check_lines(&read));
    }
    problems.extend(check_archive(folder).unwrap_or_else(|error| vec![unreadable(folder, &error)]));
    problems
}

fn check_archive(folder: &Path) -> io::Result<Vec<FileProblem>> {
    let (archive, mut problems) = (Archive::open(folder)?, Vec::new());
    // DuckDB ignores gzip's checksum, and would return wrong values without an error.
    for file in archive.corrupt_files()? {
        let cause = "this file of the archive is damaged; run `looker-events pull --verify`";
        problems.push(FileProblem::Incomplete(file, cause.to_owned()));
    }
    for notice in archive.notices(folder, Scope::default()) {
        let (path, message) = (notice.location().file().into(), notice.message());
        problems.push(match notice.makes_incomplete() {
            true => FileProblem::Incomplete(path, message),
            false => FileProblem::Coverage(path, message),
        });
    }
    Ok(problems)
}

/// Includes hidden folders and follows links, as DuckDB's `**` does.
fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
        let is_hidden = |path: &Path| path != folder && name_of(path).starts_with('.');
        match entry {
            Err(error)
                if error.loop_ancestor().is_some() || error.path().is_some_and(is_hidden) => {}
            Err(error) => return Err(with_path(error)),
            Ok(file) if file.file_type().is_file() && !is_hidden(file.path()) => {
                files.push(file.into_path())
            }
            Ok(_) => {}
        }
    }
    Ok(files)
}

/// Whether the other commands would find events in `file`, or refuse it because it may have some.
fn has_events(file: &Path) -> bool {
    match Reader::new().file(file).sorted(true).on_notice(drop).events() {
        Ok(mut events) => events.next().is_some(),
        Err(error) => !error.holds_no_events(),
    }
}

pub fn check_lines(files: &[PathBuf]) -> Vec<FileProblem> {
    let mut problems = Vec::new();
    // For a hash of each ID and name, the first file that has it and its time there. A copy in
    // another file may have lost its seconds, or be in another zone.
    let mut first_seen: HashMap<u64, (usize, Option<i64>)> = HashMap::new();
    for (position, file) in files.iter().enumerate() {
        let (mut earlier, mut events) = (None, 0);
        let read = each_event(file, &mut |event| {
            let hash = first_seen.hasher().hash_one((event.id, event.name()));
            let here = (position, event.created.map(minute_of));
            match first_seen.entry(hash) {
                Entry::Vacant(unseen) => _ = unseen.insert(here),
                Entry::Occupied(seen) if seen.get().0 != position || *seen.get() == here => {
                    earlier = earlier.or(Some(seen.get().0));
                }
                Entry::Occupied(_) => {}
            }
            events += 1;
        });
        problems.extend(earlier.map(|it| FileProblem::Repeated(files[it].clone(), file.clone())));
        match read {
            Ok(None) => {}
            Ok(Some(_)) if events == 0 => problems.push(FileProblem::NotStored(file.clone())),
            Ok(Some(line)) => {
                let cause = format!("line {line} is not a stored event; run `looker-events check`");
                problems.push(FileProblem::Incomplete(file.clone(), cause));
            }
            Err(error) => problems.push(unreadable(file, &error)),
        }
    }
    problems
}

/// Stops at the first line that is not a stored event, and returns its number.
fn each_event(file: &Path, accept: &mut dyn FnMut(Event)) -> io::Result<Option<u64>> {
    let opened = File::open(file)?;
    let text: Box<dyn BufRead> = match name_of(file).ends_with(".gz") {
        true => Box::new(BufReader::new(Gunzip::new(opened))),
        false => Box::new(BufReader::new(opened)),
    };
    for (number, line) in (1..).zip(text.split(b'\n')) {
        let line = line?;
        if line.trim_ascii().is_empty() {
            continue;
        }
        let Some(event) = parse_event(&line) else { return Ok(Some(number)) };
        accept(event);
    }
    Ok(None)
}

fn name_of(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn unreadable(path: &Path, error: &io::Error) -> FileProblem {
    let cause = format!("cannot be read: {error}; run `looker-events check`");
    FileProblem::Incomplete(path.to_owned(), cause)
}
