//! A source photo, stored once for each organization that sends its bytes.

use serde::{Deserialize, Serialize};
use url::Url;

use super::objects;
use super::purge::Purge;
use crate::clock::Timestamp;
use crate::crypto;
use crate::ids::{JobId, OrgId, PurgeId, SourceId};
use crate::table::{Index, Key, Listing, Record};

pub const MAX_PHOTO_BYTES: u64 = 100_000_000;

/// Where a photo waits to be ingested.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    Url(Url),
    /// A key in the bucket.
    Upload(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub id: SourceId,
    pub org: OrgId,
    /// Names both the objects and their scheduled deletion. A photo sent again after that gets a new copy,
    /// which a late deletion of the old one cannot touch.
    pub copy: PurgeId,
    pub width: u32,
    pub height: u32,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
    pub erased_at: Option<Timestamp>,
}

impl Source {
    pub fn id_for(org: &OrgId, file: &[u8]) -> SourceId {
        SourceId::derive(&[org.as_str(), &crypto::sha256_hex(file)])
    }

    pub fn key_of(org: &OrgId, id: &SourceId) -> Key {
        Key::single(format!("{org}#source#{id}"))
    }

    pub fn is_available(&self, now: Timestamp) -> bool {
        self.erased_at.is_none() && now < self.expires_at
    }

    pub fn file(&self) -> String {
        objects::source_file(&self.org, &self.copy)
    }

    /// Upright, sRGB and without GPS.
    pub fn jpeg(&self) -> String {
        objects::source_jpeg(&self.org, &self.copy)
    }

    /// The deletion of this copy, once links signed before `expiry` have run out.
    pub fn purge_after(&self, expiry: Timestamp) -> Purge {
        Purge::after(expiry, self.copy.clone(), &self.org, vec![self.file(), self.jpeg()])
    }
}

impl Record for Source {
    fn key(&self) -> Key {
        Self::key_of(&self.org, &self.id)
    }
}

/// Notes that a job holds pictures made from a source, so that erasing can find them all.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Derivative {
    pub org: OrgId,
    pub source: SourceId,
    pub job: JobId,
    /// The job whose outputs were copied, for a cache hit.
    pub copied_from: Option<JobId>,
    pub sandbox: bool,
    pub created_at: Timestamp,
}

impl Derivative {
    pub fn key_of(org: &OrgId, source: &SourceId, job: &JobId) -> Key {
        Key::within(Self::listing(org, source).partition, job)
    }

    pub fn listing(org: &OrgId, source: &SourceId) -> Listing {
        Listing::new(Index::Table, format!("{org}#derivatives#{source}"))
    }
}

impl Record for Derivative {
    fn key(&self) -> Key {
        Self::key_of(&self.org, &self.source, &self.job)
    }
}
