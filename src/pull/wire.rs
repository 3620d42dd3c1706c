//! All that a pull needs of the world besides its folder. A simulation puts its own in its place.

use std::time::Duration;

use jiff::Timestamp;

use super::error::{Error, ErrorKind};

pub const MOST_REPLY_BYTES: usize = 128 << 20;

pub trait Wire {
    fn call(&mut self, request: Request<'_>) -> Result<Answer, Setback>;
    fn sleep(&mut self, wait: Duration);
    fn now(&self) -> Timestamp;
}

#[derive(Clone, Copy)]
pub enum Request<'a> {
    SignIn { client_id: &'a str, client_secret: &'a str },
    Query { token: &'a str, json: &'a str },
    SignOut { token: &'a str },
}

pub struct Answer {
    pub status: u16,
    pub retry_after: Option<Duration>,
    pub body: Vec<u8>,
}

/// Why a call gave no result. Each holds the error with which the pull ends if it stays so.
pub enum Setback {
    /// It may work later, after the time that Looker asks for, if it does.
    Passing(Error, Option<Duration>),
    /// It took too long or gave too much, so the next call should ask for less.
    TooMuch(Error),
    Final(Error),
}

impl Setback {
    pub fn cut_short() -> Self {
        Self::passing("a reply was cut short, or is not a list of rows")
    }

    pub fn passing(cause: impl Into<String>) -> Self {
        Self::Passing(Error::unavailable(cause), None)
    }
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Final(error)
    }
}

pub fn wrong_address(cause: String) -> Error {
    let fix = "check the host and the port in base_url: older and self-hosted instances serve \
        the API on port 19999, and others on 443";
    Error::new(ErrorKind::Address, cause, fix)
}
