//! One attempt at a job's pictures: what making them needs, and whether it may go on.

use bytes::Bytes;
use restage_shared::model::failure::Failure;
use restage_shared::model::job::Job;
use restage_shared::model::source::Source;
use restage_shared::table::{Items, Key, Write, back_off};
use restage_shared::{App, StoreError};

use super::seat::HeldSeat;
use crate::processor::credentials::Signer;
use crate::processor::decoder::Decoder;
use crate::processor::worker::{Claim, Stop, Weights, retry};

/// A write is tried again when what it rests on has changed. After this many, the job goes back to the queue.
const RECORD_TRIES: u32 = 4;

pub struct Attempt<'a> {
    pub app: &'a App,
    pub decoder: &'a Decoder,
    pub weights: &'a Weights,
    /// `None` unless the deployment signs its pictures.
    pub signer: Option<Signer>,
    pub claim: &'a Claim<'a, Job>,
    pub seat: &'a HeldSeat,
    /// The job as this attempt found it.
    pub job: &'a Job,
    /// The one photo, or a bracket's frames.
    pub sources: &'a [Source],
}

impl Attempt<'_> {
    pub fn is_bracket(&self) -> bool {
        self.sources.len() > 1
    }

    /// The one photo, or a bracket's best frame once that is known.
    pub async fn shown_source(&self) -> &Source {
        let job = self.claim.current().await;
        self.sources.iter().find(|source| Some(&source.id) == job.source()).unwrap_or(&self.sources[0])
    }

    /// Stops the attempt if its job has ended or its photo was erased. It comes before each costly step, and before
    /// pixels go to a vendor.
    pub async fn check(&self) -> Result<(), Stop> {
        self.unerased(&self.claim.read(&self.job.source_keys()).await?).map(drop)
    }

    /// Changes the job, on the condition that its photo has not been erased. `plan` gives what else to write, from
    /// the items with these `keys`.
    pub async fn record(
        &self,
        keys: &[Key],
        plan: impl Fn(&Items) -> Result<Vec<Write>, Stop>,
        change: impl Fn(&mut Job),
    ) -> Result<(), Stop> {
        let keys = [keys, &self.job.source_keys()].concat();
        for tries in 0..RECORD_TRIES {
            let items = self.claim.read(&keys).await?;
            if self.claim.update_with([self.unerased(&items)?, plan(&items)?].concat(), &change).await? {
                return Ok(());
            }
            back_off(tries).await;
        }
        Err(StoreError::Contended("recording a job's step").into())
    }

    /// The conditions that hold for as long as the photo is not erased.
    fn unerased(&self, items: &Items) -> Result<Vec<Write>, Stop> {
        let sources = items.records::<Source>(&self.job.source_keys())?;
        if !self.job.may_use(sources.iter().map(|source| &**source)) {
            return Err(Failure::source_unavailable().into());
        }
        Ok(sources.iter().map(Write::unchanged).collect())
    }

    /// Returns the file's size.
    pub async fn put(&self, key: &str, media_type: &str, file: Vec<u8>) -> Result<u64, Stop> {
        let file = Bytes::from(file);
        retry::storage(|| self.app.bucket.put(key, media_type, file.clone())).await?;
        Ok(file.len() as u64)
    }
}
