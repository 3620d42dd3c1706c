//! `looker.ini`, as Looker's SDKs read it. General parsers cut a value at `;` or `#`, which a
//! secret may hold.

use std::collections::HashMap;

/// The section whose keys every other section inherits.
const DEFAULTS: &str = "DEFAULT";

/// The keys of the section called `wanted`, or else of the first. The error lists the names of
/// all sections.
pub fn section(text: &str, wanted: Option<&str>) -> Result<HashMap<String, String>, Vec<String>> {
    let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim);
    let (mut names, mut entries) = (Vec::new(), Vec::new());
    for line in lines.filter(|line| !line.starts_with([';', '#'])) {
        if let Some((name, _)) = line.strip_prefix('[').and_then(|opened| opened.split_once(']')) {
            names.push(name.trim());
        } else if let Some((key, value)) = line.split_once(['=', ':']) {
            entries.push((names.last().copied(), key.trim().to_ascii_lowercase(), value));
        }
    }
    if wanted.is_some_and(|wanted| !names.contains(&wanted)) {
        return Err(names.into_iter().map(str::to_owned).collect());
    }
    let chosen = wanted.or(names.iter().copied().find(|name| *name != DEFAULTS));

    // Later sections override earlier ones. Keys above any section count unless one is named.
    let mut keys = HashMap::new();
    let above_all = wanted.is_none().then_some(None);
    for section in above_all.into_iter().chain([Some(DEFAULTS)]).chain(chosen.map(Some)) {
        let own = entries.iter().filter(|(owner, ..)| *owner == section);
        keys.extend(own.map(|(_, key, value)| (key.clone(), (*value).to_owned())));
    }
    Ok(keys)
}

pub fn unquoted(value: &str) -> &str {
    let value = value.trim();
    ['"', '\'']
        .into_iter()
        .find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(value)
}
