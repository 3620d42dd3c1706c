//! Who may use a new file or folder. Events hold personal data and secrets, so the default is the
//! owner alone, whatever the umask allows. Outside Unix, the system's defaults apply.

use std::fs::{self, File, Metadata};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

/// The access that a new file gets. The default is private.
#[derive(Clone, Copy, Debug, Default)]
pub struct Access {
    /// A group's ID, and its bits of the mode.
    #[cfg_attr(not(unix), allow(dead_code, reason = "only Unix has groups"))]
    group: Option<(u32, u32)>,
}

impl Access {
    /// The group access that all of `siblings` have, so that a file added to a shared folder is
    /// shared too. Other users never get access.
    pub fn of_siblings(siblings: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let groups = siblings.into_iter().filter_map(|path| group_of(&fs::metadata(path).ok()?));
        let common = groups.reduce(|(group, bits), (other_group, other_bits)| {
            (group, if group == other_group { bits & other_bits } else { 0 })
        });
        Self { group: common.filter(|(_, bits)| *bits != 0) }
    }

    /// Creates a file for reading and writing. Fails if it exists.
    pub fn create_file(self, path: &Path) -> io::Result<File> {
        let mut options = File::options();
        #[cfg(unix)]
        options.mode(0o600);
        let file = options.read(true).write(true).create_new(true).open(path)?;
        // If the group cannot be set, the file stays private.
        #[cfg(unix)]
        if let Some((group, bits)) = self.group {
            let _ = fchown(&file, None, Some(group))
                .and_then(|()| file.set_permissions(fs::Permissions::from_mode(0o600 | bits)));
        }
        Ok(file)
    }
}

#[cfg(unix)]
fn group_of(file: &Metadata) -> Option<(u32, u32)> {
    Some((file.gid(), file.mode() & 0o060))
}

#[cfg(not(unix))]
fn group_of(_: &Metadata) -> Option<(u32, u32)> {
    None
}

/// Creates a folder and any missing parents, for the owner alone. An existing folder keeps its mode.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    builder.mode(0o700);
    builder.recursive(true).create(path)
}

/// Gives `file` the permissions of the file that it will replace, and its owner and group if the
/// system allows that.
pub fn copy_access(file: &File, replaced: &Metadata) -> io::Result<()> {
    // Only root can change the owner. If even the group cannot be kept, its access must not pass to
    // a different group.
    #[cfg(unix)]
    if fchown(file, Some(replaced.uid()), Some(replaced.gid()))
        .or_else(|_| fchown(file, None, Some(replaced.gid())))
        .is_err()
        && file.metadata()?.gid() != replaced.gid()
    {
        return file.set_permissions(fs::Permissions::from_mode(replaced.mode() & !0o070));
    }
    file.set_permissions(replaced.permissions())
}
