//! IP address ranges in CIDR notation, such as `10.0.0.0/8`.

use std::net::IpAddr;

/// A range of IP addresses. IPv4 addresses are stored as IPv4-mapped IPv6 addresses, so `10.0.0.1`
/// and `::ffff:10.0.0.1` are in the same ranges.
#[derive(Clone, Copy)]
pub(crate) struct AddressRange {
    network: u128,
    host_bits: u32,
}

impl AddressRange {
    pub fn parse(text: &str) -> Option<Self> {
        let (network, prefix_length) = text.split_once('/')?;
        let network: IpAddr = network.trim_matches(['[', ']']).parse().ok()?;
        let width: u32 = if network.is_ipv4() { 32 } else { 128 };
        Some(Self {
            network: bits(network),
            host_bits: width.checked_sub(prefix_length.parse().ok()?)?,
        })
    }

    pub fn has(self, address: IpAddr) -> bool {
        (bits(address) ^ self.network).checked_shr(self.host_bits).unwrap_or(0) == 0
    }
}

fn bits(address: IpAddr) -> u128 {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped().to_bits(),
        IpAddr::V6(address) => address.to_bits(),
    }
}
