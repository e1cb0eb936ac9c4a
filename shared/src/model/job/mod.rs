//! A job, and the states it passes through.

mod erase;
mod finding;
mod finish;
mod matching;
mod output;
mod preview;
mod seen;
mod wait;
mod withdraw;

use std::ops::Range;

use serde::{Deserialize, Serialize};
use url::Url;

pub use self::erase::{Erasure, erase};
pub use self::finding::{Area, Finding, Reviewer};
pub use self::finish::{Ending, Finish, Success, finish};
pub use self::matching::{Matching, Shift};
pub use self::output::{Check, CheckCode, Checkpoint, Corrections, Deliverable, Merge, Output, ReviewScores, Ticket};
pub use self::seen::{Seen, SeenRoom, SeenScene};
pub use self::wait::{RuledOut, Wait};
pub use self::withdraw::{Withdrawal, withdraw};
use super::cache::CacheSlot;
use super::failure::{Failure, FailureCode};
use super::lease::{Leased, QUEUE_GRACE, TIME_LIMIT};
use super::metadata::Metadata;
use super::objects;
use super::provider::ProviderName;
use super::recipe::{Flow, Recipe};
use super::source::{Derivative, Origin, Source};
use crate::aws::Task;
use crate::base::clock::Timestamp;
use crate::base::ids::{BatchId, DisclosureToken, JobId, OrgId, SourceId};
use crate::table::{Due, Index, Key, Listed, Listing, Record, Write};
use crate::{Choice, choice};

choice! {
    /// Where a job stands. `succeeded` and `failed` are final.
    JobStatus {
        Ingesting = "ingesting",
        Queued = "queued",
        Running = "running",
        Succeeded = "succeeded",
        Failed = "failed",
    }
}

choice! {
    /// What is being done for a job. Later releases may add stages.
    Stage {
        Ingesting = "ingesting",
        Queued = "queued",
        Preparing = "preparing",
        Matching = "matching",
        Enhancing = "enhancing",
        Generating = "generating",
        Reviewing = "reviewing",
        Done = "done",
    }
}

/// Each step to the next state is one conditional write.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Ingesting {
        origin: Origin,
        leased_until: Option<Timestamp>,
    },
    Queued {
        source: SourceId,
    },
    Running {
        source: SourceId,
        leased_until: Timestamp,
        stage: Stage,
    },
    Succeeded {
        source: SourceId,
        outputs: Vec<Output>,
        config_fingerprint: String,
        expires_at: Timestamp,
        at: Timestamp,
    },
    Failed {
        source: Option<SourceId>,
        failure: Failure,
        at: Timestamp,
    },
}

/// A job is its own idempotency record: its id follows from the key, and it keeps its request's fingerprint.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub id: JobId,
    pub org: OrgId,
    pub request_fingerprint: String,
    /// Ties the processor's logs to the request that made the job.
    pub request_id: String,
    pub parent: Option<JobId>,
    pub batch: Option<BatchId>,
    pub sandbox: bool,
    /// It is only a preview, which is kept apart from the jobs and soon forgotten.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub preview: bool,
    /// The failure that a sandbox job was asked to end in.
    pub rehearse: Option<FailureCode>,
    /// The exposures of one view, if there are several. The state's source is then the best of them, once that is known.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub brackets: Vec<SourceId>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub matching: Option<Matching>,
    /// The one provider that the job is to try out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub provider_trial: Option<ProviderName>,
    pub recipe: Recipe,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seen: Option<Seen>,
    /// The look of a corrected primary output. Unless one is chosen, a regenerated job goes on from its parent's.
    pub first_look: u32,
    pub reference: Option<String>,
    pub metadata: Option<Metadata>,
    pub webhook_url: Option<Url>,
    pub public_original: bool,
    /// Set while the job has a public link, which also keeps its pictures past retention.
    pub disclosure: Option<DisclosureToken>,
    pub warnings: Vec<String>,
    pub state: State,
    pub attempts: u32,
    pub checkpoint: Checkpoint,
    pub created_at: Timestamp,
    pub started_at: Option<Timestamp>,
    pub updated_at: Timestamp,
    pub erased_at: Option<Timestamp>,
}

impl Job {
    pub fn key_of(org: &OrgId, id: &JobId) -> Key {
        Key::single(format!("{org}#job#{id}"))
    }

