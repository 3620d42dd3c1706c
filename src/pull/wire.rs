//! The network and the clock, as a pull uses them. The simulation replaces both.

use std::time::Duration;

use jiff::Timestamp;

use crate::archive::store::{Error, ErrorKind};

pub const MOST_REPLY_BYTES: usize = 128 << 20;

pub trait Wire {
    fn call(&mut self, request: ApiRequest<'_>) -> Result<HttpReply, Setback>;
    fn sleep(&mut self, wait: Duration);
    fn now(&self) -> Timestamp;
}

#[derive(Clone, Copy)]
pub enum ApiRequest<'a> {
    SignIn { client_id: &'a str, client_secret: &'a str },
    Query { token: &'a str, json: &'a str },
    SignOut { token: &'a str },
}

pub struct HttpReply {
    pub status: u16,
    pub retry_after: Option<Duration>,
    pub body: Vec<u8>,
}

/// Why a call gave no result. Each variant holds the error that ends the pull if retries fail too.
pub enum Setback {
    /// The same call may work later. If Looker said how long to wait, that is the second field.
    Temporary(Error, Option<Duration>),
    /// Looker is limiting the rate of calls, and did not say how long to wait. Asking for less would
    /// only take more calls.
    Throttled(Error),
    /// The call took too long or its reply was too large, so the next should ask for less.
    TooMuch(Error),
    /// A retry cannot help.
    Final(Error),
}

impl Setback {
    pub fn temporary(cause: impl Into<String>) -> Self {
        Self::Temporary(Error::unavailable(cause), None)
    }

    pub fn cut_short() -> Self {
        Self::temporary("a reply was cut short, or is not a list of rows")
    }
}

pub const CHECK_PORT: &str = "check the host and the port in base_url: older and self-hosted \
    instances serve the API on port 19999, and others on 443";

pub fn wrong_address(cause: String) -> Error {
    Error::new(ErrorKind::Address, cause, CHECK_PORT)
}

pub fn proxy_refusal() -> Error {
    let fix = "put its user and password in HTTPS_PROXY, as in http://USER:PASSWORD@HOST:PORT, or \
        name Looker's host in NO_PROXY";
    Error::new(ErrorKind::Settings, "the proxy demands valid credentials (407)", fix)
}
