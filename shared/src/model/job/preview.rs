//! A preview is a job in shape only, so that its photo takes a job's own way through the processor.
//!
//! It has a key that no job's route reads and is in no index. It is never admitted or [finished](super::finish), so
//! it meets no quota, ledger, counter, cache or webhook.

use std::time::Duration;

use super::Job;
use crate::base::clock::Timestamp;
use crate::base::ids::{JobId, OrgId, PreviewId};
use crate::model::purge::Purge;
use crate::model::recipe::{OutputLimits, Recipe};
use crate::table::Key;

/// Enough to judge light and colour by, and less than portals take.
const EDGE: u32 = 640;

/// Enough to wait for a busy processor. Nobody wants a preview later than that.
const LIFE: Duration = Duration::from_mins(5);
/// The file outlasts the record by this, so that nothing is still reading or writing it.
const GRACE: Duration = Duration::from_mins(1);

impl PreviewId {
    /// The id in its record.
    pub fn of_job(&self) -> JobId {
        JobId::derive(&[self.as_str()])
    }
}

impl Job {
    pub fn preview_key(org: &OrgId, id: &JobId) -> Key {
        Key::single(format!("{org}#preview#{id}"))
    }

    /// One small picture of what this job would make, and nothing else that it asks for.
    pub fn into_preview(self, id: &PreviewId) -> Self {
        let output = OutputLimits { max_edge: Some(EDGE), ..OutputLimits::default() };
        Self {
            id: id.of_job(),
            preview: true,
            recipe: Recipe { output, include_alternates: false, ..self.recipe },
            reference: None,
            metadata: None,
            webhook_url: None,
            public_original: false,
            disclosure: None,
            ..self
        }
    }

    pub fn preview_ends_at(&self) -> Timestamp {
        self.created_at + LIFE
    }

    /// The deletion of what a preview's attempts so far may store.
    pub fn preview_purge(&self) -> Purge {
        Purge { at: self.preview_ends_at() + GRACE, ..self.purge_after(self.created_at) }
    }
}
