//! A session with Looker's API: signing in, one attempt at a query, and what each status means.
//!
//! Not every account may use every [`RowLimit`], so the client moves down to the next once Looker has
//! refused one. The archive remembers where it ended, and the next pull starts there. That pull asks
//! for no limit just once, and only after a reply has been cut, in case the account has since been
//! given the permission.

use std::time::{Duration, Instant};

use jiff::Timestamp;
use serde_json::Value;

use super::call::Call;
use super::query::EventQuery;
use super::reply::{Page, Unusable};
use super::settings::Settings;
use super::wire::{ApiRequest, CHECK_PORT, HttpReply, Setback, Wire, proxy_refusal, wrong_address};
use crate::REDACTED;
use crate::archive::manifest::RowLimit;
use crate::archive::store::{Error, ErrorKind};
use crate::export::LOOKER_ERROR;
use crate::schema::advice::{Message, Setting};

/// Any account may ask for this many rows.
pub const SURE_LIMIT: usize = 5000;
const MOST_MESSAGE_CHARACTERS: usize = 500;

/// Signs in when a query needs a token, and signs out when it is dropped.
pub struct Client<'a> {
    settings: &'a Settings,
    pub wire: &'a mut dyn Wire,
    on_call: &'a mut dyn FnMut(&Call),
    /// Every token so far, so that all can be masked. The last is in use until `fresh_until`.
    tokens: Vec<String>,
    fresh_until: Option<Timestamp>,
    limit: RowLimit,
    trial: Trial,
    /// The limit that the previous pull ended with.
    remembered: RowLimit,
    may_retry_unlimited: bool,
    /// Whether a query has worked. From then on, a refusal is probably temporary.
    has_worked: bool,
    pub queries: u64,
}

/// What is known about the current [`RowLimit`].
#[derive(Clone, Copy, PartialEq)]
enum Trial {
    Untried,
    /// One more failure will be taken for a refusal.
    Doubtful,
    Works,
}

impl<'a> Client<'a> {
    pub fn new(
        settings: &'a Settings,
        wire: &'a mut dyn Wire,
        on_call: &'a mut dyn FnMut(&Call),
        remembered: RowLimit,
    ) -> Self {
        Self {
            settings,
            wire,
            on_call,
            tokens: Vec::new(),
            fresh_until: None,
            limit: remembered,
            trial: Trial::Untried,
            remembered,
            may_retry_unlimited: remembered != RowLimit::Unlimited,
            has_worked: false,
            queries: 0,
        }
    }

    /// One attempt at a query of events or attributes.
    pub fn try_query(&mut self, query: &EventQuery) -> Result<Page, Setback> {
        let query = EventQuery {
            limit: if self.limit == RowLimit::Sure {
                query.limit.min(SURE_LIMIT)
            } else {
                query.limit
            },
            streams: query.streams && self.limit == RowLimit::Unlimited,
            ..query.clone()
        };
        let call = Call {
            events: query.events.clone(),
            after_attribute: query.after_attribute,
            is_descending: query.is_descending,
            limit: Some(query.sent_limit()),
            target: query.explore(),
            ..Call::default()
        };
        let parse = |client: &mut Self, answer| client.page(answer, &query);
        let page =
            self.run_query(&query.to_json(self.nonce()), call, parse, |page| page.rows.len())?;
        if self.is_on_trial(&query) && !page.rows.is_empty() {
            self.trial = Trial::Works;
        }
        Ok(page)
    }

    /// One attempt at a query of any other Explore.
    pub fn try_list(
        &mut self,
        explore: &'static str,
        json: &str,
        limit: usize,
    ) -> Result<Vec<Value>, Setback> {
        let call = Call { target: explore, limit: Some(limit as i64), ..Call::default() };
        self.run_query(json, call, |client, answer| client.list(&answer), Vec::len)
    }

    /// A number that differs for each query, in this run and in any other.
    pub fn nonce(&self) -> u64 {
        self.wire.now().as_microsecond().unsigned_abs() + self.queries
    }

    fn run_query<T>(
        &mut self,
        json: &str,
        mut call: Call,
        parse: impl FnOnce(&mut Self, HttpReply) -> Result<T, Setback>,
        count_rows: impl Fn(&T) -> usize,
    ) -> Result<T, Setback> {
        let token = self.token()?;
        self.queries += 1;
        let answer = self.call(ApiRequest::Query { token: &token, json }, &mut call);
        let result = answer.and_then(|answer| parse(self, answer));
        call.rows = result.as_ref().ok().map(|rows| count_rows(rows) as u64);
        (self.on_call)(&call);
        self.has_worked |= result.is_ok();
        result
    }

