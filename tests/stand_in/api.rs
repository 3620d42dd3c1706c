//! The API's endpoints, and the ways in which they are known to fail.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use serde_json::{Value, json};

use super::explore::{self, Quirks};
use super::history::History;
use super::http::{Request, Response, form};
use super::list;

pub const CLIENT_ID: &str = "stand-in";
pub const CLIENT_SECRET: &str = "not;a#real secret";

/// A fault to inject into one call.
#[derive(Clone, Debug)]
pub enum Fault {
    None,
    /// An error whose message repeats the request, as a careless server's might.
    Status(u16),
    RetryAfter(u16, u64),
    Redirect(String),
    /// The connection closes with no answer.
    Hangup,
    Delay(Duration),
    /// Only half of the body is sent.
    CutBody,
    /// The list ends normally after this many rows.
    EndsEarly(usize),
    /// This many rows are followed by a `looker_error` row.
    FailsAfter(usize),
    /// A 200 response with this text in place of the rows.
    Body(String),
    /// A 200 response with these bytes in place of the rows.
    Bytes(Vec<u8>),
    /// A response with this status and body.
    Refusal(u16, String),
    /// The token has expired.
    Expired,
}

/// Changes the instance before a query.
pub type Hook = Box<dyn FnMut(&mut History) + Send>;

#[derive(Default)]
pub struct Looker {
    pub history: History,
    pub quirks: Quirks,
    /// The rows of other Explores, such as `user`, in order of ID.
    pub lists: HashMap<&'static str, Vec<Value>>,
    pub lacks_permission: bool,
    /// A query with a larger limit is refused, in the way that the fault says.
    pub refuses_above: Option<(usize, Fault)>,
    /// Whether a query that was seen before gets its old rows, despite `cache=false`.
    pub forces_cache: bool,
    /// A query with more rows than this gets a 504 response.
    pub times_out_above: Option<usize>,
    /// The faults for the next calls to each endpoint, in order.
    pub login_faults: VecDeque<Fault>,
    pub query_faults: VecDeque<Fault>,
    pub before_query: Option<Hook>,

    pub logins: usize,
    pub queries: Vec<Value>,
    /// The tokens that are valid.
    pub tokens: Vec<String>,
    cache: HashMap<String, Vec<String>>,
}

impl Looker {
    pub fn with(events: impl IntoIterator<Item = looker_events::Event>) -> Self {
        let lists = ["user", "dashboard", "look", "group", "role"].map(|name| (name, Vec::new()));
        let mut looker = Self { lists: lists.into(), ..Self::default() };
        events.into_iter().for_each(|event| looker.history.add(&event));
        looker
    }

    pub(super) fn answer(&mut self, request: &Request) -> Response {
        let authorization =
            request.headers.get("authorization").and_then(|header| header.split_once(' '));
        let token = authorization
            .and_then(|(_, token)| self.tokens.iter().position(|valid| valid == token));
        match (request.method.as_str(), request.path.as_str(), token) {
            ("POST", "/api/4.0/login", _) => {
                let fault = self.login_faults.pop_front().unwrap_or(Fault::None);
                spoil(self.login(request), &fault, request)
            }
            // Google's Python SDK leaves the version out.
            ("DELETE", "/api/4.0/logout" | "/api/logout", Some(position)) => {
                self.tokens.remove(position);
                Response::json(204, "")
            }
            ("POST", "/api/4.0/queries/run/json", Some(_)) => {
                let fault = self.query_faults.pop_front().unwrap_or(Fault::None);
                spoil(self.query(request, &fault), &fault, request)
            }
            (_, "/api/4.0/logout" | "/api/4.0/queries/run/json", None) => {
                error(401, "Requires authentication.")
            }
            _ => error(404, "Not found"),
        }
    }

    fn login(&mut self, request: &Request) -> Response {
        let form = form(&request.body);
        let has = |key: &str, value: &str| form.get(key).is_some_and(|given| given == value);
        if !has("client_id", CLIENT_ID) || !has("client_secret", CLIENT_SECRET) {
            return error(404, "Not found");
        }
        self.logins += 1;
        self.tokens.push(format!("t0ken{}", self.logins));
        Response::json(
            200,
            json!({"access_token": self.tokens.last(), "token_type": "Bearer", "expires_in": 3600}),
        )
    }

    fn query(&mut self, request: &Request, fault: &Fault) -> Response {
        let query: Value = serde_json::from_str(&request.body).unwrap_or_default();
        self.queries.push(query.clone());
        self.before_query.iter_mut().for_each(|hook| hook(&mut self.history));
        if matches!(fault, Fault::Expired) {
            self.tokens.clear();
            return error(401, "Requires authentication.");
        }
        let view = query["view"].as_str().unwrap_or_default();
        let list = self.lists.get(view);
        let is_explore = query["model"] == "system__activity"
            && (list.is_some() || matches!(view, "event" | "event_attribute"));
        if self.lacks_permission || !is_explore {
            return error(404, "Not found");
        }
        if let Some((most, refusal)) = &self.refuses_above
            && explore::limit(&query) > *most
        {
            return spoil(Response::json(200, "[]"), refusal, request);
        }
        let rows = match list {
            Some(rows) => Ok(list::run(&query, rows, &self.quirks)),
            None => explore::run(&query, &self.history, &self.quirks),
        };
        let mut rows = match rows {
            Ok(rows) => rows,
            Err(message) => return error(400, &message),
        };
        if self.times_out_above.is_some_and(|most| rows.len() > most) {
            return Response::json(504, "<html>Gateway Timeout</html>");
        }
        if self.forces_cache || request.parameters.get("cache").is_none_or(|it| it != "false") {
            rows = self.cache.entry(request.body.clone()).or_insert(rows).clone();
        }
        if let Fault::EndsEarly(count) | Fault::FailsAfter(count) = fault {
            rows.truncate(*count);
            rows.extend(
                matches!(fault, Fault::FailsAfter(_))
                    .then(|| json!({"looker_error": "The database went away"}).to_string()),
            );
        }
        Response::json(200, format!("[{}]", rows.join(",")))
    }
}

fn spoil(response: Response, fault: &Fault, request: &Request) -> Response {
    match fault {
        Fault::Status(status) => error(
            *status,
            &format!("Cannot do {:?} {}", request.headers.get("authorization"), request.body),
        ),
        Fault::RetryAfter(status, seconds) => Response {
            headers: vec![("Retry-After", seconds.to_string())],
            ..error(*status, "Slow down")
        },
        Fault::Redirect(location) => {
            Response { headers: vec![("Location", location.clone())], ..Response::json(307, "") }
        }
        Fault::Hangup => Response::default(),
        Fault::Delay(delay) => Response { delay: *delay, ..response },
        Fault::CutBody => Response { cut_at: Some(response.body.len() / 2), ..response },
        Fault::Body(body) => Response::json(200, body),
        Fault::Bytes(body) => Response { body: body.clone(), ..Response::json(200, "") },
        Fault::Refusal(status, body) => Response::json(*status, body),
        Fault::None | Fault::EndsEarly(_) | Fault::FailsAfter(_) | Fault::Expired => response,
    }
}

fn error(status: u16, message: &str) -> Response {
    Response::json(status, json!({"message": message, "documentation_url": "https://example.com/"}))
}
