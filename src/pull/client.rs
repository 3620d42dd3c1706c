//! A session with Looker's API: signing in, one try at a query, and what each status means.

use std::time::{Duration, Instant};

use jiff::Timestamp;
use serde_json::Value;

use super::call::Call;
use super::error::{Error, ErrorKind};
use super::query::Query;
use super::reply::{Page, Unusable};
use super::settings::Settings;
use super::wire::{Answer, Request, Setback, Wire, wrong_address};
use crate::REDACTED;
use crate::advice::{Message, Setting};

/// Any account may ask for this many rows.
pub const SURE_LIMIT: usize = 5000;
const MOST_MESSAGE_CHARACTERS: usize = 500;

/// It signs in when it has to, and out when it is dropped.
pub struct Client<'a> {
    settings: &'a Settings,
    pub wire: &'a mut dyn Wire,
    on_call: &'a mut dyn FnMut(&Call),
    /// Every token so far, so that none is shown. The last is in use while `fresh_until` holds.
    tokens: Vec<String>,
    fresh_until: Option<Timestamp>,
    streaming: Streaming,
    /// Set once Looker has refused a larger one.
    most_rows: Option<usize>,
    /// Whether a query has worked. From then on, a refusal is more likely to pass than to be meant.
    has_worked: bool,
    pub queries: u64,
}

/// What is known of the limit -1, which not every account may use.
#[derive(Clone, Copy, PartialEq)]
enum Streaming {
    Untried,
    /// It has failed once, in a way that may pass.
    Doubtful,
    Works,
    Refused,
}

impl<'a> Client<'a> {
    pub fn new(
        settings: &'a Settings,
        wire: &'a mut dyn Wire,
        on_call: &'a mut dyn FnMut(&Call),
    ) -> Self {
        Self {
            settings,
            wire,
            on_call,
            tokens: Vec::new(),
            fresh_until: None,
            streaming: Streaming::Untried,
            most_rows: None,
            has_worked: false,
            queries: 0,
        }
    }

    pub fn try_query(&mut self, query: &Query) -> Result<Page, Setback> {
        let token = self.token()?;
        let query = Query {
            limit: query.limit.min(self.most_rows.unwrap_or(usize::MAX)),
            streams: query.streams && self.streaming != Streaming::Refused,
            ..query.clone()
        };
        let mut call = Call {
            events: query.events.clone(),
            after_attribute: query.after_attribute,
            is_descending: query.is_descending,
            limit: Some(query.sent_limit()),
            ..Call::to(query.explore())
        };
        self.queries += 1;
        let answer = self.call(Request::Query { token: &token, json: &query.to_json() }, &mut call);
        let page = answer.and_then(|answer| self.page(answer, &query));
        call.rows = page.as_ref().ok().map(|page| page.rows.len() as u64);
        (self.on_call)(&call);

        self.has_worked |= page.is_ok();
        if query.streams && call.rows > Some(0) {
            self.streaming = Streaming::Works;
        }
        page
    }

    /// One try at any other Explore, for at most [`SURE_LIMIT`] rows.
    pub fn try_list(&mut self, explore: &'static str, json: &str) -> Result<Vec<Value>, Setback> {
        let token = self.token()?;
        let mut call = Call { limit: Some(SURE_LIMIT as i64), ..Call::to(explore) };
        self.queries += 1;
        let answer = self.call(Request::Query { token: &token, json }, &mut call);
        let rows = answer.and_then(|answer| self.list(&answer));
        call.rows = rows.as_ref().ok().map(|rows| rows.len() as u64);
        (self.on_call)(&call);
        rows
    }

    fn list(&mut self, answer: &Answer) -> Result<Vec<Value>, Setback> {
        match answer.status {
            200 => serde_json::from_str(&String::from_utf8_lossy(&answer.body))
                .ok()
                .filter(|rows: &Vec<Value>| rows.iter().all(|it| it["looker_error"].is_null()))
                .ok_or_else(|| Setback::passing("the query failed, or its result was cut short")),
            401 => Err(self.expire_token()),
            400 | 403 | 404 | 422 => {
                let fix =
                    "check that this instance has that Explore, and that the account may see it";
                Err(Error::new(ErrorKind::Permission, self.describe(answer), fix).into())
            }
            _ => Err(self.setback(answer)),
        }
    }

    fn expire_token(&mut self) -> Setback {
        self.fresh_until = None;
        let error = Error::unavailable("Looker keeps refusing its own token (401)");
        Setback::Passing(error, Some(Duration::ZERO))
    }

    /// For a query with the limit -1 that has failed, or has come back empty where there are rows.
    pub fn doubt_streaming(&mut self) {
        self.streaming = match self.streaming {
            Streaming::Untried => Streaming::Doubtful,
            Streaming::Doubtful | Streaming::Refused => Streaming::Refused,
            Streaming::Works => Streaming::Works,
        }
    }

