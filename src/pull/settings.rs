//! The instance's address and the API key.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;
use std::time::Duration;
use std::{env, fmt, fs, io};

use ini::{Ini, ParseOption};

use super::address::Address;
use crate::archive::store::{Error, ErrorKind};
use crate::schema::advice::{Message, Setting};

const DEFAULT_FILE: &str = "looker.ini";
const MOST_FILE_BYTES: u64 = 1 << 20;
/// The section whose keys every other section inherits.
const SHARED_SECTION: &str = "DEFAULT";
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(120);
/// Far longer than any call, and short enough to add to a clock.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(7 * 24 * 60 * 60);

/// The address of an instance and an API key for it. `Debug` does not show the secret.
#[derive(Clone)]
pub struct Settings {
    pub(super) address: Address,
    pub(super) client_id: String,
    pub(super) client_secret: String,
    pub(super) timeout: Duration,
    verifies_certificates: bool,
    overridden_base_url: Option<String>,
}

impl Settings {
    /// Takes the instance's address, with or without `/api/4.0`, and an API key.
    ///
    /// # Errors
    ///
    /// If `base_url` is not a valid address, or starts with `http://` and is not a loopback address.
    pub fn new(
        base_url: &str,
        client_id: impl Into<String>,
        client_secret: impl Into<String>,
    ) -> Result<Self, Error> {
        let (client_id, client_secret) = (client_id.into(), client_secret.into());
        Ok(Self {
            address: Address::parse(base_url)?,
            client_id,
            client_secret,
            timeout: DEFAULT_TIMEOUT,
            verifies_certificates: true,
            overridden_base_url: None,
        })
    }

    /// Loads the settings of Looker's SDKs: `base_url`, `client_id`, `client_secret`, `timeout` and
    /// `verify_ssl`.
    ///
    /// Each setting comes from a variable such as `LOOKERSDK_BASE_URL`, or else from a file. If you
    /// pass a `file`, it must exist. If you pass `None`, `looker.ini` in the working directory is read
    /// if it exists. The file's first section is used unless you pass a `section`.
    ///
    /// # Errors
    ///
    /// If a setting is missing or invalid, or if the file or the section that you passed does not
    /// exist.
    pub fn load(file: Option<&Path>, section: Option<&str>) -> Result<Self, Error> {
        let path = file.unwrap_or(Path::new(DEFAULT_FILE));
        let keys = read_section(path, file.is_some(), section)?;
        let variable = |key: &str| format!("LOOKERSDK_{}", key.to_ascii_uppercase());
        let get = |key: &str| {
            let values =
                [env::var(variable(key)).ok(), keys.get(key).cloned()].into_iter().flatten();
            values.map(|value| unquoted(&value).to_owned()).find(|value| !value.is_empty())
        };
        let require = |key: &str| {
            let fix = format!("set {}, or put {key} in {}", variable(key), path.display());
            get(key)
                .ok_or_else(|| Error::new(ErrorKind::Settings, format!("{key} is not set"), fix))
        };
        let mut settings =
            Self::new(&require("base_url")?, require("client_id")?, require("client_secret")?)?;
        let in_file = keys.get("base_url").and_then(|url| Address::parse(unquoted(url)).ok());
        let in_file = in_file.map(|address| address.base);
        settings.overridden_base_url =
            in_file.filter(|url| !url.eq_ignore_ascii_case(&settings.address.base));
        if let Some(text) = get("timeout") {
            let seconds = text
                .parse()
                .ok()
                .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
                .filter(|timeout| !timeout.is_zero());
            let invalid = || {
                Error::new(
                    ErrorKind::Settings,
                    "timeout is not a number of seconds",
                    "write one above 0, such as 120",
                )
            };
            settings = settings.timeout(seconds.ok_or_else(invalid)?);
        }
        match get("verify_ssl").map(|flag| flag.to_ascii_lowercase()).as_deref() {
            None | Some("true" | "t" | "yes" | "y" | "1") => Ok(settings),
            Some("false" | "f" | "no" | "n" | "0") => Ok(settings.verify_certificates(false)),
            Some(_) => Err(Error::new(
                ErrorKind::Settings,
                "verify_ssl is neither true nor false",
                "write one of those",
            )),
        }
    }

