//! Finds the proxy that the environment sets for an address. ureq's own logic would also use
//! `HTTP_PROXY`.

use std::env;
use std::net::IpAddr;

use ureq::Proxy;

use super::address::Address;
use crate::archive::store::{Error, ErrorKind};
use crate::schema::text::AddressRange;

pub fn for_address(address: &Address) -> Result<Option<Proxy>, Error> {
    let first_set = |names: &[&'static str]| {
        let value = |name| env::var(name).ok().filter(|value| !value.is_empty());
        names.iter().find_map(|name| Some((*name, value(name)?)))
    };
    let (_, exceptions) = first_set(&["no_proxy", "NO_PROXY"]).unwrap_or_default();
    let is_exempt = exceptions.split([',', ' ']).any(|exception| exempts(exception, address));
    // Plain HTTP is for this machine, and a proxy would see the secret.
    if is_exempt || !address.is_encrypted {
        return Ok(None);
    }
    let Some((name, proxy)) = first_set(&["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"])
    else {
        return Ok(None);
    };
    // Its value is not quoted, since it may hold a password.
    Proxy::new(&proxy).map(Some).map_err(|_| {
        let cause = format!("{name} is not a proxy's address");
        Error::new(ErrorKind::Settings, cause, "write it like http://proxy.example.com:3128")
    })
}

/// Whether an entry of `NO_PROXY` matches `address`. An entry is `*`, a range such as `10.0.0.0/8`, or
/// a host with or without a port. As for curl, a name matches its subdomains too.
fn exempts(entry: &str, Address { host, port, .. }: &Address) -> bool {
    let entry = entry.trim().to_ascii_lowercase();
    if let Some(range) = AddressRange::parse(&entry) {
        return host.parse().is_ok_and(|host| range.has(host));
    }
    let with_port = entry.rsplit_once(':').filter(|_| entry.parse::<IpAddr>().is_err());
    let (name, wanted_port) = match with_port.map(|(name, port)| (name, port.parse::<u16>())) {
        Some((name, Ok(port))) => (name, Some(port)),
        _ => (entry.as_str(), None),
    };
    let domain = name.trim_matches(['[', ']']).trim_start_matches("*.").trim_start_matches('.');
    let is_below = host.strip_suffix(domain).is_some_and(|rest| rest.ends_with('.'));
    let is_host = match (host.parse::<IpAddr>(), domain.parse::<IpAddr>()) {
        (Ok(host), Ok(wanted)) => host == wanted,
        (Ok(_), Err(_)) => false,
        _ => !domain.is_empty() && (host == domain || is_below),
    };
    (name == "*" || is_host) && wanted_port.is_none_or(|wanted| wanted == *port)
}
