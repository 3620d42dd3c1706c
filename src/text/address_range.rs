//! Ranges of network addresses, such as `10.0.0.0/8`.

use std::net::IpAddr;

/// An IPv4 address that is written as IPv6 is that IPv4 address.
#[derive(Clone, Copy)]
pub(crate) struct AddressRange {
    network: u128,
    free_bits: u32,
}

impl AddressRange {
    pub fn parse(text: &str) -> Option<Self> {
        let (network, fixed_bits) = text.split_once('/')?;
        let network: IpAddr = network.trim_matches(['[', ']']).parse().ok()?;
        let width: u32 = if network.is_ipv4() { 32 } else { 128 };
        Some(Self {
            network: bits(network),
            free_bits: width.checked_sub(fixed_bits.parse().ok()?)?,
        })
    }

    pub fn has(self, address: IpAddr) -> bool {
        (bits(address) ^ self.network).checked_shr(self.free_bits).unwrap_or(0) == 0
    }
}

fn bits(address: IpAddr) -> u128 {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped().to_bits(),
        IpAddr::V6(address) => address.to_bits(),
    }
}
