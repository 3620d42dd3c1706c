//! Who acted, in words.

use super::entry::is_same_heading;
use super::names::Names;
use super::quoting::push_text;
use super::words::push_phrase;
use crate::catalogue::{SUDO_USER, USER};
use crate::generated::COMMON;
use crate::{Entry, Event, REDACTED, Value};

impl Event {
    /// Who acted: `user 7`, `user 12 as user 7` under sudo, or `no user`. It ends in
    /// `[Looker staff]` or `[API]` where the event says so.
    ///
    /// If the export had `user.name` or `user.email`, that follows the account that it describes,
    /// which is `user_id`.
    pub fn who(&self) -> String {
        self.who_with(&Names::new())
    }

    /// The same, with each user's name.
    pub fn who_with(&self, names: &Names) -> String {
        let mut who = String::with_capacity(32);
        if self.is_sudo() {
            self.push_user(&mut who, SUDO_USER, names);
            who.push_str(" as ");
        }
        let in_column = |field: &str| {
            let is_it = |entry: &&Entry| is_same_heading(&entry.name, field);
            self.context.iter().find(is_it).filter(|entry| entry.value != REDACTED)
        };
        let own = ["user.name", "user.email"].map(in_column);
        let no_names = Names::new();
        self.push_user(&mut who, USER, if own == [None, None] { names } else { &no_names });
        for (position, entry) in own.iter().flatten().enumerate() {
            who.push_str(if position == 0 { " (" } else { ", " });
            push_text(&mut who, &entry.value);
        }
        if own != [None, None] {
            who.push(')');
        }
        for (position, attribute) in COMMON.iter().enumerate() {
            if let Some(mark) = attribute.mark
                && self.common(position) == Some(Value::Bool(true))
            {
                who.extend([" [", mark, "]"]);
            }
        }
        who
    }

    fn push_user(&self, out: &mut String, position: usize, names: &Names) {
        let unreadable = || self.unreadable(COMMON[position].looker_field()?).map(Value::Text);
        match self.common(position).or_else(unreadable) {
            Some(user) => push_phrase(out, user.items(), COMMON[position].ty, names),
            None => out.push_str("no user"),
        }
    }
}
