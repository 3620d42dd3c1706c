//! Finds what a reader's inputs are. This is the only code that lists folders or looks for archives.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::archive::{Archive, EventFile, file, layout};
use crate::export::{Content, Input, Origin, folder};
use crate::io::{Error, Notice, NoticeKind, Refusal};
use crate::schema::advice::{Message, Setting};

/// An archive among the inputs, and its folder.
pub type FoundArchive = (PathBuf, Arc<Archive>);

#[derive(Default)]
pub struct Inputs<'a> {
    /// The name of each input as it was given.
    pub names: Vec<Arc<str>>,
    /// The inputs that [`list`](Self::list) has yet to move into the fields below.
    unlisted: Vec<Input<'a>>,
    pub exports: Vec<Input<'a>>,
    pub archives: Vec<FoundArchive>,
    pub archive_files: Vec<(Origin, EventFile)>,
    pub notices: Vec<Notice>,
}

/// An export, or the start of one, that can be read without using it up.
pub struct ReadAhead {
    pub input: Input<'static>,
    pub is_cut: bool,
}

impl<'a> Inputs<'a> {
    pub fn add(&mut self, name: &str, content: Content<'a>) {
        self.unlisted.push(Input::named(name, self.names.len(), content));
        self.names.push(name.into());
    }

    /// Replaces each folder with the files below it. A second call does nothing.
    pub fn list(&mut self) -> Result<(), Error> {
        let unlisted = std::mem::take(&mut self.unlisted);
        self.archives.extend(archives_named_by_their_files(&unlisted));
        for input in unlisted {
            match &input.content {
                Content::Path(path) if path.is_dir() => self
                    .add_folder(path, &input.origin)
                    .map_err(|refusal| refusal.in_file(&input.origin.name, 1))?,
                _ => self.exports.push(input),
            }
        }
        Ok(())
    }

    fn add_folder(&mut self, path: &Path, origin: &Origin) -> Result<(), Refusal> {
        let listing = folder::list(path, origin, &mut self.notices)?;
        // Any folder may be an archive, even one that has lost all its files.
        let mut archived: HashMap<PathBuf, EventFile> = HashMap::new();
        for folder in listing.folders {
            let archive = Archive::open(&folder).map_err(|error| {
                io::Error::new(error.kind(), format!("{}: {error}", folder.display()))
            })?;
            let files = archive.event_files().iter().filter(|file| starts_in_its_range(file));
            archived.extend(files.map(|file| (file.path.clone(), file.clone())));
            if archive.is_archive() {
                self.archives.push((folder, archive.into()));
            }
        }
        if listing.files.is_empty() {
            self.notices.push(Notice::empty_container(&origin.name));
        }
        for (origin, path) in listing.files {
            match archived.remove(&path) {
                Some(file) => self.archive_files.push((origin, file)),
                None => self.exports.push(Input { origin, content: Content::Path(path) }),
            }
        }
        Ok(())
    }

    /// The archive, if there is exactly one and no other input.
    pub fn only_archive(&self) -> Option<&FoundArchive> {
        let [archive] = &self.archives[..] else { return None };
        (self.names.len() == 1 && self.exports.is_empty()).then_some(archive)
    }

    /// The files of the archives, for a second read.
    pub fn archives_again(&self) -> Inputs<'static> {
        let (names, archive_files) = (self.names.clone(), self.archive_files.clone());
        Inputs { names, archive_files, ..Inputs::default() }
    }

    /// The exports, for a read ahead of the main one. Of a stream or a pipe, up to `most_held` bytes
    /// are kept in memory for both reads.
    pub fn exports_ahead(&mut self, most_held: usize) -> Result<Vec<ReadAhead>, Error> {
        let mut copies = Vec::new();
        for Input { origin, content } in &mut self.exports {
            let (content, is_cut) = match &*content {
                // A missing file is included, so that reading it reports the right error.
                Content::Path(path) if path.is_file() || !path.exists() => {
                    (Content::Path(path.clone()), false)
                }
                _ => {
                    let start = hold_start(content, most_held)
                        .map_err(|error| Refusal::from(error).in_file(&origin.name, 1))?;
                    let is_cut = start.len() == most_held;
                    (Content::Stream(Box::new(Cursor::new(start))), is_cut)
                }
            };
            copies.push(ReadAhead { input: Input { origin: origin.clone(), content }, is_cut });
        }
        Ok(copies)
    }

    pub fn of_exports(exports: Vec<Input<'a>>) -> Self {
        let names = exports.iter().map(|input| input.origin.name.clone()).collect();
        Self { names, exports, ..Self::default() }
    }
}

/// Returns the first `most` bytes of `content`, which can still be read from its start.
fn hold_start(content: &mut Content<'_>, most: usize) -> io::Result<Arc<[u8]>> {
    let mut rest = match std::mem::replace(content, Content::Stream(Box::new(io::empty()))) {
        Content::Path(pipe) => Box::new(File::open(pipe)?),
        Content::Stream(bytes) => bytes,
        Content::Part(unpack) => unpack(),
    };
    let mut start = Vec::new();
    rest.by_ref().take(most as u64).read_to_end(&mut start)?;
    let start = Arc::<[u8]>::from(start);
    *content = Content::Stream(Box::new(Cursor::new(Arc::clone(&start)).chain(rest)));
    Ok(start)
}

/// Naming every file of an archive, as `archive/*.gz` does, asks about the whole archive. So its
/// coverage and its names count, although the files are read as exports.
fn archives_named_by_their_files(inputs: &[Input<'_>]) -> impl Iterator<Item = FoundArchive> {
    let mut names_by_folder: BTreeMap<&Path, HashSet<&OsStr>> = BTreeMap::new();
    for input in inputs {
        if let Content::Path(path) = &input.content
            && let Some((folder, name)) = path.parent().zip(path.file_name())
            && name.to_str().and_then(layout::start).is_some()
        {
            let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
            names_by_folder.entry(folder).or_default().insert(name);
        }
    }
    names_by_folder.into_iter().filter_map(|(folder, names)| {
        // A file that cannot be read is reported when its turn comes.
        let archive = Archive::open(folder).ok()?;
        let is_named = |path: &Path| path.file_name().is_some_and(|name| names.contains(name));
        let is_whole = archive.is_listed() && archive.files().all(is_named);
        is_whole.then(|| (folder.to_owned(), archive.into()))
    })
}

/// A file that the manifest does not list could be a renamed copy, or anything else. Unless its first
/// event agrees with its name, it is read as an export.
fn starts_in_its_range(file: &EventFile) -> bool {
    file.contents.is_some() || file::first_id(&file.path).is_some_and(|id| file.ids.contains(&id))
}

/// The notice for a document that is an archive's file inside a zip, whose manifest is never read.
pub fn zipped_archive_notice(document: &Origin) -> Option<Notice> {
    let (container, label) = document.listed_as.as_ref()?;
    let file_name = label.trim_matches('`').rsplit(['/', '\\']).next()?;
    if layout::start(file_name).is_none() || Path::new(&**container).is_dir() {
        return None;
    }
    let message = "this holds files of an archive, which cannot be checked for holes or missing \
        files while they are zipped; unzip it with its hidden files and pass the folder, or use ";
    let message = Message::advising(message, Setting::AssumeComplete);
    Some(Notice::new(container, NoticeKind::NotCovered, message).incomplete_if(true))
}
