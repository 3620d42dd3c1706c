//! Finds the rows in JSON by its structure, whatever the order of its keys.
//!
//! A *row* is an object whose own keys name an event's fields. An object or a list that holds rows,
//! at any depth, is a *wrapper*. Any other object is a *message*.
//!
//! ```text
//! {"id": "0c1d", "timezone": "UTC", "data": [{"event.id": 1}, {"event.id": 2}]}    a wrapper of two rows
//! {"type": "RECORD", "record": {"event.id": 3, "event.name": "login"}}             a wrapper of one
//! {"type": "STATE", "value": {}}                                                   a message
//! ```
//!
//! A [`Walker`] goes through the text once. At an object that it is unsure of, `survey` looks ahead
//! as far as the first rows, so a wrapper of any size is never held whole. `surroundings` reads a
//! wrapper's other members, and `harmless` says which of them may be passed over in silence.

mod harmless;
mod message;
mod nested_keys;
mod place;
mod surroundings;
mod survey;
mod walker;

pub use message::Message;
pub use nested_keys::{flatten, may_be_view};
pub use place::{Bracket, Place};
pub use surroundings::check_nested_cell;
pub use walker::{Step, Walker};
