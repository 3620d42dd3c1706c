//! One HTTP call: TLS, proxies and time limits. It is the only module that makes calls with ureq.

use std::env;
use std::io::{self, Read};
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use ureq::http::Response;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Body, Proxy};

use super::error::{Error, ErrorKind};
use super::settings::Settings;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);
/// Signing out is a courtesy, and not worth a long wait.
const LOGOUT_TIMEOUT: Duration = Duration::from_secs(5);
pub const MOST_REPLY_BYTES: usize = 128 << 20;

pub struct Transport {
    agent: Agent,
    base: String,
}

pub struct Answer {
    pub status: u16,
    pub retry_after: Option<Duration>,
    pub body: Vec<u8>,
}

/// Why a call gave no result.
pub enum Setback {
    /// It may work later, after the time that Looker asks for, if it does.
    Passing(String, Option<Duration>),
    /// It took too long or gave too much, so the next call should ask for less.
    TooMuch(String),
    Final(Error),
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Final(error)
    }
}

impl Transport {
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        let is_encrypted = settings.address.is_encrypted;
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but aws-lc is far more to build"
        )]
        let cryptography = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(cryptography)
            .disable_verification(!settings.verifies_certificates())
            .root_certs(if is_encrypted { system_roots() } else { RootCerts::new_with_certs(&[]) });
        let config = Agent::config_builder()
            .tls_config(tls.build())
            // Plain HTTP is for this machine, and a proxy would see the secret.
            .proxy(if is_encrypted { proxy()? } else { None })
            // A redirect would send the secret on to wherever it points.
            .max_redirects(0)
            .http_status_as_error(false)
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .timeout_global(Some(settings.timeout))
            // Between calls there is time enough for a server to drop an idle connection, which
            // would cost a call.
            .max_idle_connections(0)
            .user_agent(concat!("looker-events/", env!("CARGO_PKG_VERSION")));
        Ok(Self { agent: config.build().new_agent(), base: settings.address.base.clone() })
    }

    pub fn post_form(&self, url: &str, fields: [(&str, &str); 2]) -> Result<Answer, Setback> {
        self.receive(self.agent.post(url).send_form(fields))
    }

    pub fn post_json(&self, url: &str, token: &str, json: &str) -> Result<Answer, Setback> {
        self.receive(
            self.agent
                .post(url)
                .header("Authorization", format!("Bearer {token}"))
                .content_type("application/json")
                .send(json),
        )
    }

    pub fn delete(&self, url: &str, token: &str) {
        let request = self.agent.delete(url).header("Authorization", format!("Bearer {token}"));
        let _ = request.config().timeout_global(Some(LOGOUT_TIMEOUT)).build().call();
    }

    fn receive(&self, response: Result<Response<Body>, ureq::Error>) -> Result<Answer, Setback> {
        let response = response.map_err(|error| self.setback(error))?;
        let retry_after = response
            .headers()
            .get("Retry-After")
            .and_then(|header| waiting_time(header.to_str().ok()?));
        let (status, mut body) = (response.status().as_u16(), Vec::new());
        let mut reader = response.into_body().into_reader().take(MOST_REPLY_BYTES as u64);
        if reader.read_to_end(&mut body).map_err(|error| self.setback(error.into()))?
            == MOST_REPLY_BYTES
        {
            return Err(Setback::TooMuch(format!(
                "a reply is larger than {} MiB",
                MOST_REPLY_BYTES >> 20
            )));
        }
        body.shrink_to_fit();
        Ok(Answer { status, retry_after, body })
    }

    fn setback(&self, error: ureq::Error) -> Setback {
        let base = &self.base;
        let tls_error = match &error {
            ureq::Error::Rustls(error) => Some(error),
            ureq::Error::Io(error) => error.get_ref().and_then(|inner| inner.downcast_ref()),
            _ => None,
        };
        match (tls_error, &error) {
            (Some(rustls::Error::InvalidCertificate(reason)), _) => {
                let fix = "check the host's name, or add its authority to the system's \
                    certificates, or name a file of them in SSL_CERT_FILE";
                Error::new(
                    ErrorKind::Certificate,
                    format!("the certificate of {base} is not trusted: {reason}"),
                    fix,
                )
                .into()
            }
            (Some(rustls::Error::InvalidMessage(_)), _) => {
                wrong_address(format!("{base} does not speak TLS")).into()
            }
            (_, ureq::Error::Timeout(ureq::Timeout::Connect | ureq::Timeout::Resolve)) => {
                Setback::Passing(format!("connecting to {base} timed out"), None)
            }
            (_, ureq::Error::Timeout(_)) => Setback::TooMuch("a call timed out".to_owned()),
            (_, ureq::Error::Io(error)) if error.kind() == io::ErrorKind::TimedOut => {
                Setback::TooMuch("a call timed out".to_owned())
            }
            _ => Setback::Passing(format!("the connection to {base} failed: {error}"), None),
        }
    }
}

pub fn wrong_address(cause: String) -> Error {
    let fix = "check the host and the port in base_url: older and self-hosted instances serve \
        the API on port 19999, and others on 443";
    Error::new(ErrorKind::Address, cause, fix)
}

fn system_roots() -> RootCerts {
    let found = rustls_native_certs::load_native_certs().certs;
    RootCerts::Specific(Arc::new(
        found.iter().map(|der| Certificate::from_der(der).to_owned()).collect(),
    ))
}

/// The proxy for HTTPS. Left to itself, ureq would take `HTTP_PROXY` too.
fn proxy() -> Result<Option<Proxy>, Error> {
    let first_set = |names: &[&'static str]| {
        names
            .iter()
            .find_map(|name| Some((*name, env::var(name).ok().filter(|value| !value.is_empty())?)))
    };
    let Some((name, address)) =
        first_set(&["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"])
    else {
        return Ok(None);
    };
    // Its value is not quoted, since it may hold a password.
    let invalid = |_| {
        Error::new(
            ErrorKind::Settings,
            format!("{name} is no proxy's address"),
            "write it like http://proxy.example.com:3128",
        )
    };
    let parsed = Proxy::new(&address).map_err(invalid)?;
    let mut proxy = Proxy::builder(parsed.protocol())
        .host(parsed.host())
        .port(parsed.port())
        .resolve_target(parsed.resolve_target());
    proxy = parsed.username().into_iter().fold(proxy, |proxy, name| proxy.username(name));
    proxy = parsed.password().into_iter().fold(proxy, |proxy, password| proxy.password(password));
    let (_, exceptions) = first_set(&["no_proxy", "NO_PROXY"]).unwrap_or_default();
    for host in exceptions.split(',').map(str::trim).filter(|host| !host.is_empty()) {
        // As for curl, a name stands for the hosts below it too.
        let domain = host.trim_start_matches("*.").trim_start_matches('.');
        proxy = proxy.no_proxy(domain).no_proxy(&format!(".{domain}"));
    }
    proxy.build().map(Some).map_err(invalid)
}

/// `Retry-After` is a number of seconds, or a date.
fn waiting_time(header: &str) -> Option<Duration> {
    let until = || jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(header).ok();
    header
        .trim()
        .parse()
        .ok()
        .map(Duration::from_secs)
        .or_else(|| until()?.duration_since(Timestamp::now()).try_into().ok())
}
