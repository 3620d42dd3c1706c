//! Generates a JSON Schema of stored events, and draft YAML for events that the catalogue lacks.
//! Needs the `spec` feature.
//!
//! ```
//! use looker_events::{Event, Payload, spec::Gaps};
//!
//! let event = Event::new(1, Payload::from_name("pin_widget")).with_attribute("size", "3");
//! let mut gaps = Gaps::new();
//! gaps.observe(&event);
//! assert!(gaps.to_yaml().contains("size: {type: count}"));
//! ```

mod draft;
mod gaps;
mod infer;
mod json_schema;

pub use gaps::Gaps;
pub use json_schema::json_schema;
