//! Replaces a file all at once or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::draft::Draft;
use super::target::{self, Target};

/// A file that takes the place of its target only on [`commit`](Self::commit).
///
/// Until then it is a hidden file beside the target, so the target may also be an input. Dropping
/// it leaves the target as it was, and what a killed process left is removed. A device, a pipe or a
/// descriptor such as `/dev/stdout` is written directly.
///
/// ```no_run
/// use looker_events::export::{self, Format, OutputFile, Writer};
///
/// let mut writer = Writer::new(OutputFile::create("history.jsonl")?, Format::JsonLines);
/// for event in export::read("history.jsonl")? {
///     let mut event = event?;
///     event.redact();
///     writer.write(&event)?;
/// }
/// writer.finish()?.commit()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "the target is left as it was unless `commit` is called"]
pub struct OutputFile {
    file: File,
    /// `None` if the target is written directly.
    draft: Option<Draft>,
    target: PathBuf,
    replaces: bool,
}

impl OutputFile {
    /// Starts a file that will become `path`, or what `path` links to.
    ///
    /// It keeps the permissions of one that is there, and its owner if the system allows that.
    ///
    /// # Errors
    ///
    /// If the target is read-only, or no file can be made beside it.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let target = match target::resolve(path)? {
            Target::Direct(file) => {
                return Ok(Self { file, draft: None, target: path.to_owned(), replaces: false });
            }
            Target::Replaceable(target) => target,
        };
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        Draft::clear_abandoned(&target.with_file_name("."));
        let (draft, file) = Draft::beside(&target, existing.as_ref())?;
        Ok(Self { file, draft: Some(draft), target, replaces: existing.is_some() })
    }

    /// Whether committing would do away with a file that is there now.
    pub fn replaces_a_file(&self) -> bool {
        self.replaces
    }

    /// Keeps the file that would be replaced under a longer name, such as
    /// `history.jsonl.before-20260314T090007Z`, and returns that.
    ///
    /// # Errors
    ///
    /// If there is no such file, or it cannot be kept.
    pub fn keep_replaced(&self) -> io::Result<PathBuf> {
        let now = Timestamp::now().strftime("%Y%m%dT%H%M%SZ");
        let mut kept = self.target.clone().into_os_string();
        kept.push(format!(".before-{now}"));
        while fs::symlink_metadata(&kept).is_ok() {
            kept.push("+");
        }
        // Not every file system has links.
        if fs::hard_link(&self.target, &kept).is_err() {
            fs::copy(&self.target, &kept)?;
            File::open(&kept)?.sync_all()?;
        }
        Ok(kept.into())
    }

    /// Waits until what has been written is on the disk. [`commit`](Self::commit) does so only
    /// before it replaces.
    ///
    /// # Errors
    ///
    /// If the data cannot be saved.
    pub fn sync(&self) -> io::Result<()> {
        if self.draft.is_some() { self.file.sync_data() } else { Ok(()) }
    }

    /// Puts the file in its target's place.
    ///
    /// # Errors
    ///
    /// If the data cannot be saved or the file cannot be moved. The target is then as it was.
    pub fn commit(self) -> io::Result<()> {
        if self.replaces {
            // The old data must not go before the new is safely on the disk.
            self.sync()?;
        }
        self.draft.map_or(Ok(()), |draft| draft.become_file(&self.target))
    }

    /// Removes the hidden file of every `OutputFile` in this process, and refuses to make more.
    ///
    /// This is for a program that is about to end on a signal, when nothing would be dropped.
    pub fn abandon_all() {
        Draft::abandon_all();
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
