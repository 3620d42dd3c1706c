//! Replaces a file all at once or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A file that takes the place of its target only on [`commit`](Self::commit).
///
/// Until then it is a hidden file beside the target, so the target may also be an input. Dropping it leaves the
/// target as it was. A device or a pipe cannot be replaced, and is written directly.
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
    target: PathBuf,
    draft: Option<PathBuf>,
    replaces: bool,
}

impl OutputFile {
    /// Starts a file that will become `path`, or what `path` links to. It keeps the permissions of one that is there.
    ///
    /// # Errors
    ///
    /// If the target is read-only, or no file can be made beside it.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            let file = File::options().write(true).open(path)?;
            return Ok(Self { file, target: path.to_owned(), draft: None, replaces: false });
        }
        if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let target = if existing.is_some() { fs::canonicalize(path)? } else { path.to_owned() };
        let mut options = File::options();
        options.write(true).create_new(true);
        // From the start, or someone could open the draft of a private file before it becomes private.
        #[cfg(unix)]
        if let Some(existing) = &existing {
            use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
            options.mode(existing.permissions().mode());
        }
        let mut attempt = 0_u64;
        let (file, draft) = loop {
            let draft = target.with_file_name(format!(".looker-events-{}-{attempt}.tmp", std::process::id()));
            match options.open(&draft) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                opened => break (opened?, draft),
            }
        };
        let output = Self { file, target, draft: Some(draft), replaces: existing.is_some() };
        existing.map_or(Ok(()), |existing| output.file.set_permissions(existing.permissions()))?;
        Ok(output)
    }

    /// Whether committing would do away with a file that is there now.
    pub fn replaces_a_file(&self) -> bool {
        self.replaces
    }

    /// Puts the file in its target's place.
    ///
    /// # Errors
    ///
    /// If the data cannot be saved or the file cannot be moved. The target is then as it was.
    pub fn commit(mut self) -> io::Result<()> {
        if self.replaces {
            // The old data must not go before the new is safely on the disk.
            self.file.sync_data()?;
        }
        self.draft.as_ref().map_or(Ok(()), |draft| fs::rename(draft, &self.target))?;
        self.draft = None;
        Ok(())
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

impl Drop for OutputFile {
    fn drop(&mut self) {
        if let Some(draft) = &self.draft {
            let _ = fs::remove_file(draft);
        }
    }
}
