//! What our own review and the vision model say of one candidate, and the one rule that makes a verdict of the two.

use std::sync::Arc;
use std::time::Duration;

use restage_imaging::{Backbone, Delivery, Image, Inspection, Review, ReviewMode, Reviewer, Task};
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::Finding;
use restage_shared::model::recipe::Flow;
use restage_shared::model::review::{Assurance, Composition, ReviewMethod};
use tokio::time::{Instant, timeout};

use super::findings;
use super::second_opinion::{self, Opinion};
use crate::processor::context::Attempt;
use crate::processor::photo::Regions;
use crate::processor::providers::{Backoff, Kind, ProviderError, Vision};
use crate::processor::worker::{Stop, cpu, retry};

/// A picture that awaits its opinion is paid for and not stored, so its worker waits out the model's rate limit.
const THROTTLED_FOR: Duration = Duration::from_mins(5);
const THROTTLED_PAUSE: Duration = Duration::from_secs(5);

/// A candidate that our own review approves, or rejects only doubtfully.
pub struct Contender {
    pub review: Review,
    /// At the original's size.
    pub picture: Arc<Image>,
    pub composition: Option<Composition>,
}

/// The model's opinion, or why it gave none.
pub type Answer = Result<Opinion, String>;

pub struct Evaluation {
    pub inspection: Inspection,
    /// `None` if the model was not asked.
    pub opinion: Option<Answer>,
    pub(super) contender: Option<Contender>,
    original: Arc<Image>,
    candidate: Arc<Image>,
    flow: Flow,
    needs_opinion: bool,
}

impl Evaluation {
    pub(super) async fn of(
        [original, candidate]: [Arc<Image>; 2],
        flow: Flow,
        regions: Regions,
        backbone: Option<Arc<Backbone>>,
        vision: Option<&Vision<'_>>,
    ) -> Result<Self, Failure> {
        let task = task(flow)?;
        let (may_be_overruled, needs_opinion) = (vision.is_some(), vision.is_some_and(|vision| vision.required));
        cpu::run(move || {
            let mask = regions.mask();
            let reviewer = Reviewer::new(backbone.as_deref(), *cpu::THREADS).ignoring(&regions.blurs);
            let Delivery { inspection, picture, composition, .. } =
                reviewer.deliver(&original, &candidate, task, mask.as_ref());
            let composition = composition.map(|composition| match composition {
                restage_imaging::Composition::Composited => Composition::Composited,
                _ => Composition::Whole,
            });
            let picture = picture.map(Arc::new);
            // Under a mask it is the picture that was inspected.
            let candidate = picture.clone().filter(|_| mask.is_some()).unwrap_or(candidate);
            let approval = inspection.review.approved.then(|| inspection.review.clone());
            let review = approval.or_else(|| inspection.overruled().filter(|_| may_be_overruled));
            let contender = review.zip(picture).map(|(review, picture)| Contender { review, picture, composition });
            Self { inspection, opinion: None, contender, original, candidate, flow, needs_opinion }
        })
        .await
    }

    /// Our own verdict alone, for when nobody will see the composite.
    pub(super) async fn without_composite(
        [original, candidate]: [Arc<Image>; 2],
        flow: Flow,
        backbone: Option<Arc<Backbone>>,
    ) -> Result<Self, Failure> {
        let task = task(flow)?;
        cpu::run(move || {
            let inspection = Reviewer::new(backbone.as_deref(), *cpu::THREADS).inspect(&original, &candidate, task);
            Self { inspection, opinion: None, contender: None, original, candidate, flow, needs_opinion: false }
        })
        .await
    }

    /// Asks the model, unless our own review is sure of its rejection, or the `attempt` has been stopped.
    pub(super) async fn consult(
        &mut self,
        vision: &Vision<'_>,
        attempt: Option<&Attempt<'_>>,
        time_limit: Duration,
    ) -> Result<(), Stop> {
        let Some(Contender { picture, .. }) = &self.contender else { return Ok(()) };
        self.opinion = Some(self.ask_about(picture, vision, attempt, time_limit).await?);
        Ok(())
    }

    /// Why the model gives no answer, if it gives none. Where it was not consulted it is asked now, to no effect.
    pub(super) async fn probe(
        &self,
        vision: &Vision<'_>,
        attempt: &Attempt<'_>,
        time_limit: Duration,
    ) -> Result<Option<String>, Stop> {
        Ok(match &self.opinion {
            Some(opinion) => opinion.clone().err(),
            None => self.ask_about(&self.candidate, vision, Some(attempt), time_limit).await?.err(),
        })
    }

