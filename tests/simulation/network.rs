//! The network between one pull and the instance. Calls can fail, and the instance keeps changing
//! between them.

use std::time::Duration;

use jiff::Timestamp;
use serde_json::{Value, json};

use super::dice::Dice;
use super::explore;
use super::instance::Instance;
use crate::pull::Error;
use crate::pull::wire::{ApiRequest, HttpReply, Setback, Wire};

/// A pull accepts the third empty reply in a row, because no query could show that it is wrong.
const MOST_CUT_TO_NOTHING: u32 = 2;

pub struct Network<'a> {
    instance: &'a mut Instance,
    dice: &'a mut Dice,
    /// The probability that a call fails.
    failure_rate: f64,
    /// The probability that the instance changes before a call.
    change_rate: f64,
    refuses_streaming: bool,
    times_out_above: usize,
    /// The number of replies that were truncated to no rows since the last complete reply with
    /// rows.
    cut_to_nothing: u32,
    calls: u32,
}

impl<'a> Network<'a> {
    pub fn new(instance: &'a mut Instance, dice: &'a mut Dice, is_calm: bool) -> Self {
        let cap = dice.pick(&[None, None, Some(1), Some(3), Some(10)]);
        let on_numbers_only = dice.chance(0.5);
        instance.quirks.cap = cap.filter(|_| !on_numbers_only);
        instance.quirks.cap_on_numbers = cap;
        let mut level = |levels: &[f64]| if is_calm { 0.0 } else { dice.pick(levels) };
        let (failure_rate, change_rate) = (level(&[0.0, 0.1, 0.4]), level(&[0.0, 0.1, 0.3]));
        let (refuses_streaming, times_out_above) = (dice.chance(0.2), dice.pick(&[25, 999, 999]));
        Self {
            instance,
            dice,
            failure_rate,
            change_rate,
            refuses_streaming,
            times_out_above,
            cut_to_nothing: 0,
            calls: 0,
        }
    }

    fn query(&mut self, query: &Value) -> Result<HttpReply, Setback> {
        if self.dice.chance(self.change_rate) {
            self.instance.pass(self.dice.below(2), self.dice);
            if self.dice.chance(0.5) {
                self.instance.prune_somewhat(self.dice);
            }
        }
        if !matches!(query["view"].as_str(), Some("event" | "event_attribute")) {
            return answer(200, "[]");
        }
        if self.refuses_streaming && query["limit"] == "-1" {
            return answer(self.dice.pick(&[400, 403, 422]), json!({"message": "No."}));
        }
        let mut rows = explore::run(query, &self.instance.history, &self.instance.quirks).unwrap();
        if rows.len() > self.times_out_above {
            return answer(504, "");
        }
        let kept = self.dice.below(rows.len() as u64 + 1) as usize;
        match if self.dice.chance(self.failure_rate) { self.dice.below(6) } else { 6 } {
            0 => return answer(self.dice.pick(&[400, 401, 404, 429, 500, 503, 504]), ""),
            1 => return Err(Setback::Temporary(Error::unavailable("hung up"), None)),
            2 => return answer(200, format!("[{}", rows[..kept].join(","))),
            3 => drop(rows.splice(kept.., [json!({"looker_error": "Gone."}).to_string()])),
            4 | 5 if kept > 0 => rows.truncate(kept),
            4 | 5 if self.cut_to_nothing < MOST_CUT_TO_NOTHING => {
                self.cut_to_nothing += 1;
                rows.clear();
            }
            _ if rows.is_empty() => {}
            _ => self.cut_to_nothing = 0,
        }
        answer(200, format!("[{}]", rows.join(",")))
    }
}

impl Wire for Network<'_> {
    fn call(&mut self, request: ApiRequest<'_>) -> Result<HttpReply, Setback> {
        self.calls += 1;
        assert!(self.calls < 10_000, "the pull does not end");
        match request {
            ApiRequest::SignIn { .. } if self.dice.chance(self.failure_rate) => answer(200, ""),
            ApiRequest::SignIn { .. } => answer(200, json!({"access_token": "t0ken"})),
            ApiRequest::Query { json, .. } => self.query(&serde_json::from_str(json).unwrap()),
            ApiRequest::SignOut { .. } => answer(204, ""),
        }
    }

    fn sleep(&mut self, _: Duration) {}

    fn now(&self) -> Timestamp {
        self.instance.moment_in(0)
    }
}

fn answer(status: u16, body: impl ToString) -> Result<HttpReply, Setback> {
    Ok(HttpReply { status, retry_after: None, body: body.to_string().into_bytes() })
}
