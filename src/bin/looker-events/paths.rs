//! Where the paths on the command line really lead.

use std::path::{Component, Path, PathBuf};

use looker_events::archive::Archive;

use crate::outcome::Failure;

/// The same limit as Linux has.
const MAX_LINKS: u32 = 40;

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Returns whether `target` is `path` or inside it. Neither needs to exist.
pub fn contains(path: &Path, target: &Path) -> bool {
    resolved(target).starts_with(resolved(path))
}

/// Refuses an output at or below an archive's folder. It could replace one of the archive's files, or
/// be read as one, and a pull would merge it into the real events.
pub fn check_is_outside_archives(path: &Path) -> Result<(), Failure> {
    // A link inside an archive belongs to it, wherever the link leads.
    let folder_of_link = path.is_symlink().then(|| path.with_file_name("."));
    for place in [path].into_iter().chain(folder_of_link.as_deref()).map(resolved) {
        if let Some(archive) = place.ancestors().find(|folder| Archive::is_at(folder)) {
            return Err(Failure::Message(format!(
                "cannot write into the archive {}, which only `pull` may change; name a \
                 path outside it",
                archive.display()
            )));
        }
    }
    Ok(())
}

/// Resolves the links and `..` in a path, even if its end does not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut links_left = MAX_LINKS;
    follow_links(&path, &mut links_left)
}

fn follow_links(path: &Path, links_left: &mut u32) -> PathBuf {
    let mut real = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            real.pop();
            continue;
        }
        real.push(component);
        if let Some(target) = real.read_link().ok().filter(|_| *links_left > 0) {
            *links_left -= 1;
            real.pop();
            real = follow_links(&real.join(target), links_left);
        }
    }
    real
}