    fn call(&mut self, request: Request<'_>, call: &mut Call) -> Result<Answer, Setback> {
        let start = Instant::now();
        let answer = self.wire.call(request);
        call.took = start.elapsed();
        call.status = answer.as_ref().ok().map(|answer| answer.status);
        answer
    }

    fn page(&mut self, answer: Answer, query: &Query) -> Result<Page, Setback> {
        let at_once = |error| Setback::Passing(error, Some(Duration::ZERO));
        let is_on_trial = query.streams && self.streaming != Streaming::Works;
        if is_on_trial && matches!(answer.status, 400 | 404 | 500) {
            self.doubt_streaming();
        }
        Err(match answer.status {
            200 => match Page::parse(answer.body, query) {
                Ok(page) => return Ok(page),
                Err(Unusable::Other(setback)) => setback,
                Err(Unusable::Failed(message)) => {
                    if is_on_trial {
                        self.doubt_streaming();
                    }
                    Setback::passing(self.discreet(&format!("the query failed: `{message}`")))
                }
            },
            401 => self.expire_token(),
            403 | 413 | 422 if is_on_trial => {
                self.streaming = Streaming::Refused;
                at_once(self.refusal(&answer))
            }
            400 | 403 | 413 | 422 if !query.streams && query.limit > SURE_LIMIT => {
                self.most_rows = Some(SURE_LIMIT);
                at_once(self.refusal(&answer))
            }
            403 | 404 => {
                let fix = "if that is about access, give the account a role that has a model set \
                    and the see_system_activity permission";
                self.final_until_one_has_worked(Error::new(
                    ErrorKind::Permission,
                    self.describe(&answer),
                    fix,
                ))
            }
            _ => self.setback(&answer),
        })
    }

    fn token(&mut self) -> Result<String, Setback> {
        let is_fresh = self.fresh_until.is_some_and(|until| self.wire.now() < until);
        match self.tokens.last().filter(|_| is_fresh) {
            Some(token) => Ok(token.clone()),
            // There is no asking for less here.
            None => self.sign_in().map_err(|setback| match setback {
                Setback::TooMuch(error) => Setback::Passing(error, None),
                other => other,
            }),
        }
    }

    fn sign_in(&mut self) -> Result<String, Setback> {
        let Settings { address, client_id, client_secret, .. } = self.settings;
        let mut call = Call::to("login");
        let answer = self.call(Request::SignIn { client_id, client_secret }, &mut call);
        (self.on_call)(&call);
        let answer = answer?;

        let json: Value = serde_json::from_slice(&answer.body).unwrap_or_default();
        let is_token =
            |token: &&str| !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
        let may_be_lookers = matches!(answer.body.trim_ascii(), [] | [b'{', ..]);
        Err(match (answer.status, json["access_token"].as_str().filter(is_token)) {
            (200, Some(token)) => {
                // A little early, since a query with a stale token is a call wasted.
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
                Setback::passing("the reply to signing in has no token")
            }
            (200 | 403 | 405, _) => {
                let cause =
                    format!("signing in at {} failed: {}", address.base, self.describe(&answer));
                self.final_until_one_has_worked(wrong_address(cause))
            }
            _ => self.setback(&answer),
        })
    }

    /// For a status that means the same on every call.
    fn setback(&self, answer: &Answer) -> Setback {
        match answer.status {
            408 | 504 => Setback::TooMuch(Error::unavailable(self.describe(answer))),
            429 | 500..=599 => {
                Setback::Passing(Error::unavailable(self.describe(answer)), answer.retry_after)
            }
            300..=399 => Setback::Final(wrong_address(format!(
                "{} redirects elsewhere ({}), and no redirect is followed",
                self.settings.address.base, answer.status
            ))),
            _ => self.final_until_one_has_worked(self.refusal(answer)),
        }
    }

    fn final_until_one_has_worked(&self, error: Error) -> Setback {
        if self.has_worked { Setback::Passing(error, None) } else { Setback::Final(error) }
    }

    fn refusal(&self, answer: &Answer) -> Error {
        let fix = match lookers_words(answer) {
            Some(_) => Message::from(Setting::OnCall) + " shows the call that Looker refused",
            None => "check that base_url is the address of Looker's API 4.0".into(),
        };
        Error::new(ErrorKind::Reply, self.describe(answer), fix)
    }

    fn describe(&self, answer: &Answer) -> String {
        self.discreet(&match lookers_words(answer) {
            Some(words) => format!("Looker answered {}: `{words}`", answer.status),
            None => format!("the server answered {}", answer.status),
        })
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

/// The message of an error, and what a 422 adds on each field.
fn lookers_words(answer: &Answer) -> Option<String> {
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
            let mut call = Call::to("logout");
            let _ = self.call(Request::SignOut { token: &token }, &mut call);
            // A second panic would abort.
            if !std::thread::panicking() {
                (self.on_call)(&call);
            }
        }
    }
}
