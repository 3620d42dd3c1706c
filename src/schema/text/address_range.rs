//! IP address ranges in CIDR notation, such as `10.0.0.0/8`.

use std::net::IpAddr;

use ipnet::IpNet;

/// A range of IP addresses. `10.0.0.1` and `::ffff:10.0.0.1` are in the same ranges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AddressRange(IpNet);

impl AddressRange {
    pub fn parse(text: &str) -> Option<Self> {
        text.replace(['[', ']'], "").parse().ok().map(Self)
    }

    pub fn has(self, address: IpAddr) -> bool {
        let other_form: IpAddr = match address {
            IpAddr::V4(address) => address.to_ipv6_mapped().into(),
            IpAddr::V6(address) => address.to_canonical(),
        };
        self.0.contains(&address) || self.0.contains(&other_form)
    }
}
