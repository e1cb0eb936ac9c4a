//! One vendor's settings: where it is called, with what key and model, and where that key may go.

use std::time::Duration;

use restage_shared::crypto::Secret;
use restage_shared::settings::Env;
use serde_json::Value;
use url::Url;

const SETTINGS: [&str; 5] = ["API_KEY", "BASE_URL", "CONCURRENCY", "MODEL", "TIMEOUT_SECONDS"];
const DEFAULT_TIMEOUT_SECONDS: u32 = 180;
/// An order and its review must fit in one invocation of 900 seconds.
const MOST_TIMEOUT_SECONDS: u32 = 600;
/// Every seat is an attribute of one item in the table.
const MOST_CONCURRENCY: u32 = 1000;

/// For a vendor that limits only the rate of calls. Its 429s do the rest.
pub const UNPUBLISHED_CONCURRENCY: u32 = 16;
/// A server of the operator's own draws one picture at a time, and whoever waits there uses up their timeout.
const SELF_HOSTED_CONCURRENCY: u32 = 2;

/// A word that shares this many characters in a row with the key is taken for an echo of it.
const ECHO: usize = 8;
const LONGEST_WORD: usize = 60;
const LONGEST_QUOTE: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keyless {
    Never,
    /// A server of the operator's own may need neither key nor model.
    SelfHosted,
    /// Requests are signed for Bedrock with the function's role.
    Signed,
}

/// What is fixed about a vendor.
pub struct Vendor {
    /// Its settings are `<prefix>_API_KEY` and so on.
    pub prefix: &'static str,
    /// Our name for a setting, less the prefix, and the name that the vendor's own SDK reads.
    pub aliases: &'static [(&'static str, &'static str)],
    pub base_url: &'static str,
    pub model: Option<&'static str>,
    /// How many orders it takes at once from a new account.
    pub concurrency: u32,
    /// The header that carries the key, and the text before the key.
    pub key_header: (&'static str, &'static str),
    pub keyless: Keyless,
    /// Under which it runs further hosts that need the key.
    pub domains: &'static [&'static str],
}

impl Vendor {
    pub fn reads(&self, name: &str) -> bool {
        let setting = name.strip_prefix(self.prefix).and_then(|rest| rest.strip_prefix('_'));
        setting.is_some_and(|setting| SETTINGS.contains(&setting))
            || self.aliases.iter().any(|(_, alias)| *alias == name)
    }

    pub fn get(&self, settings: &Env, setting: &str) -> Option<String> {
        let mut aliases = self.aliases.iter().filter(|(ours, _)| *ours == setting);
        settings.get(&self.name(setting)).or_else(|| aliases.find_map(|(_, alias)| settings.get(alias)))
    }

    fn name(&self, setting: &str) -> String {
        format!("{}_{setting}", self.prefix)
    }
}

/// Where the processor runs.
pub struct Host {
    pub region: String,
    /// The local stack's credentials mean nothing to AWS.
    pub has_role: bool,
}

impl Host {
    pub fn of(env: &Env) -> Self {
        Self {
            region: env.get("AWS_REGION").unwrap_or_else(|| "us-east-1".into()),
            has_role: env.get("AWS_SESSION_TOKEN").is_some(),
        }
    }
}

#[derive(Clone)]
pub struct Endpoint {
    pub vendor: &'static Vendor,
    pub base_url: Url,
    pub key: Option<Secret>,
    /// `None` leaves the choice to a self-hosted server.
    pub model: Option<String>,
    pub region: String,
    pub timeout: Duration,
    pub concurrency: u32,
    /// It must not be called unless this is empty. No problem quotes a key or a URL.
    pub problems: Vec<String>,
}

impl Endpoint {
    pub fn read(vendor: &'static Vendor, settings: &Env, host: &Host) -> Self {
        let mut problems = Vec::new();
        let mut fault = |setting, problem: &str| problems.push(format!("{} {problem}", vendor.name(setting)));
        let get = |setting| vendor.get(settings, setting);

        let region = get("REGION").filter(|_| vendor.keyless == Keyless::Signed);
        let mut region = region.unwrap_or_else(|| host.region.clone()).to_ascii_lowercase();
        if !region.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-') {
            fault("REGION", "must be a region such as us-east-1");
            region = "us-east-1".into();
        }
        let usual =
            Url::parse(&vendor.base_url.replace("{region}", &region)).expect("a vendor's URL is valid in any region");
        let base_url = get("BASE_URL").map_or(Some(usual.clone()), |text| base_url(&text, &usual));
        let base_url = base_url.unwrap_or_else(|| {
            fault("BASE_URL", "must be an http or https URL with no user name or password");
            usual.clone()
        });

