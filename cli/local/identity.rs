//! The organization and keys that a local stack makes for itself on its first start, and keeps.

use anyhow::Result;
use restage_shared::clock::Timestamp;
use restage_shared::crypto::Secret;
use restage_shared::ids::OrgId;
use restage_shared::model::key::{ApiKey, Grant};
use restage_shared::model::org::Org;
use restage_shared::model::org_settings::OrgSettings;
use restage_shared::table::Table;
use serde::{Deserialize, Serialize};

use super::{Connection, DataDir};
use crate::{admin, private_file};

const FILE: &str = "identity.json";

#[derive(Serialize, Deserialize)]
pub struct Identity {
    org_id: OrgId,
    api_key: Secret,
    test_api_key: Secret,
    webhook_secret: Secret,
    /// The embedded S3's secret key. It is kept so that links outlive a restart.
    pub signing_secret: Secret,
}

pub async fn load_or_create(data: &DataDir, table: &Table, now: Timestamp) -> Result<Identity> {
    let known = private_file::read::<Identity>(&data.join(FILE))?;
    let stored = match &known {
        Some(known) => table.get::<Org>(&Org::key_of(&known.org_id)).await?,
        None => None,
    };
    let org = match stored {
        Some(org) => org.into_inner(),
        None => admin::create_org(table, "Local", OrgSettings::default(), now).await?,
    };
    let identity = Identity {
        api_key: working_key(table, &org, known.as_ref().map(|known| &known.api_key), false, now).await?,
        test_api_key: working_key(table, &org, known.as_ref().map(|known| &known.test_api_key), true, now).await?,
        signing_secret: known.map_or_else(Secret::random, |known| known.signing_secret),
        org_id: org.id,
        webhook_secret: org.webhook_secret,
    };
    private_file::write(&data.join(FILE), &identity)?;
    Ok(identity)
}

/// The known key, unless it was revoked.
async fn working_key(table: &Table, org: &Org, known: Option<&Secret>, test: bool, now: Timestamp) -> Result<Secret> {
    if let Some(token) = known
        && let Some(id) = ApiKey::id_in(token.expose())
        && table.get::<ApiKey>(&ApiKey::key_of(&id)).await?.is_some_and(|key| key.revoked_at.is_none())
    {
        return Ok(token.clone());
    }
    let grant = Grant::everything(test);
    Ok(admin::create_key(table, &org.id, &format!("Local {} key", grant.kind()), grant, now).await?.1)
}

impl Identity {
    pub fn connection(self, url: String, table_url: String) -> Connection {
        let Self { org_id, api_key, test_api_key, webhook_secret, .. } = self;
        Connection { url, org_id, api_key, test_api_key, webhook_secret, table_url }
    }
}
