//! `looker.ini`, as Looker's SDKs read it. General parsers cut a value at `;` or `#`, which a
//! secret may hold.

use std::collections::HashMap;

/// The keys of the section called `wanted`, or else of the first. The error lists the sections that
/// there are.
pub fn section(text: &str, wanted: Option<&str>) -> Result<HashMap<String, String>, Vec<String>> {
    let (mut names, mut keys) = (Vec::<String>::new(), HashMap::new());
    let mut is_chosen = wanted.is_none();
    for line in text
        .trim_start_matches('\u{feff}')
        .lines()
        .map(str::trim)
        .filter(|line| !line.starts_with([';', '#']))
    {
        if let Some((name, _)) = line.strip_prefix('[').and_then(|opened| opened.split_once(']')) {
            is_chosen = wanted.map_or(names.is_empty(), |wanted| wanted == name.trim());
            names.push(name.trim().to_owned());
        } else if let Some((key, value)) = line.split_once(['=', ':']).filter(|_| is_chosen) {
            keys.insert(key.trim().to_ascii_lowercase(), value.to_owned());
        }
    }
    if wanted.is_some_and(|wanted| names.iter().all(|name| name != wanted)) {
        Err(names)
    } else {
        Ok(keys)
    }
}

pub fn unquoted(value: &str) -> &str {
    let value = value.trim();
    ['"', '\'']
        .into_iter()
        .find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(value)
}
