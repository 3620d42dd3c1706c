//! The folders of `src/` import from each other in one direction.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::path;

/// Each may use those before it.
const ORDER: [&str; 10] =
    ["schema", "spec", "io", "export", "archive", "pull", "filter", "reader", "query", "tables"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    paths.filter(|path| path.extension().is_some_and(|it| it == "rs")).collect()
}

#[test]
fn the_order_lists_every_folder() {
    for entry in fs::read_dir(path("src")).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        assert!(ORDER.contains(&&*name) || ["bin", "lib.rs", "lib.md"].contains(&&*name), "{name}");
    }
}

#[test]
fn no_folder_uses_a_later_one() {
    for (position, folder) in ORDER.iter().enumerate() {
        // `io` does not need the `spec` feature.
        let forbidden = ORDER[position + 1..].iter().chain((*folder == "io").then_some(&"spec"));
        for file in sources(&path("src").join(folder)) {
            let text = fs::read_to_string(&file).unwrap();
            // The public path of `Reader` is in `export`, where users look for it.
            let is_code = |line: &&str| {
                !line.trim_start().starts_with("//") && !line.starts_with("pub use crate::reader::")
            };
            let code: String = text.lines().filter(is_code).collect();
            for used in code.split("crate::").skip(1) {
                let group = used.strip_prefix('{').and_then(|rest| rest.split_once('}'));
                for item in group.map_or(vec![used], |(items, _)| items.split(',').collect()) {
                    let module =
                        item.trim().split(|it: char| !it.is_alphanumeric() && it != '_').next();
                    assert!(
                        !forbidden.clone().any(|it| Some(*it) == module),
                        "{file:?} uses {module:?}"
                    );
                }
            }
        }
    }
}