        let key = get("API_KEY");
        let custom = base_url.origin() != usual.origin();
        let self_hosted = vendor.keyless == Keyless::SelfHosted && custom && key.is_none();
        let signed = vendor.keyless == Keyless::Signed && (host.has_role || custom);
        match &key {
            None if !self_hosted && !signed => fault("API_KEY", "is not set"),
            Some(key) if !key.bytes().all(|byte| byte.is_ascii_graphic()) => {
                fault("API_KEY", "holds a space or a character that no key has");
            }
            _ => {}
        }
        let model = get("MODEL").or(vendor.model.filter(|_| !self_hosted).map(String::from));
        if model.is_none() && vendor.model.is_none() {
            fault("MODEL", "is not set");
        }
        // Another address may lead to another region.
        let profile = model.as_deref().filter(|_| vendor.keyless == Keyless::Signed && !custom);
        if let Some(problem) = profile.and_then(|model| out_of_region(model, &region)) {
            fault("MODEL", &problem);
        }
        let mut number = |setting, usual: u32, most: u32| {
            let number = get(setting).map_or(Some(usual), |text| text.parse().ok());
            number.filter(|number| (1..=most).contains(number)).unwrap_or_else(|| {
                problems.push(format!("{} must be a number from 1 to {most}", vendor.name(setting)));
                usual
            })
        };
        let timeout =
            Duration::from_secs(number("TIMEOUT_SECONDS", DEFAULT_TIMEOUT_SECONDS, MOST_TIMEOUT_SECONDS).into());
        let concurrency = number(
            "CONCURRENCY",
            if self_hosted { SELF_HOSTED_CONCURRENCY } else { vendor.concurrency },
            MOST_CONCURRENCY,
        );
        Self { vendor, base_url, key: key.map(Secret::new), model, region, timeout, concurrency, problems }
    }

    pub fn problem(&self) -> Option<String> {
        (!self.problems.is_empty()).then(|| self.problems.join(", and "))
    }

    pub fn model(&self) -> &str {
        self.model.as_deref().unwrap_or("default")
    }

    /// `path` under the base URL. A leading `v1/` gives way to a version that the base URL ends in.
    pub fn url(&self, path: &str) -> Url {
        let base = self.base_url.path().trim_end_matches('/');
        let versioned = base.rsplit('/').next().is_some_and(|last| last.starts_with("v1"));
        let path = path.strip_prefix("v1/").filter(|_| versioned).unwrap_or(path);
        let mut url = self.base_url.clone();
        url.set_path(&format!("{base}/{path}"));
        url
    }

    /// Whether it is the vendor's own address, or a regional one under it.
    pub fn is_the_vendors_own(&self) -> bool {
        let usual = Url::parse(self.vendor.base_url).ok();
        let domain = usual.as_ref().and_then(Url::domain);
        self.base_url.scheme() == "https" && domain.is_some_and(|domain| is_under(&self.base_url, domain))
    }

    /// Tells OpenAI or Google to keep no copy of a call, which no erasure would reach. A compatible server may refuse
    /// a field that it does not know.
    pub fn unstored(&self, mut body: Value) -> Value {
        if self.is_the_vendors_own() {
            body["store"] = false.into();
        }
        body
    }

    /// Whether the key may be sent there.
    pub fn owns(&self, url: &Url) -> bool {
        let under = |domain: &&str| is_under(url, domain);
        url.origin() == self.base_url.origin() || (url.scheme() == "https" && self.vendor.domains.iter().any(under))
    }

    /// A vendor's words, made fit for a log or a customer: one short line with no key, token, link or ARN.
    pub fn scrub(&self, text: &str) -> String {
        let key = self.key.as_ref().map_or("", Secret::expose).as_bytes();
        let echoes = |word: &str| {
            let found = |part: &[u8]| word.as_bytes().windows(part.len()).any(|window| window == part);
            key.windows(key.len().clamp(1, ECHO)).any(found)
        };
        let is_private = |word: &str| {
            word.len() > LONGEST_WORD || ["***", "://", "arn:"].iter().any(|mark| word.contains(mark)) || echoes(word)
        };
        let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control());
        let words = words.filter(|word| !word.is_empty()).take(LONGEST_QUOTE);
        let words: Vec<_> = words.map(|word| if is_private(word) { "[hidden]" } else { word }).collect();
        let line: String = words.join(" ").chars().take(LONGEST_QUOTE).collect();
        line.trim_end_matches(['.', ' ']).to_owned()
    }
}

/// Why a Bedrock `model` cannot be called from `region`, if its profile is of another continent. AWS adds regions to
/// profiles, so any other pair is left for it to judge.
fn out_of_region(model: &str, region: &str) -> Option<String> {
    const CONTINENTS: [&[&str]; 3] = [&["us", "us-gov", "ca"], &["eu"], &["ap", "apac", "au", "jp"]];
    let continent = |area| CONTINENTS.iter().position(|areas| areas.contains(&area));
    let (prefix, area) = (model.split_once('.')?.0, region.split_once('-')?.0);
    (continent(prefix)? != continent(area)?).then(|| {
        let advice = "change it, or set BEDROCK_REGION to send photos abroad";
        format!("begins with \"{prefix}.\", which {region} cannot call; {advice}")
    })
}

fn is_under(url: &Url, domain: &str) -> bool {
    let rest = url.domain().and_then(|host| host.strip_suffix(domain));
    rest.is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
}

/// A bare origin gets the usual path, so `/v1` may be left off.
fn base_url(text: &str, usual: &Url) -> Option<Url> {
    let mut url = Url::parse(text).ok()?;
    if url.path() == "/" {
        url.set_path(usual.path());
    }
    let plain = url.username().is_empty() && url.password().is_none();
    (plain && matches!(url.scheme(), "http" | "https")).then_some(url)
}
