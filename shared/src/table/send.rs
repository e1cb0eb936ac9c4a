//! Sending writes, and retrying the conflicts that the SDK does not.

use std::collections::HashMap;

use aws_sdk_dynamodb::error::{BuildError, ProvideErrorMetadata, SdkError};
use aws_sdk_dynamodb::operation::transact_write_items::TransactWriteItemsError;
use aws_sdk_dynamodb::types::{ConditionCheck, Delete, Put, ReturnValue, TransactWriteItem, Update};

use super::item::Item;
use super::write::Action;
use super::{Count, Counters, Record, Stored, TRIES, Table, Write, back_off};
use crate::StoreError;

#[must_use]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Applied,
    /// A condition failed and nothing was written: read again and decide again.
    Stale,
}

impl Outcome {
    pub fn is_applied(self) -> bool {
        self == Self::Applied
    }
}

pub enum Counted {
    /// Holds the new values of the counters that changed.
    Applied(Counters),
    AtCeiling,
}

pub enum Replaced<T> {
    Done(Stored<T>),
    /// Someone else has written the record.
    Overtaken,
    /// A condition of another write failed.
    Refused,
}

/// How often [`Table::replace_surely`] tries, each time with the SDK's own retries.
const SURE_TRIES: u32 = 3;

enum Sent {
    Applied(Option<Item>),
    Stale,
    Conflict,
}

impl Table {
    /// `None` if the key is taken.
    pub async fn insert<T: Record>(&self, record: T) -> Result<Option<Stored<T>>, StoreError> {
        let new = Stored::new(record);
        Ok(self.commit(vec![Write::inserting(&new)]).await?.is_applied().then_some(new))
    }

    /// `None` if `old` has changed since it was read.
    pub async fn replace<T: Record>(&self, old: &Stored<T>, new: T) -> Result<Option<Stored<T>>, StoreError> {
        self.replace_with(old, new, vec![]).await
    }

    /// [`Self::replace`] in one transaction with other writes. Also `None` if a condition of theirs fails.
    pub async fn replace_with<T: Record>(
        &self,
        old: &Stored<T>,
        new: T,
        mut writes: Vec<Write>,
    ) -> Result<Option<Stored<T>>, StoreError> {
        let new = Stored::new(new);
        writes.push(Write::replacing(old, &new));
        Ok(self.commit(writes).await?.is_applied().then_some(new))
    }

    /// [`Self::replace_with`] for a writer with much to lose. After an error it finds out what happened, and tries again.
    pub async fn replace_surely<T: Record>(
        &self,
        old: &Stored<T>,
        new: T,
        mut writes: Vec<Write>,
    ) -> Result<Replaced<T>, StoreError> {
        let (new, mut tries) = (Stored::new(new), 0);
        writes.push(Write::replacing(old, &new));
        loop {
            let sent = match self.commit(writes.clone()).await {
                Ok(Outcome::Applied) => return Ok(Replaced::Done(new)),
                Ok(Outcome::Stale) if writes.len() == 1 => return Ok(Replaced::Overtaken),
                unclear => unclear,
            };
            let error = match (self.require::<T>(&old.key()).await, sent) {
                (Ok(found), _) if found.same_revision(&new) => return Ok(Replaced::Done(new)),
                (Ok(found), _) if !found.same_revision(old) => return Ok(Replaced::Overtaken),
                (Ok(_), Ok(_)) => return Ok(Replaced::Refused),
                (_, Err(error)) | (Err(error), _) => error,
            };
            tries += 1;
            if tries == SURE_TRIES {
                return Err(error);
            }
            back_off(tries).await;
        }
    }

    /// [`Self::replace`] if a record was found, else [`Self::insert`].
    pub async fn save<T: Record>(&self, old: Option<&Stored<T>>, new: T) -> Result<Option<Stored<T>>, StoreError> {
        match old {
            Some(old) => self.replace(old, new).await,
            None => self.insert(new).await,
        }
    }

    /// Stores a record whatever was there.
    pub async fn put<T: Record>(&self, record: T) -> Result<(), StoreError> {
        self.commit(vec![Write::put(record)]).await.map(drop)
    }

    pub async fn count(&self, count: Count) -> Result<Counted, StoreError> {
        Ok(match self.send(vec![count.into()]).await? {
            Sent::Applied(item) => {
                Counted::Applied(item.as_ref().map(Counters::from_item).transpose()?.unwrap_or_default())
            }
            _ => Counted::AtCeiling,
        })
    }

    /// Applies every write or none. After an error either may have happened.
    pub async fn commit(&self, writes: Vec<Write>) -> Result<Outcome, StoreError> {
        Ok(match self.send(writes).await? {
            Sent::Applied(_) => Outcome::Applied,
            _ => Outcome::Stale,
        })
    }