    pub fn listing(org: &OrgId) -> Listing {
        Listing::new(Index::List, format!("{org}#jobs"))
    }

    pub fn listing_for(org: &OrgId, reference: &str) -> Listing {
        Listing::new(Index::Reference, format!("{org}#jobs#{reference}"))
    }

    pub fn task(&self) -> Task {
        let (org, id) = (self.org.clone(), self.id.clone());
        if self.preview { Task::Preview { org, id } } else { Task::Job { org, id } }
    }

    pub fn status(&self) -> JobStatus {
        match self.state {
            State::Ingesting { .. } => JobStatus::Ingesting,
            State::Queued { .. } => JobStatus::Queued,
            State::Running { .. } => JobStatus::Running,
            State::Succeeded { .. } => JobStatus::Succeeded,
            State::Failed { .. } => JobStatus::Failed,
        }
    }

    pub fn stage(&self) -> Stage {
        match self.state {
            State::Ingesting { .. } => Stage::Ingesting,
            State::Queued { .. } if self.tone().is_some() => Stage::Matching,
            State::Queued { .. } => Stage::Queued,
            State::Running { stage, .. } => stage,
            State::Succeeded { .. } | State::Failed { .. } => Stage::Done,
        }
    }

    pub fn set_stage(&mut self, next: Stage) {
        if let State::Running { stage, .. } = &mut self.state {
            *stage = next;
        }
    }

    pub fn source(&self) -> Option<&SourceId> {
        match &self.state {
            State::Ingesting { .. } => None,
            State::Queued { source } | State::Running { source, .. } | State::Succeeded { source, .. } => Some(source),
            State::Failed { source, .. } => source.as_ref(),
        }
    }

    /// Every source that its pictures are made from.
    pub fn sources(&self) -> Vec<&SourceId> {
        if self.brackets.is_empty() { Vec::from_iter(self.source()) } else { self.brackets.iter().collect() }
    }

    pub fn source_keys(&self) -> Vec<Key> {
        self.sources().into_iter().map(|id| Source::key_of(&self.org, id)).collect()
    }

    /// Whether these are all of its sources, and none has been erased since the job was made.
    pub fn may_use<'a>(&self, sources: impl IntoIterator<Item = &'a Source>) -> bool {
        let is_kept = |it: &&Source| it.erased_at.is_none() && !it.was_erased_since(self.created_at, self.sandbox);
        sources.into_iter().filter(is_kept).count() == self.sources().len()
    }

    /// The write by which an erasure of `source` finds this job. `copied_from` is the job whose pictures it has.
    pub fn link_to(&self, source: &SourceId, copied_from: Option<&JobId>) -> Write {
        Write::put(Derivative {
            org: self.org.clone(),
            source: source.clone(),
            job: self.id.clone(),
            copied_from: copied_from.cloned(),
            sandbox: self.sandbox,
            created_at: self.created_at,
        })
    }

    pub fn batch_task(&self) -> Option<Task> {
        self.batch.clone().map(|id| Task::Batch { org: self.org.clone(), id })
    }

    pub fn set_best_frame(&mut self, best: &SourceId) {
        if let State::Running { source, .. } = &mut self.state {
            *source = best.clone();
        }
    }

    pub fn failure(&self) -> Option<&Failure> {
        match &self.state {
            State::Failed { failure, .. } => Some(failure),
            _ => None,
        }
    }

    /// Whether its wish for a public page still stands. Revoking, erasing and canceling each take it back.
    pub fn is_public(&self) -> bool {
        let came_to_nothing = self.failure().is_some_and(|failure| failure.code != FailureCode::Canceled);
        self.disclosure.is_some() || (self.public_original && came_to_nothing && self.erased_at.is_none())
    }

    pub fn completed_at(&self) -> Option<Timestamp> {
        match self.state {
            State::Succeeded { at, .. } | State::Failed { at, .. } => Some(at),
            _ => None,
        }
    }

    /// The look after those of this job's pictures.
    pub fn next_look(&self) -> u32 {
        self.first_look + self.recipe.outputs_wanted() as u32
    }

    pub fn times_out_at(&self) -> Timestamp {
        self.created_at + TIME_LIMIT
    }

    /// The pictures that the job made, whether or not they still exist.
    pub fn outputs(&self) -> &[Output] {
        match &self.state {
            State::Succeeded { outputs, .. } => outputs,
            _ => &[],
        }
    }

    /// When retention takes the pictures. A public link holds that off.
    pub fn outputs_expire_at(&self) -> Option<Timestamp> {
        match self.state {
            State::Succeeded { expires_at, .. } if self.disclosure.is_none() => Some(expires_at),
            _ => None,
        }
    }

    /// The pictures that may be linked now.
    pub fn outputs_at(&self, now: Timestamp) -> &[Output] {
        let gone = self.erased_at.is_some() || self.outputs_expire_at().is_some_and(|at| at <= now);
        if gone { &[] } else { self.outputs() }
    }

    pub fn cache_slot(&self, source: &SourceId, config_fingerprint: &str) -> CacheSlot {
        let config_fingerprint = config_fingerprint.to_owned();
        let source = if self.brackets.is_empty() { source.clone() } else { Source::id_of_set(&self.brackets) };
        CacheSlot { org: self.org.clone(), source, config_fingerprint, sandbox: self.sandbox }
    }

    /// The indices of an attempt's pictures. Staging has one to spare, since a better picture is stored before the one
    /// that it replaces is deleted.
    pub fn output_slots(&self) -> Range<usize> {
        0..self.recipe.outputs_wanted() + usize::from(self.recipe.flow != Flow::ProCapture)
    }

    /// Whether an approved picture is stored under this index of the present attempt.
    pub fn is_slot_taken(&self, index: usize) -> bool {
        self.checkpoint.approved.iter().any(|output| output.object == self.output_object(index))
    }

    /// Where the present attempt stores its `index`th picture.
    pub fn output_object(&self, index: usize) -> String {
        objects::output(&self.org, &self.id, self.attempts, index, self.recipe.format())
    }

    /// Every object that the request or any attempt may have written for this job.
    pub fn objects(&self) -> Vec<String> {
        let of_attempt = |attempt| {
            let object = move |index| objects::output(&self.org, &self.id, attempt, index, self.recipe.format());
            self.output_slots().map(object).flat_map(|output| [objects::preview_of(&output), output])
        };
        let upload = objects::inline_upload(self.id.as_str(), &self.request_fingerprint);
        let original = objects::disclosed_original(&self.org, &self.id);
        (1..=self.attempts).flat_map(of_attempt).chain([upload, original]).collect()
    }
}

