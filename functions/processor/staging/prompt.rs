//! Putting a recipe into words for an image model, from the data in `prompts/`.

use std::collections::BTreeMap;
use std::fmt::Display;

use restage_shared::model::job::Checkpoint;
use restage_shared::model::recipe::{Flow, Recipe};
use restage_shared::model::vocabulary::{RoomType, StylePreset};
use restage_shared::{Choice, lambda};
use serde::Deserialize;

use crate::processor::providers::Prompt;

/// Part of the cache's key, so that new words are not answered with pictures made from the old.
pub const PROMPT_VERSION: u32 = 1;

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
    after_rejection: String,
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
        let notes = [
            (!wishes.is_empty(), phrases.quoted.as_str()),
            (!so_far.approved.is_empty(), &phrases.alternate),
            (!so_far.rejections.is_empty(), &phrases.after_rejection),
        ];
        let mut instructions = vec![flow.task.as_str(), &scene, &wishes];
        instructions.extend(notes.into_iter().filter_map(|(due, note)| due.then_some(note)));
        instructions.extend([flow.keep.as_str(), &phrases.finish]);
        Prompt {
            instructions: paragraphs(&instructions),
            caption: paragraphs(&[&flow.caption, &scene, &wishes]),
            target: flow.target.clone(),
        }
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

    fn wishes(&self, recipe: &Recipe) -> String {
        let house = recipe.profile.as_ref().and_then(|profile| profile.instructions.as_deref());
        let wishes = [(&self.phrases.profile, house), (&self.phrases.instructions, recipe.instructions.as_deref())];
        let line = |(whose, text): (&String, Option<&str>)| Some(format!("{whose} {}", quote(text?)));
        wishes.into_iter().filter_map(line).collect::<Vec<_>>().join("\n")
    }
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
