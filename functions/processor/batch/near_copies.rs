//! Finding the photos of a batch that are nearly the same.

use restage_shared::ids::OrgId;
use restage_shared::model::batch::Batch;
use restage_shared::model::job::{Check, CheckCode, Job};
use restage_shared::table::Stored;
use restage_shared::{App, StoreError};

use super::jobs::{Jobs, jobs_of};
use crate::processor::worker::cpu;
use crate::signatures;

/// Of two jobs that are near copies, at least the one that ends later sees the other's photo.
pub async fn check(app: &App, job: &Job) -> Result<Option<Check>, StoreError> {
    let Some(batch) = &job.batch else { return Ok(None) };
    let batch = app.table.require::<Batch>(&Batch::key_of(&job.org, batch)).await?;
    let Some(item) = (0..batch.refusals.len()).find(|&item| batch.job_id(item) == job.id) else { return Ok(None) };
    let alike = match batch.near_copies.get(item) {
        Some(Some(alike)) => alike.clone(),
        // Some of the batch's photos are still on their way, or this one came late.
        _ => {
            let jobs = jobs_of(app, &batch).await?;
            find(app, &job.org, jobs, |other| other.id == job.id).await?.swap_remove(item).unwrap_or_default()
        }
    };
    for item in alike {
        let other = app.table.require::<Job>(&batch.job_key(item)).await?;
        if other.failure().is_none() && other.erased_at.is_none() {
            let message = format!("The photo is nearly the same as that of {} in this batch.", other.id);
            return Ok(Some(Check { code: CheckCode::NearCopy, message }));
        }
    }
    Ok(None)
}

/// For each job that has its photo and is `wanted`, the items whose photos are nearly the same.
pub async fn find(
    app: &App,
    org: &OrgId,
    jobs: Jobs,
    wanted: impl Fn(&Job) -> bool,
) -> Result<Vec<Option<Vec<usize>>>, StoreError> {
    let sources: Vec<_> = jobs.iter().flatten().flat_map(|job| job.sources()).collect();
    let known = signatures::read(app, org, sources).await?;
    let is_wanted = |job: &Option<Stored<Job>>| job.as_deref().is_some_and(|job| job.source().is_some() && wanted(job));
    let (wanted, count): (Vec<_>, _) = (jobs.iter().map(is_wanted).collect(), jobs.len());
    let compared = cpu::run(move || {
        let alike = |item: usize, job: &Job| {
            let own: Vec<_> = job.sources().into_iter().filter_map(|id| known.get(id)).collect();
            let theirs = |other: usize| known.get(jobs[other].as_ref()?.source()?);
            let is_alike =
                |other: &usize| theirs(*other).is_some_and(|it| own.iter().any(|own| own.is_near_copy_of(it)));
            (0..count).filter(|other| *other != item).filter(is_alike).collect()
        };
        (0..count).map(|item| jobs[item].as_deref().filter(|_| wanted[item]).map(|job| alike(item, job))).collect()
    });
    Ok(compared.await.unwrap_or_else(|_| vec![Some(vec![]); count]))
}
