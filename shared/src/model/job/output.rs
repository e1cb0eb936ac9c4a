//! A job's pictures, and the progress toward them that survives a dead worker.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Finding, RuledOut, Wait};
use crate::base::clock::Timestamp;
use crate::base::ids::OutputId;
use crate::choice;
use crate::model::review::{Assurance, Composition, ReviewMethod};
use crate::table::Seat;

/// A picture in the bucket. Only corrected or approved ones are ever stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Output {
    pub id: OutputId,
    pub object: String,
    pub width: u32,
    pub height: u32,
    pub bytes: u64,
    /// 0 if an earlier release stored it.
    #[serde(default)]
    pub preview_bytes: u64,
    pub cached: bool,
    pub corrections: Option<Corrections>,
    pub review: Option<ReviewScores>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub composition: Option<Composition>,
    pub provider: Option<String>,
    pub model: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub signed: bool,
    pub created_at: Timestamp,
}

impl Output {
    pub fn is_doubtful(&self) -> bool {
        self.review.as_ref().is_some_and(ReviewScores::is_doubtful)
    }
}

choice! {
    /// What a check noticed. Later releases may add codes.
    CheckCode {
        Blurred = "blurred",
        TooSmall = "too_small",
        WindowsClipped = "windows_clipped",
        NearCopy = "near_copy",
        Doubtful = "doubtful",
        NotTurned = "not_turned",
    }
}

/// Something about a picture that a person should look at before publishing it. It never fails a job.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Check {
    pub code: CheckCode,
    pub message: String,
}

/// How a bracket's exposures were merged.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Merge {
    pub frames: usize,
    /// From the darkest exposure to the brightest.
    pub range_stops: f64,
    /// The most that a frame had to be moved to line up.
    pub shake_pixels: f64,
    /// The share of the picture in which something moved, and which was taken from one frame.
    pub moved_share: f64,
    /// How many of the frames were lit by a flash. The picture has their colour, and the light of the others.
    #[serde(default)]
    pub flash_frames: usize,
}

/// What the photo engine applied.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Corrections {
    /// What the photo was taken for: `interior`, `exterior` or `dusk`. Later releases may add others. Null for a
    /// picture made before scenes were recognised.
    #[serde(default)]
    pub scene: Option<String>,
    /// The name of the look.
    pub look: String,
    /// How far the picture was turned; positive is clockwise.
    pub roll_degrees: f64,
    /// The camera pitch taken out; positive if the camera pointed up.
    pub keystone_degrees: f64,
    /// The barrel distortion taken out: the most that the lens had drawn any point toward the centre. 0 if it was left
    /// alone.
    #[serde(default)]
    pub lens_distortion_percent: f64,
    /// The turn that was found and left undone, since it would have cropped too much.
    #[serde(default)]
    pub roll_held_back_degrees: f64,
    /// The camera pitch that was left in for the same reason.
    #[serde(default)]
    pub keystone_held_back_degrees: f64,
    /// The barrel distortion that was left in for the same reason.
    #[serde(default)]
    pub lens_held_back_percent: f64,
    /// The share of the original frame lost to straightening, from 0 to 1.
    pub cropped_share: f64,
    /// How much the middle tones were brightened; negative is darker.
    pub exposure_stops: f64,
    /// The change of red against blue; positive is warmer.
    pub warmth_stops: f64,
    /// The change of red and blue against green; positive is more magenta.
    pub tint_stops: f64,
    /// How much more than the middle tones the shadows were brightened.
    pub shadow_lift_stops: f64,
    /// How much less than the middle tones the windows were brightened.
    pub highlight_hold_stops: f64,
    /// The share of fine noise removed from the shadows, from 0 to 1.
    pub noise_reduction: f64,
    /// The share by which fine edges were strengthened.
    pub sharpening: f64,
    /// What the engine is unsure of in its own result: `colour`, `exposure`, `scene` or `movement`. Later releases may
    /// add others. A picture with any has the check `doubtful`.
    #[serde(default)]
    pub doubts: Vec<String>,
    /// Null for a single photo.
    #[serde(default)]
    pub merge: Option<Merge>,
}

