//! The sparse, sharded index of unfinished work, ordered by when each piece is due.

use futures_util::future::join_all;

use super::item::{FORMAT_VERSION, Item, number, number_in, text_in};
use super::write::Action;
use super::{Key, Outcome, Table, Write};
use crate::StoreError;
use crate::aws::Task;
use crate::base::clock::Timestamp;
use crate::base::crypto;

/// Part of the stored format: it may grow, but items in a dropped shard would never be swept.
const SHARDS: u8 = 8;

/// Each is read and swept apart from the others, so that a backlog in one holds up neither.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lane {
    /// Jobs, ingests and batches, and the deliveries that an earlier release left here.
    Work,
    Delivery,
    Purge,
}

impl Lane {
    pub const ALL: [Self; 3] = [Self::Work, Self::Delivery, Self::Purge];

    pub fn of(task: &Task) -> Self {
        match task {
            Task::Job { .. } | Task::Preview { .. } | Task::Ingest { .. } | Task::Batch { .. } => Self::Work,
            Task::Delivery { .. } => Self::Delivery,
            Task::Purge { .. } => Self::Purge,
        }
    }

    fn shard(self, number: u8) -> String {
        match self {
            Self::Work => format!("work#{number}"),
            Self::Delivery => format!("delivery#{number}"),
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
        Lane::of(&self.task).shard(crypto::digest(&[self.task.id()])[0] % SHARDS)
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
    /// All that is not finished, soonest due first. Deletions, which wait for months, are left out.
    pub async fn unfinished(&self) -> Result<Vec<DueEntry>, StoreError> {
        let lanes = [Lane::Work, Lane::Delivery].map(|lane| self.due_by_shard(lane, Timestamp::MAX, usize::MAX));
        let mut entries = join_all(lanes).await.into_iter().flatten().collect::<Result<Vec<_>, _>>()?.concat();
        entries.sort_by_key(|entry| entry.at);
        Ok(entries)
    }

    /// What is due by `until`, up to `per_shard` from each shard, longest overdue first. Each shard fails by itself.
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
