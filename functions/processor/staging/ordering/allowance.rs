//! Counting each order against its organization's allowance, before the provider hears of it.

use restage_shared::StoreError;
use restage_shared::model::allowance::Allowance;
use restage_shared::model::job::{Job, Stage};
use restage_shared::model::org::Org;
use restage_shared::model::usage::totals;
use restage_shared::table::{Count, Items};

use crate::processor::context::Attempt;
use crate::processor::worker::Stop;

/// The count is written with the job, so it stands even if the job is canceled or its worker dies.
pub async fn charge(attempt: &Attempt<'_>) -> Result<(), Stop> {
    let keys @ [org_key, totals_key] = &[Org::key_of(&attempt.job.org), attempt.job.totals_key()];
    let draw = |items: &Items| {
        let org = items.record::<Org>(org_key)?.ok_or_else(|| StoreError::Missing("an organization".into()))?;
        Ok(vec![Allowance::candidates(&org.settings, &items.counters(totals_key)?).draw(totals_key.clone(), 1)?.into()])
    };
    let count = |job: &mut Job| {
        job.checkpoint.paid += 1;
        job.checkpoint.seat = attempt.seat.get();
        job.set_stage(Stage::Generating);
    };
    attempt.record(keys, draw, count).await
}

/// For an order that the provider never took, so that its outage does not use the allowance up.
pub async fn refund(attempt: &Attempt<'_>) -> Result<(), Stop> {
    let refund = Count::on(attempt.job.totals_key()).add(totals::PAID_CANDIDATES, -1);
    attempt.claim.update_with(vec![refund.into()], |job| job.checkpoint.paid -= 1).await.map(drop)
}
