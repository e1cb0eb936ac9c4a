//! Which URLs and addresses Restage may connect to. Pure: nothing here opens a socket.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::{Ipv4Net, Ipv6Net};
use url::{Host, Url};

pub const MAX_URL_LENGTH: usize = 4096;

/// Reads as the end of a sentence that begins with a field's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Forbidden {
    #[error("must be an absolute https URL")]
    NotHttps,
    #[error("must be at most {MAX_URL_LENGTH} characters")]
    TooLong,
    #[error("must not hold a user name or password")]
    Credentials,
    #[error("must lead to a public address")]
    NotPublic,
}

#[derive(Clone, Copy, Debug)]
pub struct UrlPolicy {
    /// Lets the local stack reach this machine, over http too. Never set on AWS.
    pub allow_loopback: bool,
}

impl UrlPolicy {
    pub fn parse(self, text: &str) -> Result<Url, Forbidden> {
        let url = Url::parse(text.trim()).map_err(|_| Forbidden::NotHttps)?;
        self.check(&url).map(|()| url)
    }

    /// Judges what the URL itself shows. A name is judged again, by its addresses, when it is resolved.
    pub fn check(self, url: &Url) -> Result<(), Forbidden> {
        let address = match url.host().filter(|_| matches!(url.scheme(), "http" | "https")) {
            None => return Err(Forbidden::NotHttps),
            Some(Host::Ipv4(address)) => Some(address.into()),
            Some(Host::Ipv6(address)) => Some(address.into()),
            Some(Host::Domain(name)) => is_localhost(name).then_some(IpAddr::from(Ipv4Addr::LOCALHOST)),
        };
        if address.is_some_and(|address| !self.permits(address)) {
            Err(Forbidden::NotPublic)
        } else if url.scheme() == "http" && !address.is_some_and(|address| address.to_canonical().is_loopback()) {
            Err(Forbidden::NotHttps)
        } else if !url.username().is_empty() || url.password().is_some() {
            Err(Forbidden::Credentials)
        } else if url.as_str().len() > MAX_URL_LENGTH {
            Err(Forbidden::TooLong)
        } else {
            Ok(())
        }
    }

    pub fn permits(self, address: IpAddr) -> bool {
        match address.to_canonical() {
            address if address.is_loopback() => self.allow_loopback,
            IpAddr::V4(address) => !RESERVED_V4.iter().any(|range| range.contains(&address)),
            IpAddr::V6(address) => {
                GLOBAL_V6.contains(&address) && !RESERVED_V6.iter().any(|range| range.contains(&address))
            }
        }
    }
}

fn is_localhost(name: &str) -> bool {
    name.trim_end_matches('.').rsplit('.').next() == Some("localhost")
}

const fn v4(a: u8, b: u8, c: u8, prefix: u8) -> Ipv4Net {
    Ipv4Net::new_assert(Ipv4Addr::new(a, b, c, 0), prefix)
}

const fn v6(a: u16, b: u16, prefix: u8) -> Ipv6Net {
    Ipv6Net::new_assert(Ipv6Addr::new(a, b, 0, 0, 0, 0, 0, 0), prefix)
}

const RESERVED_V4: [Ipv4Net; 13] = [
    v4(0, 0, 0, 8),       // this network
    v4(10, 0, 0, 8),      // private
    v4(100, 64, 0, 10),   // carrier-grade NAT
    v4(169, 254, 0, 16),  // link-local, and so cloud metadata
    v4(172, 16, 0, 12),   // private
    v4(192, 0, 0, 24),    // protocol assignments
    v4(192, 0, 2, 24),    // documentation
    v4(192, 88, 99, 24),  // 6to4 relays
    v4(192, 168, 0, 16),  // private
    v4(198, 18, 0, 15),   // benchmarks
    v4(198, 51, 100, 24), // documentation
    v4(203, 0, 113, 24),  // documentation
    v4(224, 0, 0, 3),     // multicast, reserved and broadcast
];

/// Everything outside is local, multicast, NAT64 or unassigned.
const GLOBAL_V6: Ipv6Net = v6(0x2000, 0, 3);

const RESERVED_V6: [Ipv6Net; 4] = [
    v6(0x2001, 0, 23),     // protocol assignments, with Teredo
    v6(0x2001, 0xdb8, 32), // documentation
    v6(0x2002, 0, 16),     // 6to4, which can wrap a private address
    v6(0x3fff, 0, 20),     // documentation
];

#[cfg(test)]
mod tests {
    use super::*;

    const STRICT: UrlPolicy = UrlPolicy { allow_loopback: false };
    const LOCAL: UrlPolicy = UrlPolicy { allow_loopback: true };

    #[test]
    fn reserved_addresses_are_refused_in_every_spelling() {
        let hosts = "0.0.0.0 10.1.2.3 100.127.0.1 169.254.169.254 172.31.255.255 192.168.0.1 198.19.0.1 224.0.0.1 \
            255.255.255.255 167772161 0xa000001 012.0.0.1 10.1 [::] [::ffff:10.0.0.1] [::10.0.0.1] [fd00:ec2::254] \
            [fe80::1] [ff02::1] [64:ff9b::a00:1] [2002:a00:1::] [2001:0:a00:1::]";
        for host in hosts.split_whitespace() {
            for policy in [STRICT, LOCAL] {
                assert_eq!(policy.parse(&format!("https://{host}/")), Err(Forbidden::NotPublic), "{host}");
            }
        }
    }

    #[test]
    fn loopback_is_for_the_local_stack_alone() {
        for host in
            ["127.0.0.1", "127.9.9.9:81", "2130706433", "[::1]", "[::ffff:127.0.0.1]", "LOCALHOST.", "a.localhost"]
        {
            assert_eq!(STRICT.parse(&format!("https://{host}/")), Err(Forbidden::NotPublic), "{host}");
            assert!(LOCAL.parse(&format!("http://{host}/")).is_ok(), "{host}");
        }
    }

    #[test]
    fn public_addresses_need_https() {
        for host in ["photos.example.com", "172.32.0.1", "100.128.0.1", "[2600::1]", "localhost.example.com"] {
            assert!(STRICT.parse(&format!(" https://{host}/a b.jpg\n")).is_ok(), "{host}");
            assert_eq!(LOCAL.parse(&format!("http://{host}/")), Err(Forbidden::NotHttps), "{host}");
        }
    }

    #[test]
    fn other_urls_are_refused_with_their_reason() {
        for url in ["ftp://example.com/", "file:///etc/passwd", "data:,x", "example.com/a.jpg", ""] {
            assert_eq!(STRICT.parse(url), Err(Forbidden::NotHttps), "{url}");
        }
        assert_eq!(STRICT.parse("https://me:secret@example.com/"), Err(Forbidden::Credentials));
        assert_eq!(STRICT.parse(&format!("https://example.com/{}", "a".repeat(4096))), Err(Forbidden::TooLong));
    }
}
