//! A session with Looker's API: signing in, one try at a query, and what each status means.

use std::time::{Duration, Instant};

use serde_json::Value;

use super::error::{Error, ErrorKind};
use super::query::Query;
use super::reply::Page;
use super::settings::Settings;
use super::transport::{Answer, Setback, Transport, wrong_address};
use crate::REDACTED;

/// Both flags are off, or Looker would answer from its cache, with numbers formatted for people.
const RUN_QUERY: &str = "queries/run/json?cache=false&apply_formatting=false";
/// Any account may ask for this many rows.
const SURE_LIMIT: usize = 5000;
const MOST_MESSAGE_CHARACTERS: usize = 300;

/// It signs in when it has to, and out when it is dropped.
pub struct Client {
    settings: Settings,
    transport: Transport,
    /// Every token so far, so that none is shown. The last is in use while `fresh_until` holds.
    tokens: Vec<String>,
    fresh_until: Option<Instant>,
    /// Set once Looker has refused a larger one.
    most_rows: Option<usize>,
    pub queries: u64,
}

impl Client {
    pub fn new(settings: Settings) -> Result<Self, Error> {
        Ok(Self {
            transport: Transport::new(&settings)?,
            settings,
            tokens: Vec::new(),
            fresh_until: None,
            most_rows: None,
            queries: 0,
        })
    }

    pub fn try_query(&mut self, query: &Query) -> Result<Page, Setback> {
        self.send(query).map_err(|setback| match setback {
            Setback::Passing(cause, wait) => Setback::Passing(self.discreet(&cause), wait),
            other => other,
        })
    }

    fn send(&mut self, query: &Query) -> Result<Page, Setback> {
        let token = self.token()?;
        let query =
            Query { limit: query.limit.min(self.most_rows.unwrap_or(usize::MAX)), ..query.clone() };
        self.queries += 1;
        let answer = self.transport.post_json(
            &self.settings.address.endpoint(RUN_QUERY),
            &token,
            &query.to_json(),
        )?;
        match answer.status {
            200 => Page::check(answer.body, &query),
            401 => {
                self.fresh_until = None;
                Err(Setback::Passing(
                    "Looker keeps refusing its own token (401)".to_owned(),
                    Some(Duration::ZERO),
                ))
            }
            400 | 403 | 413 | 422 if query.limit > SURE_LIMIT => {
                self.most_rows = Some(SURE_LIMIT);
                Err(Setback::Passing(self.describe(&answer), Some(Duration::ZERO)))
            }
            403 | 404 => {
                let cause =
                    format!("the account may not query System Activity ({})", answer.status);
                Err(Error::new(
                    ErrorKind::Permission,
                    cause,
                    "give it a role with the see_system_activity permission",
                )
                .into())
            }
            _ => Err(self.setback(&answer)),
        }
    }

    fn token(&mut self) -> Result<String, Setback> {
        if let Some(token) = self
            .tokens
            .last()
            .filter(|_| self.fresh_until.is_some_and(|until| Instant::now() < until))
        {
            return Ok(token.clone());
        }
        let Settings { address, client_id, client_secret, .. } = &self.settings;
        let answer = self.transport.post_form(
            &address.endpoint("login"),
            [("client_id", client_id), ("client_secret", client_secret)],
        );
        // There is no asking for less here.
        let passing = |setback| {
            if let Setback::TooMuch(cause) = setback {
                Setback::Passing(cause, None)
            } else {
                setback
            }
        };
        let answer = answer.map_err(passing)?;
        let json: Value = serde_json::from_slice(&answer.body).unwrap_or_default();
        let is_token =
            |token: &&str| !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
        match (answer.status, json["access_token"].as_str().filter(is_token)) {
            (200, Some(token)) => {
                // A little early, since a query with a stale token is a call wasted.
                let lifetime =
                    Duration::from_secs(json["expires_in"].as_u64().unwrap_or(3600).min(24 * 3600));
                self.fresh_until = Some(Instant::now() + lifetime.mul_f64(0.9));
                self.tokens.push(token.to_owned());
                Ok(token.to_owned())
            }
            (401 | 404, _) => {
                let cause = format!(
                    "{} does not know this client ID and secret ({})",
                    address.base, answer.status
                );
                let fix = "check client_id and client_secret against the account's API key, and \
                    that base_url is the API's address";
                Err(Error::new(ErrorKind::Credentials, cause, fix).into())
            }
            (200, None) if answer.body.starts_with(b"{") => {
                Err(Setback::Passing("the reply to signing in has no token".to_owned(), None))
            }
            (200 | 403 | 405, _) => Err(wrong_address(format!(
                "{} does not answer as Looker's API does ({})",
                address.base, answer.status
            ))
            .into()),
            _ => Err(passing(self.setback(&answer))),
        }
    }

    /// For a status that means the same on every call.
    fn setback(&self, answer: &Answer) -> Setback {
        match answer.status {
            408 | 504 => Setback::TooMuch(self.describe(answer)),
            429 | 500..=599 => Setback::Passing(self.describe(answer), answer.retry_after),
            300..=399 => wrong_address(format!(
                "{} redirects elsewhere ({}), and no redirect is followed",
                self.settings.address.base, answer.status
            ))
            .into(),
            _ => Error::new(
                ErrorKind::Reply,
                self.describe(answer),
                "check that base_url is the address of Looker's API 4.0",
            )
            .into(),
        }
    }

    fn describe(&self, answer: &Answer) -> String {
        let json: Value = serde_json::from_slice(&answer.body).unwrap_or_default();
        let message =
            json["message"].as_str().map(|message| format!(": `{message}`")).unwrap_or_default();
        self.discreet(&format!("Looker answered {}{message}", answer.status))
    }

    /// A server may repeat what it was sent. A form would have its secret encoded, so all after the
    /// name goes too.
    fn discreet(&self, text: &str) -> String {
        let text = text
            .split_once("client_secret=")
            .map_or(text.to_owned(), |(before, _)| format!("{before}{REDACTED}"));
        let secrets = self
            .tokens
            .iter()
            .chain([&self.settings.client_secret])
            .filter(|secret| !secret.is_empty());
        secrets
            .fold(text, |text, secret| text.replace(secret, REDACTED))
            .chars()
            .take(MOST_MESSAGE_CHARACTERS)
            .collect()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        if let Some(token) = self.tokens.last().filter(|_| self.fresh_until.is_some()) {
            self.transport.delete(&self.settings.address.endpoint("logout"), token);
        }
    }
}
