//! One HTTP call: TLS, proxies and time limits. It is the only module that makes calls with ureq.

use std::io::{self, Read};
use std::sync::Arc;
use std::time::Duration;
use std::{env, thread};

use jiff::Timestamp;
use ureq::http::Response;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Body};

use super::address::Address;
use super::proxy;
use super::settings::Settings;
use super::wire::{
    ApiRequest, HttpReply, MOST_REPLY_BYTES, Setback, Wire, proxy_refusal, wrong_address,
};
use crate::archive::store::{Error, ErrorKind};

/// Both flags are off, or Looker would answer from its cache, with numbers formatted for people.
const RUN_QUERY: &str = "queries/run/json?cache=false&apply_formatting=false";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);
/// Signing out is a courtesy, and not worth a long wait.
const LOGOUT_TIMEOUT: Duration = Duration::from_secs(5);

pub struct Transport {
    agent: Agent,
    address: Address,
    /// Why `SSL_CERT_FILE` could not be used, if other certificates were found.
    unreadable_roots: Option<String>,
}

impl Wire for Transport {
    fn call(&mut self, request: ApiRequest<'_>) -> Result<HttpReply, Setback> {
        let (agent, url) = (&self.agent, |path| self.address.endpoint(path));
        let bearer = |token: &str| format!("Bearer {token}");
        self.receive(match request {
            ApiRequest::SignIn { client_id, client_secret } => agent
                .post(url("login"))
                .send_form([("client_id", client_id), ("client_secret", client_secret)]),
            ApiRequest::Query { token, json } => agent
                .post(url(RUN_QUERY))
                .header("Authorization", bearer(token))
                .content_type("application/json")
                .send(json),
            ApiRequest::SignOut { token } => {
                let request = agent.delete(url("logout")).header("Authorization", bearer(token));
                request.config().timeout_global(Some(LOGOUT_TIMEOUT)).build().call()
            }
        })
    }

    fn sleep(&mut self, wait: Duration) {
        thread::sleep(wait);
    }

    fn now(&self) -> Timestamp {
        Timestamp::now()
    }
}

