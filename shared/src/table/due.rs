//! The sparse, sharded index of unfinished work, ordered by when each piece is due.

use futures_util::future::join_all;

use super::item::{FORMAT_VERSION, Item, number, number_in, text_in};
use super::write::Action;
use super::{Key, Outcome, Table, Write};
use crate::aws::Task;
use crate::clock::Timestamp;
use crate::{StoreError, crypto};

/// Part of the stored format: it may grow, but items in a dropped shard would never be swept.
const SHARDS: u8 = 8;

/// Deletions wait for months, so they are kept apart from the work that a restart resumes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    Work,
    Purge,
}

impl Lane {
    fn shard(self, number: u8) -> String {
        match self {
            Self::Work => format!("work#{number}"),
            Self::Purge => format!("purge#{number}"),
        }
    }
}

pub struct Due {
    pub task: Task,
    pub at: Timestamp,
}

impl Due {
    pub(super) fn shard(&self) -> String {
        let lane = if matches!(self.task, Task::Purge { .. }) { Lane::Purge } else { Lane::Work };
        lane.shard(crypto::digest(&[self.task.id()])[0] % SHARDS)
    }
}

/// What the index shows, which may lag behind the record.
#[derive(Clone, Debug)]
pub struct DueEntry {
    pub task: Task,
    pub at: Timestamp,
    key: Key,
}

impl DueEntry {
    fn read(item: &Item) -> Option<Self> {
        let task = serde_json::from_str(text_in(item, "task")?).ok()?;
        Some(Self { task, at: Timestamp::from_millis(number_in(item, "due_at")?), key: Key::of(item) })
    }
}

impl Table {
    /// What is due by `until`, longest overdue first, up to `per_shard` from each shard.
    pub async fn due(&self, lane: Lane, until: Timestamp, per_shard: usize) -> Result<Vec<DueEntry>, StoreError> {
        let shards = self.due_by_shard(lane, until, per_shard).await;
        let mut entries = shards.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
        entries.sort_by_key(|entry| entry.at);
        Ok(entries)
    }

    /// The same, for a caller who can do without the shards that fail.
    pub async fn due_by_shard(
        &self,
        lane: Lane,
        until: Timestamp,
        per_shard: usize,
    ) -> Vec<Result<Vec<DueEntry>, StoreError>> {
        join_all((0..SHARDS).map(|shard| self.due_in(lane.shard(shard), until, per_shard))).await
    }

    async fn due_in(&self, shard: String, until: Timestamp, most: usize) -> Result<Vec<DueEntry>, StoreError> {
        let mut items = self
            .client
            .query()
            .table_name(&self.name)
            .index_name("due")
            .key_condition_expression("due_shard = :shard AND due_at <= :until")
            .expression_attribute_values(":shard", super::item::text(&shard))
            .expression_attribute_values(":until", number(until.millis()))
            .into_paginator()
            .page_size(most.min(1000) as i32)
            .items()
            .send();
        let mut entries = Vec::new();
        while entries.len() < most
            && let Some(item) = items.try_next().await.map_err(|error| StoreError::call("Query", error))?
        {
            match DueEntry::read(&item) {
                Some(entry) => entries.push(entry),
                None => tracing::error!(key = Key::of(&item).partition, "a due item names no known task"),
            }
        }
        Ok(entries)
    }

    /// Moves a due time without changing the record's revision, so a worker who holds it is not disturbed.
    /// `Stale` means that the record has moved on since the index showed it.
    pub async fn reschedule(&self, entry: &DueEntry, to: Timestamp) -> Result<Outcome, StoreError> {
        let mut write = Write::new(Action::Update(entry.key.clone(), "SET due_at = :to".into()));
        write.condition = Some("due_at IN (:seen, :to) AND v = :version".into());
        let values = [(":seen", entry.at.millis()), (":to", to.millis()), (":version", FORMAT_VERSION)];
        write.values.extend(values.map(|(name, value)| (name.to_owned(), number(value))));
        self.commit(vec![write]).await
    }
}