    async fn send(&self, writes: Vec<Write>) -> Result<Sent, StoreError> {
        let now = self.clock.now();
        let writes: Vec<_> = writes.into_iter().map(|write| write.or_forgotten(now)).collect();
        for tries in 0..TRIES {
            let sent = match writes.as_slice() {
                [] => Sent::Applied(None),
                [write] => Box::pin(self.send_one(write.clone().or_already_applied())).await?,
                _ => Box::pin(self.transact(writes.clone())).await?,
            };
            match sent {
                Sent::Conflict => back_off(tries).await,
                other => return Ok(other),
            }
        }
        Err(StoreError::Contended("a write"))
    }

    async fn send_one(&self, write: Write) -> Result<Sent, StoreError> {
        let (client, table) = (&self.client, &self.name);
        match write.action.clone() {
            Action::Put(item) => {
                let put = conditional!(client.put_item(), table, write).set_item(Some(item));
                classify("PutItem", put.send().await.map(|_| None))
            }
            Action::Update(key, expression) => {
                let update = conditional!(client.update_item(), table, write).set_key(Some(key.attributes()));
                let sent = update.update_expression(expression).return_values(ReturnValue::UpdatedNew).send().await;
                classify("UpdateItem", sent.map(|reply| reply.attributes))
            }
            Action::Delete(key) => {
                let delete = conditional!(client.delete_item(), table, write).set_key(Some(key.attributes()));
                classify("DeleteItem", delete.send().await.map(|_| None))
            }
            Action::Check(_) => self.transact(vec![write]).await,
        }
    }

    async fn transact(&self, writes: Vec<Write>) -> Result<Sent, StoreError> {
        const OPERATION: &str = "TransactWriteItems";
        let items = writes.into_iter().map(|write| self.transaction_item(write)).collect::<Result<_, _>>();
        let items = items.map_err(|error| StoreError::call(OPERATION, error))?;
        let error = match self.client.transact_write_items().set_transact_items(Some(items)).send().await {
            Ok(_) => return Ok(Sent::Applied(None)),
            Err(error) => error,
        };
        if let Some(TransactWriteItemsError::TransactionCanceledException(canceled)) = error.as_service_error() {
            let because = |code| canceled.cancellation_reasons().iter().any(|reason| reason.code() == Some(code));
            if because("ConditionalCheckFailed") {
                return Ok(Sent::Stale);
            }
            if ["TransactionConflict", "ThrottlingError", "ProvisionedThroughputExceeded"].into_iter().any(because) {
                return Ok(Sent::Conflict);
            }
        }
        Err(StoreError::call(OPERATION, error))
    }

    fn transaction_item(&self, write: Write) -> Result<TransactWriteItem, BuildError> {
        let (item, table) = (TransactWriteItem::builder(), &self.name);
        let item = match write.action {
            Action::Put(record) => item.put(conditional!(Put::builder(), table, write).set_item(Some(record)).build()?),
            Action::Update(key, expression) => {
                let update = conditional!(Update::builder(), table, write).set_key(Some(key.attributes()));
                item.update(update.update_expression(expression).build()?)
            }
            Action::Delete(key) => {
                item.delete(conditional!(Delete::builder(), table, write).set_key(Some(key.attributes())).build()?)
            }
            Action::Check(key) => {
                let check = conditional!(ConditionCheck::builder(), table, write).set_key(Some(key.attributes()));
                item.condition_check(check.build()?)
            }
        };
        Ok(item.build())
    }
}

/// The SDK's seven builders of writes share these setters, but no trait.
macro_rules! conditional {
    ($builder:expr, $table:expr, $write:ident) => {
        $builder
            .table_name($table)
            .set_condition_expression($write.condition)
            .set_expression_attribute_names(unless_empty($write.names))
            .set_expression_attribute_values(unless_empty($write.values))
    };
}
use conditional;

fn unless_empty<V>(map: HashMap<String, V>) -> Option<HashMap<String, V>> {
    (!map.is_empty()).then_some(map)
}

fn classify<E>(operation: &'static str, sent: Result<Option<Item>, SdkError<E>>) -> Result<Sent, StoreError>
where
    E: ProvideErrorMetadata + std::error::Error + Send + Sync + 'static,
{
    match sent {
        Ok(item) => Ok(Sent::Applied(item)),
        Err(error) => match error.code() {
            Some("ConditionalCheckFailedException") => Ok(Sent::Stale),
            Some("TransactionConflictException") => Ok(Sent::Conflict),
            _ => Err(StoreError::call(operation, error)),
        },
    }
}
