//! The public type for replacing a file atomically.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::access::Access;
use super::draft::Draft;
use super::target::{self, Target};

/// A file that atomically replaces its target on [`commit`](Self::commit).
///
/// Until the commit, data goes to a hidden temporary file next to the target, so the target can
/// also be an input. Dropping an `OutputFile` leaves the target unchanged. Creating one also
/// deletes any temporary files that a killed process left in the same folder.
///
/// A device, a pipe or a file descriptor such as `/dev/stdout` cannot be replaced, and is written
/// directly.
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
#[must_use = "the target is unchanged unless `commit` is called"]
pub struct OutputFile {
    file: File,
    /// `None` if the target is written directly.
    draft: Option<Draft>,
    target: PathBuf,
    replaces: bool,
}

impl OutputFile {
    /// Creates a file that will replace `path`. Symbolic links are followed.
    ///
    /// If the target exists, the new file gets its permissions, and its owner if the system allows
    /// that. Otherwise, on Unix, only its owner can read it.
    ///
    /// # Errors
    ///
    /// Fails if the target is read-only, or if a temporary file cannot be created next to it.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        Self::create_with(path.as_ref(), Access::default())
    }

    /// Like [`create`](Self::create), but a file that does not exist yet gets `access`.
    pub(crate) fn create_with(path: &Path, access: Access) -> io::Result<Self> {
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
        let (draft, file) = Draft::beside(&target, existing.as_ref(), access)?;
        Ok(Self { file, draft: Some(draft), target, replaces: existing.is_some() })
    }

    /// Whether [`commit`](Self::commit) will replace an existing file.
    pub fn replaces_a_file(&self) -> bool {
        self.replaces
    }

    /// Backs up the existing target under a name such as `history.jsonl.before-20260314T090007Z`,
    /// and returns the path of the backup.
    ///
    /// # Errors
    ///
    /// Fails if the target does not exist, or can be neither linked nor copied.
    pub fn keep_replaced(&self) -> io::Result<PathBuf> {
        let now = Timestamp::now().strftime("%Y%m%dT%H%M%SZ");
        let mut backup = self.target.clone().into_os_string();
        backup.push(format!(".before-{now}"));
        while fs::symlink_metadata(&backup).is_ok() {
            backup.push("+");
        }
        // Not every file system supports hard links.
        if fs::hard_link(&self.target, &backup).is_err() {
            fs::copy(&self.target, &backup)?;
            // Windows syncs only a file that is open for writing.
            File::options().append(true).open(&backup)?.sync_all()?;
        }
        Ok(backup.into())
    }

    /// Waits until the data written so far is on disk. [`commit`](Self::commit) does this itself
    /// only when it replaces an existing file.
    ///
    /// # Errors
    ///
    /// Fails if the data cannot be written to disk.
    pub fn sync(&self) -> io::Result<()> {
        if self.draft.is_some() { self.file.sync_data() } else { Ok(()) }
    }

    /// Renames the temporary file to the target.
    ///
    /// # Errors
    ///
    /// Fails if the data cannot be written to disk or the file cannot be renamed. The target is
    /// then unchanged.
    pub fn commit(self) -> io::Result<()> {
        if self.replaces {
            // The new data must be on disk before the old file is gone.
            self.sync()?;
        }
        self.draft.map_or(Ok(()), |draft| draft.persist(&self.target))
    }

    /// Deletes the temporary file of every `OutputFile` in this process. Any later attempt to
    /// create one fails.
    ///
    /// Call this before exiting on a signal, when destructors do not run.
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
