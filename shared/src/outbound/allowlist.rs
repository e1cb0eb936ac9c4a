//! One entry of an organization's webhook allowlist.

use std::fmt;

use serde::{Deserialize, Serialize};
use url::Url;

/// A host such as `hooks.example.com`, or `*.example.com` for its subdomains, optionally with a port.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HostPattern {
    host: String,
    subdomains: bool,
    port: Option<u16>,
}

impl HostPattern {
    pub const EXPECTED: &str = "a host such as hooks.example.com or *.example.com, with no path";

    /// Also takes a pasted origin. A path is refused, since dropping it would allow more than was meant.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let authority = text.split_once("://").map_or(text, |(_, rest)| rest).trim_end_matches('/');
        let exact = authority.strip_prefix("*.");
        let url = Url::parse(&format!("https://{}", exact.unwrap_or(authority))).ok()?;
        let port = url.port().or(authority.ends_with(":443").then_some(443));
        let plain = !authority.contains(['/', '\\', '?', '#', '@']) && !url.host_str()?.contains('*');
        plain.then_some(Self { host: host_of(&url)?.to_owned(), subdomains: exact.is_some(), port })
    }

    pub fn matches(&self, url: &Url) -> bool {
        let prefix = host_of(url).and_then(|host| host.strip_suffix(&self.host));
        prefix.is_some_and(|prefix| if self.subdomains { prefix.ends_with('.') } else { prefix.is_empty() })
            && (self.port.is_none() || self.port == url.port_or_known_default())
    }
}

fn host_of(url: &Url) -> Option<&str> {
    url.host_str().map(|host| host.trim_end_matches('.'))
}

impl fmt::Display for HostPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.subdomains { "*." } else { "" }, self.host)?;
        self.port.map_or(Ok(()), |port| write!(f, ":{port}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_whole_labels_only() {
        for (pattern, url, expected) in [
            (" Hooks.Example.com ", "https://hooks.example.com.:8443/in", true),
            ("https://hooks.example.com/", "https://hooks.example.com/in", true),
            ("example.com", "https://badexample.com/", false),
            ("example.com", "https://example.com.evil.test/", false),
            ("example.com", "https://a.example.com/", false),
            ("*.example.com", "https://a.b.example.com/", true),
            ("*.example.com", "https://badexample.com/", false),
            ("example.com:443", "https://example.com:8443/", false),
        ] {
            let matches = HostPattern::parse(pattern).unwrap().matches(&url.parse().unwrap());
            assert_eq!(matches, expected, "{pattern} against {url}");
        }
    }

    #[test]
    fn what_is_not_a_host_is_refused() {
        for text in ["", "*", "a*.example.com", "example.com/hooks", "me@example.com", "two words"] {
            assert_eq!(HostPattern::parse(text), None, "{text}");
        }
    }
}