    /// How long one call may take, from connecting to its last byte. The default is two minutes.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: timeout.min(LONGEST_TIMEOUT), ..self }
    }

    /// Whether the server must have a certificate that the system trusts. Without that, anyone who
    /// can intercept the connection can steal the API key.
    #[must_use]
    pub fn verify_certificates(self, verifies_certificates: bool) -> Self {
        Self { verifies_certificates, ..self }
    }

    /// The instance's address, without `/api/4.0`.
    pub fn base_url(&self) -> &str {
        &self.address.base
    }

    /// The address in the file that was [loaded](Self::load), if `LOOKERSDK_BASE_URL` has replaced it
    /// with a different one.
    pub fn overridden_base_url(&self) -> Option<&str> {
        self.overridden_base_url.as_deref()
    }

    /// Whether certificates are [verified](Self::verify_certificates).
    pub fn verifies_certificates(&self) -> bool {
        self.verifies_certificates
    }
}

fn read_section(
    path: &Path,
    must_exist: bool,
    section: Option<&str>,
) -> Result<HashMap<String, String>, Error> {
    let refuse = |cause: String, fix: Message| {
        Error::new(ErrorKind::Settings, format!("{}: {cause}", path.display()), fix)
    };
    let text = match read_text(path) {
        Err(error)
            if error.kind() == io::ErrorKind::NotFound && !must_exist && section.is_none() =>
        {
            String::new()
        }
        text => text.map_err(|error| {
            let fix = Message::advising(
                "name a UTF-8 file that you may read with ",
                Setting::SettingsFile,
            );
            refuse(error.to_string(), fix).caused_by(error)
        })?,
    };
    // Looker's SDKs take a value as it is, apart from quotes around the whole. With CRLF, the parser
    // does not continue a line that ends in a backslash.
    let as_written =
        ParseOption { enabled_quote: false, enabled_escape: false, ..Default::default() };
    let lines: Vec<&str> = text.trim_start_matches('\u{feff}').lines().map(setting_in).collect();
    let file = Ini::load_from_str_opt(&lines.join("\r\n"), as_written).map_err(|error| {
        let fix = "write each line as [SECTION], as KEY=VALUE, or as a comment that starts with #";
        refuse(format!("line {} or one before it is invalid", error.line), fix.into())
    })?;
    let names: Vec<&str> = file.sections().flatten().collect();
    if let Some(wanted) = section.filter(|wanted| !names.contains(wanted)) {
        let fix = format!("use one of [{}]", names.join("], ["));
        return Err(refuse(format!("there is no section [{wanted}]"), fix.into()));
    }
    let chosen = section.or(names.into_iter().find(|name| *name != SHARED_SECTION));

    // Later sections override earlier ones. Keys above any section count unless one is named.
    let above_all = section.is_none().then_some(None);
    let sections = above_all.into_iter().chain([Some(SHARED_SECTION)]).chain(chosen.map(Some));
    let keys = sections.flat_map(|name| file.section_all(name)).flat_map(|keys| keys.iter());
    Ok(keys.map(|(key, value)| (key.to_ascii_lowercase(), value.to_owned())).collect())
}

/// Removes what people write but the parser refuses or joins to the next line: indentation, a remark
/// after a section's name, and a line that sets nothing.
fn setting_in(line: &str) -> &str {
    match line.trim() {
        line if line.starts_with('[') => line.split_inclusive(']').next().unwrap_or(line),
        line if line.contains(['=', ':']) => line,
        _ => "",
    }
}

fn read_text(path: &Path) -> io::Result<String> {
    let text = io::read_to_string(fs::File::open(path)?.take(MOST_FILE_BYTES + 1))?;
    if text.len() as u64 > MOST_FILE_BYTES {
        return Err(io::Error::other("the file exceeds the limit of 1 MiB"));
    }
    Ok(text)
}

fn unquoted(value: &str) -> &str {
    let value = value.trim();
    let inside = |quote| value.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(value)
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct("Settings");
        shown.field("base_url", &self.address.base).field("timeout", &self.timeout);
        shown.field("verifies_certificates", &self.verifies_certificates).finish_non_exhaustive()
    }
}