impl Record for Job {
    fn key(&self) -> Key {
        if self.preview { Self::preview_key(&self.org, &self.id) } else { Self::key_of(&self.org, &self.id) }
    }

    fn due(&self) -> Option<Due> {
        let expected = self.waiting().map_or(self.updated_at, |wait| wait.retry_at);
        let at = self.leased_until().unwrap_or(expected + QUEUE_GRACE).min(self.times_out_at());
        (!self.is_finished() && !self.preview).then(|| Due { task: self.task(), at })
    }

    fn listed(&self) -> Option<Listed> {
        (!self.preview).then(|| Listed {
            reference: self.reference.as_ref().map(|reference| Self::listing_for(&self.org, reference).partition),
            status: Some(self.status().as_str()),
            ..Listed::new(Self::listing(&self.org), self.created_at, &self.id)
        })
    }

    fn forgotten_at(&self) -> Option<Timestamp> {
        self.preview.then(|| self.preview_ends_at())
    }
}

impl Leased for Job {
    fn is_finished(&self) -> bool {
        self.completed_at().is_some()
    }

    fn leased_until(&self) -> Option<Timestamp> {
        match self.state {
            State::Ingesting { leased_until, .. } => leased_until,
            State::Running { leased_until, .. } => Some(leased_until),
            _ => None,
        }
    }

    fn set_lease(&mut self, until: Option<Timestamp>, now: Timestamp) {
        self.state = match (self.state.clone(), until) {
            (State::Ingesting { origin, .. }, leased_until) => State::Ingesting { origin, leased_until },
            (State::Queued { source }, Some(leased_until)) => {
                State::Running { source, leased_until, stage: Stage::Preparing }
            }
            (State::Running { source, stage, .. }, Some(leased_until)) => {
                State::Running { source, leased_until, stage }
            }
            (State::Running { source, .. }, None) => State::Queued { source },
            (unchanged, _) => unchanged,
        };
        if until.is_some() {
            self.started_at.get_or_insert(now);
            self.checkpoint.wait = None;
        }
        self.updated_at = now;
    }

    fn attempts_mut(&mut self) -> &mut u32 {
        &mut self.attempts
    }
}