/// How a staged picture compared with its original. Each score is from 0 to 1.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ReviewScores {
    /// Overall. It ranks those of a job's outputs that have the same assurance.
    pub score: f32,
    /// The share of the original's frame that was kept.
    pub framing: f32,
    /// The share of the room's structure that survived.
    pub structure: f32,
    /// The share of the picture that changed.
    pub change: f32,
    /// The vision model that approved the picture, if one was asked and answered.
    pub second_opinion: Option<String>,
    /// Why the vision model gave no answer, in which case geometry alone approved the picture.
    #[serde(default)]
    pub second_opinion_error: Option<String>,
    /// Geometry had doubts, which the vision model overruled. They are among the job's `findings`.
    #[serde(default)]
    pub overruled: bool,
    /// Null, like `method`, for a picture that an earlier release reviewed.
    #[serde(default)]
    pub assurance: Option<Assurance>,
    #[serde(default)]
    pub method: Option<ReviewMethod>,
    /// What makes a `doubtful` picture worth a person's look, and where.
    #[serde(default)]
    #[schemars(skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<Finding>,
}

impl ReviewScores {
    pub fn is_doubtful(&self) -> bool {
        self.assurance == Some(Assurance::Doubtful)
    }
}

/// What a staging job has paid for so far, so that the next attempt does not pay for it again.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Checkpoint {
    /// Candidates received and judged.
    pub candidates: u32,
    /// Orders that a provider may have charged for, whether or not a picture came of them.
    #[serde(default)]
    pub paid: u32,
    pub ticket: Option<Ticket>,
    /// The review that judged the latest of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub method: Option<ReviewMethod>,
    /// No more than the job wants.
    pub approved: Vec<Output>,
    /// Why the others were rejected, in sentences.
    pub rejections: Vec<String>,
    #[serde(default)]
    pub findings: Vec<Finding>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wait: Option<Wait>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ruled_out: Vec<RuledOut>,
    /// Providers that have turned this job down for as long as it would ask. Each gets one try after a wait.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub turned_down_by: Vec<String>,
    /// That of the last order, so that a dead worker's is given back by the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seat: Option<Seat>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deliverable: Option<Deliverable>,
}

/// What ending a job takes besides its pictures. With it, anyone can deliver those that were approved.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Deliverable {
    pub config_fingerprint: String,
    /// Of the original that has been stored for the public page, if there is one.
    pub original_bytes: u64,
}

impl Checkpoint {
    /// The approved pictures: the sure before the doubtful, and then by score.
    pub fn best_first(&self) -> Vec<Output> {
        let score = |output: &Output| output.review.as_ref().map_or(0.0, |review| review.score);
        let mut approved = self.approved.clone();
        approved.sort_by(|one, other| {
            one.is_doubtful().cmp(&other.is_doubtful()).then(score(other).total_cmp(&score(one)))
        });
        approved
    }

    /// The approved pictures that are worth another candidate. Geometry's doubts are too often wrong to pay for.
    pub fn replaceable(&self) -> impl Iterator<Item = &Output> + Clone {
        self.approved.iter().filter(|output| output.is_doubtful() && self.method == Some(ReviewMethod::Backbone))
    }

    /// What was wrong with the last candidate to be rejected, or to be found worth replacing.
    pub fn last_faults(&self) -> impl Iterator<Item = &Finding> {
        let doubts = self.replaceable().flat_map(|output| &output.review).flat_map(|review| &review.doubts);
        let upheld = self.findings.iter().filter(|finding| !finding.overruled);
        let last = upheld.chain(doubts.clone()).map(|finding| finding.candidate).max();
        self.findings.iter().chain(doubts).filter(move |finding| Some(finding.candidate) == last)
    }
}

/// Work that a provider has accepted and not yet delivered.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ticket {
    pub provider: String,
    pub model: String,
    pub id: String,
    pub poll_url: String,
    pub result_url: Option<String>,
    pub cancel_url: Option<String>,
    #[serde(default)]
    pub ordered_at: Option<Timestamp>,
}