    async fn ask_about(
        &self,
        picture: &Arc<Image>,
        vision: &Vision<'_>,
        attempt: Option<&Attempt<'_>>,
        time_limit: Duration,
    ) -> Result<Answer, Stop> {
        let pictures = [&self.original, &self.candidate, picture].map(Arc::clone);
        let (flow, inspection) = (self.flow, self.inspection.clone());
        let question =
            cpu::run(move || second_opinion::question(flow, pictures.each_ref().map(|it| &**it), &inspection));
        let question = question.await??;
        let ask = || async {
            if let Some(attempt) = attempt {
                attempt.check().await.map_err(AskError::Stop)?;
            }
            vision.ask(&question, Opinion::read).await.map_err(AskError::Failed)
        };
        let (mut backoff, began) = (Backoff::default(), Instant::now());
        let pause_after = |miss: &AskError| match miss {
            AskError::Failed(error) => backoff.after(error).or_else(|| throttled_pause(error, began)),
            AskError::Stop(_) => None,
        };
        Ok(match timeout(time_limit, retry::repeat(ask, pause_after)).await {
            Ok(Ok(mut opinion)) => {
                opinion.reason = vision.scrub(&opinion.reason);
                Ok(opinion)
            }
            Ok(Err(AskError::Failed(error))) => Err(error.reason),
            Ok(Err(AskError::Stop(stop))) => return Err(stop),
            Err(_) => Err("no time was left to wait for it".into()),
        })
    }

    pub fn is_approved(&self) -> bool {
        match &self.opinion {
            Some(Ok(opinion)) => opinion.approves(),
            _ => self.inspection.review.approved && !self.needs_opinion,
        }
    }

    /// Whether our own review approves it beyond doubt, whatever the model says.
    pub fn is_sure_alone(&self) -> bool {
        self.inspection.assurance == restage_imaging::Assurance::Sure
    }

    /// The model's approval lifts no doubt, so a rejection that it overrules is doubtful.
    pub fn assurance(&self) -> Assurance {
        match (self.is_approved(), self.is_sure_alone()) {
            (false, _) => Assurance::Rejected,
            (true, false) => Assurance::Doubtful,
            (true, true) => Assurance::Sure,
        }
    }

    pub fn method(&self) -> ReviewMethod {
        match self.inspection.method {
            restage_imaging::ReviewMethod::Geometry => ReviewMethod::Geometry,
            _ => ReviewMethod::Backbone,
        }
    }

    /// Why the model, though asked, gave no answer.
    pub fn opinion_error(&self) -> Option<&str> {
        self.opinion.as_ref()?.as_ref().err().map(String::as_str)
    }

    /// `candidate` is its number in the job.
    pub fn findings(&self, candidate: u32) -> Vec<Finding> {
        let objections = self.opinion.iter().flatten().flat_map(|opinion| opinion.findings(candidate));
        objections.chain(findings::kept(&self.inspection.findings, candidate, self.is_approved())).collect()
    }

    /// What makes an approval doubtful, be it overruled or too slight to reject.
    pub fn doubts(&self, candidate: u32) -> Vec<Finding> {
        let Inspection { findings, doubts, .. } = &self.inspection;
        let all = findings::kept(findings, candidate, true).chain(findings::kept(doubts, candidate, false));
        all.filter(|_| self.assurance() == Assurance::Doubtful).collect()
    }
}

/// Why one question got no answer.
enum AskError {
    Failed(ProviderError),
    Stop(Stop),
}

/// A model that is only busy is asked for longer than one that fails.
fn throttled_pause(error: &ProviderError, began: Instant) -> Option<Duration> {
    let Kind::Transient { retry_after, throttled: true } = error.kind else { return None };
    Some(retry_after.unwrap_or_default().max(THROTTLED_PAUSE))
        .filter(|pause| began.elapsed().saturating_add(*pause) < THROTTLED_FOR)
}

/// `None` for a flow that invents nothing.
pub fn task_of(flow: Flow) -> Option<Task> {
    Some(match flow {
        Flow::ProCapture => return None,
        Flow::Refurnish => Task::Room(ReviewMode::Refurnish),
        Flow::Renovate => Task::Room(ReviewMode::Renovate),
        Flow::Clean => Task::Room(ReviewMode::Clean),
        Flow::Sky => Task::Sky,
        Flow::Twilight => Task::Twilight,
        Flow::Panorama => Task::Room(ReviewMode::Panorama),
        Flow::Floorplan => Task::Room(ReviewMode::Floorplan),
    })
}

fn task(flow: Flow) -> Result<Task, Failure> {
    task_of(flow).ok_or_else(|| Failure::new(FailureCode::InternalError, "This job is not staged."))
}
