//! The one test for a secret in text that the catalogue does not label: by its name, or by its
//! place in a URL.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use super::cell::REDACTED;
use crate::EventKind;
use crate::generated::SECRET_WORDS;
use crate::schema::shared::secret_names::SecretNames;

static SECRET_NAMES: LazyLock<SecretNames<'static>> = LazyLock::new(|| {
    let (mut attributes, mut templates) = (Vec::new(), Vec::new());
    for kind in EventKind::ALL {
        for secret in kind.attributes().iter().filter(|attribute| attribute.is_secret()) {
            attributes.push(secret.name);
            attributes.extend(secret.aliases);
        }
        for (fixed, attribute) in kind.info().attribute_templates {
            if let ([first, .., last], true) = (fixed, attribute.is_secret()) {
                templates.push((*first, *last));
            }
        }
    }
    attributes.sort_unstable();
    attributes.dedup();
    SecretNames { words: SECRET_WORDS.to_vec(), attributes, templates }
});

/// Returns whether an attribute or column called `name` could hold a secret, in any event.
pub(crate) fn is_secret_name(name: &str) -> bool {
    SECRET_NAMES.find(name).is_some()
}

/// Returns what kind of secret a row that could not be parsed may contain. The name of an event,
/// such as `reset_password`, does not count.
#[cfg(feature = "export")]
pub(crate) fn secret_named_in(row: &str) -> Option<&'static str> {
    let mut cells = row.split([',', ';', '\t', '|', '"', '\n']);
    let is_event = |cell: &str| EventKind::from_exact_name(cell).is_some();
    let named = cells.find_map(|cell| SECRET_NAMES.find(cell).filter(|_| !is_event(cell)));
    named.or_else(|| (mask_urls(row) != row).then_some("password"))
}

/// Masks the credentials in every URL in `text`: those before the host, and each parameter that is
/// named like a secret.
pub(crate) fn mask_urls(text: &str) -> Cow<'_, str> {
    if has_url(text) { mask_credentials(text).into() } else { text.into() }
}

/// This runs on every value that is shown. For short text, it is faster than `str::contains`.
pub(crate) fn has_url(text: &str) -> bool {
    text.bytes().fold(false, |has_slash, byte| has_slash | (byte == b'/')) && text.contains("://")
}

fn mask_credentials(text: &str) -> String {
    let mut masked = String::with_capacity(text.len());
    let mut is_in_url = false;
    for word in text.split_inclusive(ends_url) {
        // A word may hold several URLs. Each piece but the last ends with the next one's scheme.
        let mut previous = "";
        for piece in word.split_inclusive("://") {
            let secret = is_in_url.then(|| user_info(previous, piece)).flatten().unwrap_or(0);
            masked += if secret > 0 { REDACTED } else { "" };
            for parameter in piece[secret..].split_inclusive(['?', '&', ';', '#']) {
                match secret_value(parameter).filter(|_| is_in_url) {
                    Some(value) => masked.extend([
                        &parameter[..value.start],
                        REDACTED,
                        &parameter[value.end..],
                    ]),
                    None => masked += parameter,
                }
            }
            (previous, is_in_url) = (piece, piece.ends_with("://"));
        }
    }
    masked
}

fn ends_url(character: char) -> bool {
    character.is_whitespace() || character == '"'
}

/// Returns the length of the credentials at the start of `url`, which follows `scheme`.
///
/// The user is masked with the password, because Git hosts take a token in either place. A comma
/// is valid there, so `https://host,ana@example.com` has credentials too.
fn user_info(scheme: &str, url: &str) -> Option<usize> {
    let authority = url.split(['/', '?', '#']).next()?;
    let after_colon = authority.rsplit_once(':').map(|(_, after)| after);
    // People paste passwords that have a `/`. Only a port may follow a host's colon.
    let is_cut_short = !authority.contains(['@', '['])
        && after_colon.is_some_and(|after| after.parse::<u16>().is_err());
    let end = if is_cut_short { url } else { authority }.rfind('@')?;
    let is_account = scheme.ends_with("ssh://") && !url[..end].contains(':');
    (!is_account).then_some(end)
}

/// Returns the place of the value in `name=value&`, if the name is a secret's.
fn secret_value(parameter: &str) -> Option<Range<usize>> {
    let (name, _) = parameter.split_once('=').filter(|(name, _)| is_secret_name(name))?;
    let end = parameter.trim_end_matches(|it| ends_url(it) || it == '&' || it == ';').len();
    Some(name.len() + 1..end)
}
