//! Putting a recipe into words for an image model, from the data in `prompts/`.

use std::collections::BTreeMap;
use std::fmt::Display;

use restage_shared::model::job::Checkpoint;
use restage_shared::model::recipe::{Flow, Recipe};
use restage_shared::model::region::{Region, RegionAction};
use restage_shared::model::vocabulary::{RoomType, StylePreset};
use restage_shared::{Choice, lambda};
use serde::Deserialize;

use super::review::findings::distinct;
use crate::processor::providers::Prompt;

/// More would bury the task, and a prompt must fit Luma's 6,000 characters.
const MOST_FAULTS_NAMED: usize = 3;
const MOST_PLACES_NAMED: usize = 3;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Phrases {
    rooms: String,
    shared_rooms: String,
    style: String,
    no_style: String,
    profile: String,
    instructions: String,
    quoted: String,
    edit: String,
    keep: String,
    blur: String,
    after_rejection: String,
    faults: String,
    alternate: String,
    finish: String,
    flows: BTreeMap<Flow, FlowPhrases>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FlowPhrases {
    task: String,
    keep: String,
    caption: String,
    target: String,
}

pub struct Prompts {
    phrases: Phrases,
    styles: BTreeMap<StylePreset, String>,
    rooms: BTreeMap<RoomType, String>,
}

impl Prompts {
    /// Fails unless there are words for every staging flow, style and room.
    pub fn load() -> Result<Self, lambda::Error> {
        let prompts = Self {
            phrases: toml::from_str(include_str!("prompts/flows.toml"))?,
            styles: toml::from_str(include_str!("prompts/styles.toml"))?,
            rooms: toml::from_str(include_str!("prompts/rooms.toml"))?,
        };
        covers(&prompts.phrases.flows, &[Flow::ProCapture])?;
        covers(&prompts.styles, &[])?;
        covers(&prompts.rooms, &[])?;
        Ok(prompts)
    }

    /// The prompt for the next candidate of a staging job.
    pub fn write(&self, recipe: &Recipe, so_far: &Checkpoint) -> Prompt {
        let Self { phrases, .. } = self;
        let flow = &phrases.flows[&recipe.flow];
        let scene = self.scene(recipe);
        let wishes = self.wishes(recipe);
        let after_rejection = self.after_rejection(so_far);
        let notes = [
            (!wishes.is_empty(), phrases.quoted.as_str()),
            (recipe.include_alternates && !so_far.approved.is_empty(), &phrases.alternate),
            (!so_far.rejections.is_empty() || so_far.replaceable().next().is_some(), &after_rejection),
        ];
        let regions = self.regions(recipe);
        let mut instructions = vec![flow.task.as_str(), &scene, &regions, &wishes];
        instructions.extend(notes.into_iter().filter_map(|(due, note)| due.then_some(note)));
        instructions.extend([flow.keep.as_str(), &phrases.finish]);
        Prompt {
            instructions: paragraphs(&instructions),
            caption: paragraphs(&[&flow.caption, &scene, &wishes]),
            target: flow.target.clone(),
        }
    }

    fn after_rejection(&self, so_far: &Checkpoint) -> String {
        let faults = distinct(so_far.last_faults().map(|finding| &finding.message));
        let mut lines = vec![self.phrases.after_rejection.clone()];
        lines.extend((!faults.is_empty()).then(|| self.phrases.faults.clone()));
        lines.extend(faults.iter().take(MOST_FAULTS_NAMED).map(|fault| format!("- {fault}")));
        lines.join("\n")
    }

    fn scene(&self, recipe: &Recipe) -> String {
        let Self { phrases, styles, rooms } = self;
        let mut lines = Vec::new();
        lines.extend((!recipe.rooms.is_empty()).then(|| phrases.rooms.clone()));
        lines.extend(recipe.rooms.iter().map(|room| format!("- {room}: {}", rooms[room])));
        lines.extend((recipe.rooms.len() > 1).then(|| phrases.shared_rooms.clone()));
        if recipe.flow.takes_style() {
            let style = recipe.style.map_or(&phrases.no_style, |style| &styles[&style]);
            lines.push(format!("{} {style}", phrases.style));
        }
        lines.join("\n")
    }

    /// In words, since most models take no mask.
    fn regions(&self, recipe: &Recipe) -> String {
        let Phrases { edit, keep, blur, .. } = &self.phrases;
        let line = |(action, phrase): (RegionAction, &String)| {
            let regions: Vec<_> = recipe.regions_to(action).collect();
            let together = regions.len().div_ceil(MOST_PLACES_NAMED).max(1);
            let places: Vec<_> = regions.chunks(together).map(place).collect();
            (!places.is_empty()).then(|| format!("{phrase} {}.", places.join("; ")))
        };
        let phrases = [(RegionAction::Edit, edit), (RegionAction::Keep, keep), (RegionAction::Blur, blur)];
        phrases.into_iter().filter_map(line).collect::<Vec<_>>().join("\n")
    }

    fn wishes(&self, recipe: &Recipe) -> String {
        let house = recipe.profile.as_ref().and_then(|profile| profile.instructions.as_deref());
        let wishes = [(&self.phrases.profile, house), (&self.phrases.instructions, recipe.instructions.as_deref())];
        let line = |(whose, text): (&String, Option<&str>)| Some(format!("{whose} {}", quote(text?)));
        wishes.into_iter().filter_map(line).collect::<Vec<_>>().join("\n")
    }
}

/// The box around some regions.
fn place(regions: &[&Region]) -> String {
    let [across, down] = [0, 1].map(|axis| {
        let along = || regions.iter().flat_map(|region| &region.polygon).map(|point| 100.0 * point[axis]);
        format!("{:.0}% to {:.0}%", along().fold(100.0, f64::min), along().fold(0.0, f64::max))
    });
    format!("{across} from the left and {down} from the top")
}

fn covers<K: Choice + Ord + Display, V>(data: &BTreeMap<K, V>, but: &[K]) -> Result<(), String> {
    let missing = K::ALL.iter().find(|key| !data.contains_key(key) && !but.contains(key));
    missing.map_or(Ok(()), |key| Err(format!("the prompts say nothing of {key}")))
}

/// One line that cannot close its own quotation, and so cannot pass for a paragraph of ours.
fn quote(text: &str) -> String {
    format!("«{}»", text.split_whitespace().collect::<Vec<_>>().join(" ").replace(['«', '»'], "\""))
}

fn paragraphs(texts: &[&str]) -> String {
    texts.iter().copied().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n\n")
}