impl Transport {
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        let needs_roots = settings.address.is_encrypted && settings.verifies_certificates();
        let (roots, unreadable_roots) =
            if needs_roots { trusted_roots() } else { (Vec::new(), None) };
        if let Some(cause) = unreadable_roots.as_ref().filter(|_| roots.is_empty()) {
            let fix = "set it to a PEM file of certificates that you may read, or unset it";
            return Err(Error::new(ErrorKind::Certificate, cause, fix));
        }
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but aws-lc is far more to build"
        )]
        let cryptography = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(cryptography)
            .disable_verification(!settings.verifies_certificates())
            .root_certs(RootCerts::Specific(Arc::new(roots)));
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .proxy(proxy::for_address(&settings.address)?)
            // A redirect would send the secret on to wherever it points.
            .max_redirects(0)
            .http_status_as_error(false)
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .timeout_global(Some(settings.timeout))
            // A server may close an idle connection between two calls, and reusing it would then
            // waste an attempt.
            .max_idle_connections(0)
            .user_agent(concat!("looker-events/", env!("CARGO_PKG_VERSION")));
        Ok(Self {
            agent: config.build().new_agent(),
            address: settings.address.clone(),
            unreadable_roots,
        })
    }

    fn receive(&self, response: Result<Response<Body>, ureq::Error>) -> Result<HttpReply, Setback> {
        let response = response.map_err(|error| self.setback(error))?;
        let retry_after = response
            .headers()
            .get("Retry-After")
            .and_then(|header| waiting_time(header.to_str().ok()?));
        // Pages that are never written cost nothing, and a block this large goes back to the system
        // when it is freed. A buffer that grew in steps would fragment the heap.
        let (status, mut body) =
            (response.status().as_u16(), Vec::with_capacity(MOST_REPLY_BYTES / 2));
        let mut reader = response.into_body().into_reader().take(MOST_REPLY_BYTES as u64);
        if reader.read_to_end(&mut body).map_err(|error| self.setback(error.into()))?
            == MOST_REPLY_BYTES
        {
            let cause = format!("a reply is larger than {} MiB", MOST_REPLY_BYTES >> 20);
            return Err(Setback::TooMuch(Error::unavailable(cause)));
        }
        Ok(HttpReply { status, retry_after, body })
    }

    fn setback(&self, error: ureq::Error) -> Setback {
        let base = &self.address.base;
        let tls_error = match &error {
            ureq::Error::Rustls(error) => Some(error),
            ureq::Error::Io(error) => error.get_ref().and_then(|inner| inner.downcast_ref()),
            _ => None,
        };
        let (kind, cause): (fn(Error) -> Setback, _) = match (tls_error, &error) {
            (Some(rustls::Error::InvalidCertificate(reason)), _) => {
                let note = self.unreadable_roots.iter().map(|cause| format!(", and {cause}"));
                let note: String = note.collect();
                (
                    Setback::Final,
                    untrusted(base, reason).map_cause(|cause| format!("{cause}{note}")),
                )
            }
            (Some(rustls::Error::InvalidMessage(_)), _) => {
                (Setback::Final, wrong_address(format!("{base} does not speak TLS")))
            }
            // ureq gives the proxy's status only as text.
            (_, ureq::Error::ConnectProxyFailed(reason)) if reason.contains("407") => {
                (Setback::Final, proxy_refusal())
            }
            (_, ureq::Error::Timeout(ureq::Timeout::Connect | ureq::Timeout::Resolve)) => {
                (temporary, Error::unavailable(format!("connecting to {base} timed out")))
            }
            (_, ureq::Error::Timeout(_)) => {
                (Setback::TooMuch, Error::unavailable("a call timed out"))
            }
            (_, ureq::Error::Io(error)) if error.kind() == io::ErrorKind::TimedOut => {
                (Setback::TooMuch, Error::unavailable("a call timed out"))
            }
            _ => {
                (temporary, Error::unavailable(format!("the connection to {base} failed: {error}")))
            }
        };
        kind(cause.caused_by(error.into_io()))
    }
}

fn temporary(error: Error) -> Setback {
    Setback::Temporary(error, None)
}

fn untrusted(base: &str, reason: &rustls::CertificateError) -> Error {
    // rustls has no variant for this, and passes on the name that its verifier gives it.
    if format!("{reason:?}").contains("CaUsedAsEndEntity") {
        let cause = format!(
            "the certificate of {base} is marked as a certificate authority, as self-signed ones often are, \
             and rustls never accepts such a certificate from a server"
        );
        let fix = "create it again with `-addext basicConstraints=critical,CA:FALSE` and the host in \
            subjectAltName, and name that in SSL_CERT_FILE";
        return Error::new(ErrorKind::Certificate, cause, fix);
    }
    let cause = format!("the certificate of {base} is not trusted: {reason}");
    let fix = "check the host's name, or add its authority to the system's certificates, or name a \
        file of them in SSL_CERT_FILE";
    Error::new(ErrorKind::Certificate, cause, fix)
}

/// The trusted certificates, and the reason if `SSL_CERT_FILE` is set but could not be used.
fn trusted_roots() -> (Vec<Certificate<'static>>, Option<String>) {
    let found = rustls_native_certs::load_native_certs();
    let roots: Vec<_> =
        found.certs.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    let problem = match found.errors.first() {
        Some(error) => Some(format!("cannot be read ({error})")),
        None => roots.is_empty().then(|| "holds no certificate".to_owned()),
    };
    let file = env::var_os("SSL_CERT_FILE").zip(problem);
    (roots, file.map(|(file, problem)| format!("SSL_CERT_FILE {} {problem}", file.display())))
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
