//! Lists the folders among a reader's inputs, and separates the files of archives from the exports.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use crate::archive::{Archive, EventFile, Scope, file, layout};
use crate::export::open::{Content, Input, Origin, folder};
use crate::io::{Error, Notice, NoticeKind, Refusal};

/// A reader's inputs, with each folder replaced by the files below it.
#[derive(Default)]
pub struct Inputs<'a> {
    pub exports: Vec<Input<'a>>,
    pub archive_files: Vec<(Origin, EventFile)>,
    pub notices: Vec<Notice>,
}

impl<'a> Inputs<'a> {
    /// `scope` decides which gaps in an archive are worth a notice.
    pub fn list(named: Vec<Input<'a>>, scope: Scope) -> Result<Self, Error> {
        let mut inputs =
            Self { notices: notices_for_named_files(&named, scope), ..Self::default() };
        for input in named {
            match &input.content {
                Content::Path(path) if path.is_dir() => inputs
                    .add_folder(path, &input.origin, scope)
                    .map_err(|refusal| refusal.in_file(&input.origin.name, 1))?,
                _ => inputs.exports.push(input),
            }
        }
        Ok(inputs)
    }

    fn add_folder(&mut self, path: &Path, origin: &Origin, scope: Scope) -> Result<(), Refusal> {
        let listing = folder::list(path, origin, &mut self.notices)?;
        // Any folder may be an archive, even one that has lost all its files.
        let mut archived: HashMap<PathBuf, EventFile> = HashMap::new();
        for folder in &listing.folders {
            let archive = Archive::open(folder).map_err(|error| {
                io::Error::new(error.kind(), format!("{}: {error}", folder.display()))
            })?;
            self.notices.extend(archive.notices(folder, scope));
            let files = archive.into_files().into_iter().filter(starts_in_its_range);
            archived.extend(files.map(|file| (file.path.clone(), file)));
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
}

/// Naming every file of an archive, as `archive/*.gz` does, asks about the whole archive. So its gaps
/// get notices as if the folder had been named. The files are read as exports, which have no findings
/// about holes, so each notice is of the kind `NotCovered`.
fn notices_for_named_files(named: &[Input<'_>], scope: Scope) -> Vec<Notice> {
    let mut names_by_folder: BTreeMap<&Path, HashSet<&OsStr>> = BTreeMap::new();
    for input in named {
        if let Content::Path(path) = &input.content
            && let Some((folder, name)) = path.parent().zip(path.file_name())
            && name.to_str().and_then(layout::start).is_some()
        {
            let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
            names_by_folder.entry(folder).or_default().insert(name);
        }
    }
    let mut notices = Vec::new();
    for (folder, names) in names_by_folder {
        // A file that cannot be read is reported when its turn comes.
        let Ok(archive) = Archive::open(folder) else { continue };
        let is_named = |path: &Path| path.file_name().is_some_and(|name| names.contains(name));
        if archive.is_listed() && archive.files().all(is_named) {
            notices.extend(archive.notices(folder, scope));
        }
    }
    notices.into_iter().map(|notice| notice.with_kind(NoticeKind::NotCovered)).collect()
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
        files while they are zipped; unzip it with its hidden files, and pass the folder";
    Some(Notice::new(container, NoticeKind::NotCovered, message))
}