    fn list(&mut self, answer: &HttpReply) -> Result<Vec<Value>, Setback> {
        if answer.status != 200 {
            return Err(self.query_setback(answer));
        }
        let reply = serde_json::from_str(&String::from_utf8_lossy(&answer.body));
        let message = |object: &Value, key: &str| match &object[key] {
            Value::Null => None,
            Value::String(text) => Some(text.clone()),
            other => Some(other.to_string()),
        };
        let message = match reply.unwrap_or_default() {
            Value::Array(rows) => match rows.iter().find_map(|row| message(row, LOOKER_ERROR)) {
                None => return Ok(rows),
                found => found,
            },
            alone => message(&alone, LOOKER_ERROR).or_else(|| message(&alone, "message")),
        };
        Err(message.map_or_else(Setback::cut_short, |message| self.query_failed(&message)))
    }

    fn query_failed(&self, message: &str) -> Setback {
        Setback::temporary(self.without_secrets(&format!("the query failed: `{message}`")))
    }

    /// For a status that means the same for every query.
    fn query_setback(&mut self, answer: &HttpReply) -> Setback {
        match answer.status {
            401 => self.expire_token(),
            403 | 404 => {
                let fix = "if that is about access, give the account a role that has a model set \
                    and the see_system_activity permission";
                let error = Error::new(ErrorKind::Permission, self.describe(answer), fix);
                self.final_until_one_has_worked(error)
            }
            _ => self.setback(answer),
        }
    }

    fn expire_token(&mut self) -> Setback {
        self.fresh_until = None;
        let error = Error::unavailable("Looker keeps refusing its own token (401)");
        Setback::Temporary(error, Some(Duration::ZERO))
    }

    /// Whether `query` uses a limit that Looker may refuse, and that has not worked yet.
    fn is_on_trial(&self, query: &EventQuery) -> bool {
        let uses_limit = match self.limit {
            RowLimit::Unlimited => query.streams,
            RowLimit::AnyNumber | RowLimit::Sure => query.limit > SURE_LIMIT,
        };
        uses_limit && self.trial != Trial::Works
    }

    /// For a query of many rows that has failed, or has come back empty where there are rows.
    pub fn doubt_limit(&mut self) {
        match self.trial {
            Trial::Untried => self.trial = Trial::Doubtful,
            Trial::Doubtful => self.lower_limit(),
            Trial::Works => {}
        }
    }

    /// An account that may not use one limit probably may not use the next either.
    fn lower_limit(&mut self) {
        self.trial = Trial::Doubtful;
        self.limit = match self.limit {
            RowLimit::Unlimited => self.remembered.max(RowLimit::AnyNumber),
            RowLimit::AnyNumber | RowLimit::Sure => RowLimit::Sure,
        };
    }

    /// For a reply that was cut. Returns whether the next query will try a higher limit.
    pub fn retry_unlimited(&mut self) -> bool {
        if self.may_retry_unlimited {
            (self.limit, self.trial) = (RowLimit::Unlimited, Trial::Doubtful);
        }
        std::mem::take(&mut self.may_retry_unlimited)
    }

    /// The limit that the next pull should start with.
    pub fn limit_to_remember(&self) -> RowLimit {
        if self.trial == Trial::Works { self.limit } else { self.limit.max(self.remembered) }
    }

    fn call(&mut self, request: ApiRequest<'_>, call: &mut Call) -> Result<HttpReply, Setback> {
        let start = Instant::now();
        let answer = self.wire.call(request);
        call.took = start.elapsed();
        call.status = answer.as_ref().ok().map(|answer| answer.status);
        answer
    }

    fn page(&mut self, answer: HttpReply, query: &EventQuery) -> Result<Page, Setback> {
        let is_on_trial = self.is_on_trial(query);
        let (setback, may_be_refusal) = match answer.status {
            200 => match Page::parse(answer.body, query) {
                Ok(page) => return Ok(page),
                Err(Unusable::Other(setback)) => (setback, false),
                Err(Unusable::Failed(message)) => (self.query_failed(&message), true),
            },
            403 | 413 | 422 if is_on_trial => {
                self.lower_limit();
                return Err(Setback::Temporary(self.refusal(&answer), Some(Duration::ZERO)));
            }
            // These are about the token, the proxy, the time or the rate, and never about the limit.
            401 | 407 | 408 | 429 | 502..=504 => (self.query_setback(&answer), false),
            _ => (self.query_setback(&answer), true),
        };
        if is_on_trial && may_be_refusal {
            self.doubt_limit();
        }
        Err(setback)
    }

    fn token(&mut self) -> Result<String, Setback> {
        let is_fresh = self.fresh_until.is_some_and(|until| self.wire.now() < until);
        match self.tokens.last().filter(|_| is_fresh) {
            Some(token) => Ok(token.clone()),
            // Signing in cannot ask for less.
            None => self.sign_in().map_err(|setback| match setback {
                Setback::TooMuch(error) => Setback::Temporary(error, None),
                other => other,
            }),
        }
    }

