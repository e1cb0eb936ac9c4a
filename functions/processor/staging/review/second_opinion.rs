//! What a vision model is asked about a candidate, and what is made of its answer.

use restage_imaging::{EncodeOptions, Image, Inspection, Rejection};
use restage_shared::model::failure::Failure;
use restage_shared::model::job::{Area, Finding, Reviewer};
use restage_shared::model::recipe::Flow;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::findings::{WHOLE, describe};
use crate::processor::providers::{Part, Question};
use crate::processor::worker::codec;

const LONGEST_EDGE: u32 = 1536;
const MOST_CLOSE_UPS: usize = 4;

/// The faults that the model may name.
const FAULTS: [Rejection; 7] = [
    Rejection::OpeningAdded,
    Rejection::OpeningLost,
    Rejection::OpeningMoved,
    Rejection::FixtureAdded,
    Rejection::FixtureLost,
    Rejection::StructureChanged,
    Rejection::FinishChanged,
];

/// The ninths of the picture, row by row, as the model names them and in words. Its boxes would be less reliable.
const PLACES: [(&str, &str); 9] = [
    ("upper_left", "at the upper left"),
    ("top", "at the top"),
    ("upper_right", "at the upper right"),
    ("left", "on the left"),
    ("middle", "in the middle"),
    ("right", "on the right"),
    ("lower_left", "at the lower left"),
    ("bottom", "at the bottom"),
    ("lower_right", "at the lower right"),
];

/// A server that ignores the schema may leave out all but `same_property`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Opinion {
    #[serde(default)]
    pub reason: String,
    pub same_property: bool,
    pub task_done: Option<bool>,
    #[serde(skip_serializing)]
    fault: Option<String>,
    #[serde(skip_serializing)]
    place: Option<String>,
    #[serde(skip_serializing)]
    confidence: Option<f32>,
}

impl Opinion {
    /// A model may think aloud first, or fence its JSON.
    pub(super) fn read(answer: &str) -> Option<Self> {
        let answer = answer.rsplit("</think>").next()?;
        serde_json::from_str(answer.get(answer.find('{')?..=answer.rfind('}')?)?).ok()
    }

    pub fn approves(&self) -> bool {
        self.same_property && self.task_done != Some(false)
    }

    /// Empty exactly when it approves. A message is in our own words, since the next prompt repeats it.
    pub(super) fn findings(&self, candidate: u32) -> Vec<Finding> {
        let finding = |kind: &str, area, message| Finding {
            candidate,
            kind: kind.to_owned(),
            part: None,
            area,
            confidence: self.confidence.unwrap_or(1.0).clamp(0.0, 1.0),
            message,
            found_by: Reviewer::SecondOpinion,
            detail: Some(self.reason.clone()).filter(|reason| !reason.is_empty()),
            overruled: false,
        };
        let changed = (!self.same_property).then(|| {
            let (fault, (area, place)) = (self.fault(), self.place());
            finding(fault.code(), area, describe(&fault.to_string(), place))
        });
        let undone = (self.task_done == Some(false))
            .then(|| finding("task_not_done", WHOLE, "The result does not do what was asked.".into()));
        changed.into_iter().chain(undone).collect()
    }

    fn fault(&self) -> Rejection {
        let named = FAULTS.into_iter().find(|fault| Some(fault.code()) == self.fault.as_deref());
        named.unwrap_or(Rejection::StructureChanged)
    }

    fn place(&self) -> (Area, Option<&'static str>) {
        let Some(ninth) = PLACES.iter().position(|(name, _)| Some(*name) == self.place.as_deref()) else {
            return (WHOLE, None);
        };
        let [x, y, side] = [ninth % 3, ninth / 3, 1].map(|thirds| thirds as f32 / 3.0);
        (Area { x, y, width: side, height: side }, Some(PLACES[ninth].1))
    }
}

/// `edit` is the picture that would be delivered. Nothing that the caller wrote is in the question.
/// For use inside [`cpu::run`](crate::processor::worker::cpu::run).
pub fn question(flow: Flow, [original, candidate, edit]: [&Image; 3], found: &Inspection) -> Result<Question, Failure> {
    let mut parts = vec![
        Part::Text(format!("Mode: {flow}. The original:")),
        attachment(original)?,
        Part::Text("The edit:".into()),
        attachment(edit)?,
    ];
    for finding in found.findings.iter().chain(&found.doubts).take(MOST_CLOSE_UPS) {
        parts.push(Part::Text(format!("A close-up {}. The check suspects: {}", finding.place(), finding.sentence())));
        parts.push(attachment(&restage_imaging::close_up(original, candidate, found, finding))?);
    }
    Ok(Question { rules: include_str!("../prompts/second_opinion.txt"), parts, schema: schema() })
}

fn attachment(picture: &Image) -> Result<Part, Failure> {
    let options = EncodeOptions { max_edge: Some(LONGEST_EDGE), ..EncodeOptions::default() };
    Ok(Part::Jpeg(codec::encode(picture, options)?.bytes))
}

/// The reason comes first, so that the verdict can follow from it.
fn schema() -> Value {
    let faults: Vec<_> = FAULTS.iter().map(|fault| fault.code()).chain(["none"]).collect();
    let places: Vec<_> = PLACES.iter().map(|(name, _)| *name).chain(["everywhere"]).collect();
    json!({
        "type": "object",
        "properties": {
            "reason": { "type": "string" },
            "same_property": { "type": "boolean" },
            "fault": { "type": "string", "enum": faults },
            "place": { "type": "string", "enum": places },
            "task_done": { "type": "boolean" },
            "confidence": { "type": "number" },
        },
        "required": ["reason", "same_property", "fault", "place", "task_done", "confidence"],
        "additionalProperties": false,
    })
}
