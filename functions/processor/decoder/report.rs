//! Telling the operator what confines a child on this host.

use restage_shared::model::job::Job;
use tokio::io::AsyncWriteExt;

use super::{Decoder, answer};
use crate::processor::worker::{Claim, Stop};

impl Decoder {
    /// How each [`report`](Self::report) begins, and the one that finds nothing missing.
    pub const REPORT: &str = "The decoder ";
    pub const CONFINED: &str = "The decoder runs with its system-call filter and all its limits.";

    /// A sentence on what confines a child here. The child that is asked gets no file, so its word can be trusted.
    pub async fn report(&self) -> String {
        let asked = async {
            let mut child = self.spawn().ok()?;
            child.stdin.take()?.write_u64(0).await.ok()?;
            answer::read_header(child.stdout.take()?).await.ok()
        };
        match tokio::time::timeout(self.deadline, asked).await.ok().flatten().map(|header| header.gaps.missing()) {
            Some(None) => Self::CONFINED.into(),
            Some(Some(missing)) => format!("{}runs without {missing}.", Self::REPORT),
            None => format!("{}did not answer.", Self::REPORT),
        }
    }

    /// Adds the report to a provider's trial, which is how `restage doctor` learns it from a deployed processor.
    pub(crate) async fn report_on_trial(&self, job: &Job, claim: &Claim<'_, Job>) -> Result<(), Stop> {
        if job.provider_trial.is_some() && !job.warnings.iter().any(|note| note.starts_with(Self::REPORT)) {
            let report = self.report().await;
            claim.update(|job| job.warnings.push(report)).await?;
        }
        Ok(())
    }
}
