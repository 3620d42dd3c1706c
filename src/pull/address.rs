//! The address of an instance, as people write it.

use std::net::IpAddr;

use ureq::http::Uri;

use crate::archive::store::{Error, ErrorKind};

/// An address to which the client's secret may be sent.
#[derive(Clone, Debug)]
pub struct Address {
    /// With no `/` and no `/api/4.0` at its end.
    pub base: String,
    pub is_encrypted: bool,
    /// In lower case, and without the brackets of an IPv6 address.
    pub host: String,
    pub port: u16,
}

impl Address {
    /// No error quotes `text`, in case a secret was pasted in its place.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let refuse = |cause: &str| {
            Error::new(
                ErrorKind::Settings,
                format!("base_url {cause}"),
                "write it like https://example.cloud.looker.com",
            )
        };
        let text = text.trim();
        let text = if text.contains("://") { text.to_owned() } else { format!("https://{text}") };
        let uri: Uri = text.parse().map_err(|_| refuse("is not a web address"))?;
        let (Some(authority), Some(host)) = (uri.authority(), uri.host()) else {
            return Err(refuse("has no host"));
        };
        if authority.as_str().contains('@') || uri.query().is_some() {
            return Err(refuse("contains a user name or a query"));
        }
        // A mistyped scheme, as in `http:/host` or `https//host`, parses as a host and a path.
        let has_bad_port =
            authority.as_str() != host && uri.port_u16().is_none_or(|port| port == 0);
        let is_scheme = ["http", "https"].iter().any(|scheme| host.eq_ignore_ascii_case(scheme));
        if host.is_empty() || has_bad_port || is_scheme {
            return Err(refuse("is not a web address with a valid host and port"));
        }
        let scheme = uri.scheme_str().unwrap_or_default().to_ascii_lowercase();
        match scheme.as_str() {
            "https" => {}
            "http" if is_loopback(host) => {}
            "http" => {
                return Err(refuse(
                    "starts with http://, which would send the secret unencrypted, and is only \
                     allowed for this machine",
                ));
            }
            _ => return Err(refuse("does not start with https://")),
        }
        let path = uri.path().trim_end_matches('/');
        let path = ["/api/4.0", "/api/3.1", "/api/3.0", "/api"]
            .iter()
            .find_map(|end| path.strip_suffix(end))
            .unwrap_or(path);
        let is_encrypted = scheme == "https";
        Ok(Self {
            base: format!("{scheme}://{authority}{path}"),
            is_encrypted,
            host: host.trim_matches(['[', ']']).to_ascii_lowercase(),
            port: uri.port_u16().unwrap_or(if is_encrypted { 443 } else { 80 }),
        })
    }

    pub fn endpoint(&self, path: &str) -> String {
        format!("{}/api/4.0/{path}", self.base)
    }
}

fn is_loopback(host: &str) -> bool {
    host.eq_ignore_ascii_case("localhost")
        || host.trim_matches(['[', ']']).parse().is_ok_and(|address: IpAddr| address.is_loopback())
}
