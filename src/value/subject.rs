//! The types that an event can be searched for.

use std::net::IpAddr;

use super::slot::Typed;

/// Something that an event can be about: every ID and enum in [`types`](crate::types), and an
/// [`IpAddr`].
///
/// See [`Event::mentions`](crate::Event::mentions). It is sealed against any other type.
#[expect(private_bounds, reason = "the private bound seals the trait")]
pub trait Subject: Typed {
    /// The type as `events.yaml` spells it.
    const TYPE_NAME: &'static str;
}

impl Subject for IpAddr {
    const TYPE_NAME: &'static str = "ip";
}
