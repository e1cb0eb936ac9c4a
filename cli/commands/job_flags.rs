//! The flags that become a job's settings.

use restage_shared::Choice;
use restage_shared::model::recipe::{Flow, OutputLimits};
use restage_shared::model::vocabulary::{ImageFormat, Mode, RoomType, StylePreset};
use restage_shared::wire::{GenerationOptions, GenerationSettings};

use super::choice;

#[derive(Clone, clap::Args)]
pub struct JobFlags {
    /// refurnish, renovate, clean, panorama360 or floorplan. With only --room or --style it is refurnish
    #[arg(long, value_parser = choice::<Flow>)]
    mode: Option<Flow>,
    /// Such as "Living Room". Repeat it, or use commas, for an open plan
    #[arg(long = "room", value_name = "ROOM", value_delimiter = ',', value_parser = room)]
    rooms: Vec<RoomType>,
    /// modern, scandi, boho, country, industrial, mediterranean, luxury, eclectic or japandia
    #[arg(long, value_parser = choice::<StylePreset>)]
    style: Option<StylePreset>,
    /// One of your style profiles
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Your own wishes for the furnishing
    #[arg(long, value_name = "TEXT")]
    instructions: Option<String>,
    /// A notice to print on the picture, such as "Virtually staged"
    #[arg(long, value_name = "TEXT")]
    label: Option<String>,
    /// Also get a second picture
    #[arg(long)]
    alternates: bool,
    /// Your own identifier, to list jobs by
    #[arg(long, value_name = "TEXT")]
    reference: Option<String>,
    /// jpeg, png or webp
    #[arg(long, value_parser = format)]
    format: Option<ImageFormat>,
    /// The most pixels along the longer side
    #[arg(long, value_name = "PIXELS")]
    max_edge: Option<u32>,
    /// The largest file
    #[arg(long, value_name = "BYTES")]
    max_bytes: Option<u64>,
}

/// A shell makes `living-room` easier to type than the label itself.
fn room(typed: &str) -> Result<RoomType, String> {
    let letters = |text: &str| text.to_lowercase().replace(|character: char| !character.is_alphabetic(), "");
    RoomType::ALL
        .iter()
        .copied()
        .find(|room| letters(room.as_str()) == letters(typed))
        .map_or_else(|| choice(typed), Ok)
}

fn format(typed: &str) -> Result<ImageFormat, String> {
    choice(&typed.to_lowercase().replace("jpg", "jpeg"))
}

impl JobFlags {
    pub fn settings(self) -> GenerationSettings {
        let stages =
            !self.rooms.is_empty() || self.style.is_some() || self.profile.is_some() || self.instructions.is_some();
        let flow = self.mode.unwrap_or(if stages { Flow::Refurnish } else { Flow::ProCapture });
        let options = Self { mode: Some(flow), ..self }.options();
        GenerationSettings { workflow: flow.workflow(), capture_type: flow.capture_type(), options }
    }

    /// Only what was given, so that a regenerate inherits the rest.
    pub fn options(self) -> GenerationOptions {
        let output = OutputLimits { format: self.format, max_edge: self.max_edge, max_bytes: self.max_bytes };
        GenerationOptions {
            mode: self.mode.and_then(|flow| Mode::parse(flow.as_str())),
            room_types: Some(self.rooms).filter(|rooms| !rooms.is_empty()),
            style_preset: self.style,
            style_profile: self.profile,
            instructions: self.instructions,
            label: self.label,
            output: Some(output).filter(|output| *output != OutputLimits::default()),
            include_alternates: self.alternates.then_some(true),
            reference: self.reference,
            ..GenerationOptions::default()
        }
    }
}