    fn sign_in(&mut self) -> Result<String, Setback> {
        let Settings { address, client_id, client_secret, .. } = self.settings;
        let mut call = Call { target: "login", ..Call::default() };
        let answer = self.call(ApiRequest::SignIn { client_id, client_secret }, &mut call);
        (self.on_call)(&call);
        let answer = answer?;

        let json: Value = serde_json::from_slice(&answer.body).unwrap_or_default();
        let is_token =
            |token: &&str| !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
        let may_be_lookers = matches!(answer.body.trim_ascii(), [] | [b'{', ..]);
        Err(match (answer.status, json["access_token"].as_str().filter(is_token)) {
            (200, Some(token)) => {
                // A little early, since a query with a stale token wastes a call.
                let seconds = json["expires_in"].as_u64().unwrap_or(3600).min(24 * 3600);
                let lifetime = Duration::from_secs(seconds).mul_f64(0.9);
                self.fresh_until = self.wire.now().checked_add(lifetime).ok();
                self.tokens.push(token.to_owned());
                return Ok(token.to_owned());
            }
            (status @ (401 | 404), _) => {
                let cause =
                    format!("{} does not know this client ID and secret ({status})", address.base);
                let fix = "check client_id and client_secret against the account's API key, and \
                    that base_url is the API's address";
                self.final_until_one_has_worked(Error::new(ErrorKind::Credentials, cause, fix))
            }
            (200 | 204, None) if may_be_lookers => {
                Setback::temporary("the reply to signing in has no token")
            }
            // A page of HTML comes from a wrong port, but also from Looker during maintenance.
            (200, None) => {
                let cause = format!(
                    "signing in at {} returned a web page, perhaps about maintenance, and no token",
                    address.base
                );
                Setback::Temporary(wrong_address(cause), None)
            }
            (403 | 405, _) => {
                let cause =
                    format!("signing in at {} failed: {}", address.base, self.describe(&answer));
                let fix = format!(
                    "check that Looker's IP allowlist admits this machine to the API, and {CHECK_PORT}"
                );
                self.final_until_one_has_worked(Error::new(ErrorKind::Address, cause, fix))
            }
            _ => self.setback(&answer),
        })
    }

    /// For a status that means the same on every call.
    fn setback(&self, answer: &HttpReply) -> Setback {
        match answer.status {
            407 => Setback::Final(proxy_refusal()),
            408 | 504 => Setback::TooMuch(Error::unavailable(self.describe(answer))),
            429 => {
                let fix = "Looker is limiting the rate of calls, so pull again later; the next pull \
                    continues from here";
                let error = Error::new(ErrorKind::Unavailable, self.describe(answer), fix);
                match answer.retry_after {
                    Some(wait) => Setback::Temporary(error, Some(wait)),
                    None => Setback::Throttled(error),
                }
            }
            500..=599 => {
                Setback::Temporary(Error::unavailable(self.describe(answer)), answer.retry_after)
            }
            300..=399 => Setback::Final(wrong_address(format!(
                "{} redirects elsewhere ({}), and no redirect is followed",
                self.settings.address.base, answer.status
            ))),
            _ => self.final_until_one_has_worked(self.refusal(answer)),
        }
    }

    fn final_until_one_has_worked(&self, error: Error) -> Setback {
        if self.has_worked { Setback::Temporary(error, None) } else { Setback::Final(error) }
    }

    fn refusal(&self, answer: &HttpReply) -> Error {
        let fix = match lookers_message(answer) {
            Some(_) => Message::from(Setting::OnCall) + " shows the call that Looker refused",
            None => "check that base_url is the address of Looker's API 4.0".into(),
        };
        Error::new(ErrorKind::Reply, self.describe(answer), fix)
    }

    fn describe(&self, answer: &HttpReply) -> String {
        self.without_secrets(&match lookers_message(answer) {
            Some(words) => format!("Looker answered {}: `{words}`", answer.status),
            None => format!("the server answered {}", answer.status),
        })
    }

    /// A server may echo the request. In a form the secret is encoded and would not be recognized, so
    /// everything after its key is masked too.
    fn without_secrets(&self, text: &str) -> String {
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

/// The message of an error, and the details that a 422 gives for each field.
fn lookers_message(answer: &HttpReply) -> Option<String> {
    let json: Value = serde_json::from_slice(&answer.body).ok()?;
    let detail = |error: &Value| {
        let words = ["field", "message"].into_iter().filter_map(|key| error[key].as_str());
        words.collect::<Vec<_>>().join(": ")
    };
    let details = json["errors"].as_array().into_iter().flatten().map(detail);
    let words: Vec<String> =
        json["message"].as_str().map(str::to_owned).into_iter().chain(details).collect();
    (!words.is_empty()).then(|| words.join("; "))
}

impl Drop for Client<'_> {
    fn drop(&mut self) {
        if let Some(token) = self.tokens.pop().filter(|_| self.fresh_until.is_some()) {
            let mut call = Call { target: "logout", ..Call::default() };
            let _ = self.call(ApiRequest::SignOut { token: &token }, &mut call);
            // A second panic would abort.
            if !std::thread::panicking() {
                (self.on_call)(&call);
            }
        }
    }
}
