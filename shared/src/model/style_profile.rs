//! An organization's named house style. Every change makes a new version, and old versions stay readable.

use serde::{Deserialize, Serialize};

use super::recipe::{AppliedProfile, Recipe};
use super::vocabulary::StylePreset;
use crate::clock::Timestamp;
use crate::ids::OrgId;
use crate::request::composed;
use crate::table::{Index, Key, Listed, Listing, Record};

pub const MAX_NAME_LENGTH: usize = 64;

/// A name as it is looked up.
pub fn folded(name: &str) -> String {
    composed(name.trim()).to_lowercase()
}

/// The current version.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StyleProfile {
    pub org: OrgId,
    pub name: String,
    pub version: u32,
    pub style_preset: StylePreset,
    pub instructions: Option<String>,
    pub label: Option<String>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl StyleProfile {
    pub fn key_of(org: &OrgId, name: &str) -> Key {
        Key::single(format!("{org}#style_profile#{}", folded(name)))
    }

    pub fn listing(org: &OrgId) -> Listing {
        Listing::new(Index::List, format!("{org}#style_profiles"))
    }

    /// Fills in what the request left out.
    pub fn apply_to(&self, recipe: &mut Recipe) {
        if recipe.flow.takes_style() {
            recipe.style.get_or_insert(self.style_preset);
        }
        recipe.label = recipe.label.take().or_else(|| self.label.clone());
        let instructions = self.instructions.clone();
        recipe.profile = Some(AppliedProfile { name: self.name.clone(), version: self.version, instructions });
    }
}

impl Record for StyleProfile {
    fn key(&self) -> Key {
        Self::key_of(&self.org, &self.name)
    }

    fn listed(&self) -> Option<Listed> {
        Some(Listed::new(Self::listing(&self.org), self.created_at, &self.name))
    }
}

/// One version, kept even after its profile is deleted, since jobs refer to it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ProfileVersion(pub StyleProfile);

impl ProfileVersion {
    pub fn listing(org: &OrgId, name: &str) -> Listing {
        Listing::new(Index::Table, format!("{org}#style_versions#{}", folded(name)))
    }
}

impl Record for ProfileVersion {
    fn key(&self) -> Key {
        Key::within(Self::listing(&self.0.org, &self.0.name).partition, format_args!("{:010}", self.0.version))
    }
}
