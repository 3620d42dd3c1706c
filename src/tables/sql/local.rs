//! Checks that the views would read local files correctly. A SQL engine accepts any JSON object as an
//! event, and counts duplicates.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use crate::Event;
use crate::archive::layout::{self, SUFFIX};
use crate::archive::{Archive, Scope};
use crate::io::stored_line::parse_event;
use crate::schema::text::Shown;

/// Why views would give a wrong answer, or none. See [`Views::check`](super::Views::check). It
/// displays the file, the cause and the fix.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileProblem {
    /// The folder has no file of events yet.
    NoFiles(PathBuf),
    /// The views do not read this file, since its name does not end in `.jsonl.gz`.
    PassedOver(PathBuf),
    /// The file does not start with a stored event. It may be an export.
    NotStored(PathBuf),
    /// The file cannot be read to its end, or an archive lacks events. The text says how.
    Incomplete(PathBuf, String),
    /// These two files, which may be the same file, have an event in common.
    Repeated(PathBuf, PathBuf),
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
            Self::NotStored(file) => {
                let fix = "create such a file with `looker-events convert FILE -o events.jsonl.gz`";
                (file, format!("views read only stored JSON; {fix}"))
            }
            Self::Incomplete(path, cause) => (path, cause.clone()),
            Self::Repeated(first, second) => {
                let cause = format!("it repeats events of {}", first.display());
                let fix = "move any copy away, or merge the files with `looker-events convert`";
                (second, format!("{cause}, and the views would count them twice; {fix}"))
            }
        };
        write!(f, "{}: {}", Shown(&path.to_string_lossy()), Shown(&message))
    }
}

pub fn check_file(file: &Path) -> Vec<FileProblem> {
    check_lines(&[file.to_owned()])
}

pub fn check_folder(folder: &Path) -> Vec<FileProblem> {
    let mut files = Vec::new();
    if let Err(error) = list(folder, &mut BTreeSet::new(), &mut files) {
        return vec![unreadable(folder, &error)];
    }
    files.sort();
    let (read, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| name_of(file).ends_with(SUFFIX));
    let is_visible = |file: &PathBuf| {
        let mut parts = file.strip_prefix(folder).unwrap_or(file).iter();
        !parts.any(|part| part.as_encoded_bytes().starts_with(b"."))
    };
    let mut problems: Vec<_> =
        others.into_iter().find(is_visible).map(FileProblem::PassedOver).into_iter().collect();
    if read.is_empty() {
        problems.push(FileProblem::NoFiles(folder.to_owned()));
    }

    let is_archived =
        |file: &PathBuf| file.parent() == Some(folder) && layout::start(&name_of(file)).is_some();
    // An archive's own files need not be read, because its notices report any overlap.
    if !read.iter().all(is_archived) {
        problems.extend(check_lines(&read));
    }
    match Archive::open(folder) {
        Ok(archive) => {
            let notices = archive.notices(folder, Scope::default()).into_iter();
            problems.extend(
                notices
                    .map(|it| FileProblem::Incomplete(it.location().file().into(), it.message())),
            );
        }
        Err(error) => problems.push(unreadable(folder, &error)),
    }
    problems
}

/// Includes hidden folders, as DuckDB's `**` does. `seen` guards against cycles of links.
fn list(folder: &Path, seen: &mut BTreeSet<PathBuf>, files: &mut Vec<PathBuf>) -> io::Result<()> {
    let real = fs::canonicalize(folder)?;
    if !seen.insert(real.clone()) {
        return Ok(());
    }
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            list(&path, seen, files)?;
        } else if path.is_file() && !name_of(&path).starts_with('.') {
            files.push(path);
        }
    }
    seen.remove(&real);
    Ok(())
}

fn check_lines(files: &[PathBuf]) -> Vec<FileProblem> {
    let mut problems = Vec::new();
    // For a hash of each event, the first file that has it.
    let mut first_files: HashMap<u64, usize> = HashMap::new();
    for (position, file) in files.iter().enumerate() {
        let (mut earlier, mut events) = (None, 0);
        let read = each_event(file, &mut |event| {
            let hash = first_files.hasher().hash_one((event.id, event.name(), event.created));
            earlier = earlier.or(first_files.insert(hash, position));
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
        true => Box::new(BufReader::new(MultiGzDecoder::new(opened))),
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
