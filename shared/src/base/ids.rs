//! Typed ids: a prefix and 26 characters of Crockford's base 32.

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use crate::base::crypto;

const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const LENGTH: usize = 26;

fn spell(prefix: &str, bytes: [u8; 32]) -> String {
    let mut id = prefix.to_owned();
    id.extend(bytes[..LENGTH].iter().map(|byte| char::from(ALPHABET[usize::from(byte % 32)])));
    id
}

fn is_spelled(text: &str, length: usize) -> bool {
    text.len() == length && text.bytes().all(|byte| ALPHABET.contains(&byte))
}

macro_rules! id {
    ($(#[$meta:meta])* $name:ident, $prefix:literal) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $name(String);

        impl $name {
            pub fn random() -> Self {
                Self(spell($prefix, crypto::random_bytes()))
            }

            /// The same parts always give the same id, which makes a repeated write find the first.
            pub fn derive(parts: &[&str]) -> Self {
                Self(spell($prefix, crypto::digest(&[&[stringify!($name)], parts].concat())))
            }

            pub fn parse(text: &str) -> Option<Self> {
                is_spelled(text.strip_prefix($prefix)?, LENGTH).then(|| Self(text.to_owned()))
            }

            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }

        impl JsonSchema for $name {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!({ "type": "string", "pattern": concat!("^", $prefix, "[A-Za-z0-9]+$") })
            }
        }
    };
}

// A type's name goes into its derived ids, so renaming one would orphan stored records.
id!(OrgId, "org_");
id!(JobId, "job_");
id!(
    /// One submission of a photo. The contract gives it the same prefix as the photo itself.
    IngestId,
    "src_"
);
id!(SourceId, "src_");
id!(OutputId, "out_");
id!(LedgerId, "use_");
id!(BatchId, "bat_");
id!(EndpointId, "whe_");
id!(DeliveryId, "msg_");
id!(RequestId, "req_");
id!(PurgeId, "del_");
id!(PreviewId, "pre_");
id!(
    /// The unguessable part of a public disclosure link.
    DisclosureToken,
    ""
);

/// The public half of an API key. It begins with its organization's id, so one read fetches both.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline, description = "")]
pub struct KeyId(String);

impl KeyId {
    const OWN_LENGTH: usize = 10;

    pub fn random(org: &OrgId) -> Self {
        let mut id = spell(org.as_str().trim_start_matches("org_"), crypto::random_bytes());
        id.truncate(LENGTH + Self::OWN_LENGTH);
        Self(id)
    }

    pub fn parse(text: &str) -> Option<Self> {
        is_spelled(text, LENGTH + Self::OWN_LENGTH).then(|| Self(text.to_owned()))
    }

    pub fn org(&self) -> OrgId {
        OrgId(format!("org_{}", self.0.get(..LENGTH).unwrap_or_default()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for KeyId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
