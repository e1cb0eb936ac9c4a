//! The flags that become a job's settings.

use restage_shared::Choice;
use restage_shared::model::recipe::{Flow, OutputLimits};
use restage_shared::model::vocabulary::{ImageFormat, Mode, StylePreset};
use restage_shared::request::{GenerationOptions, GenerationSettings, RoomTypeOrAuto};

use super::adjust_flags::{AdjustFlags, switch};
use super::choice;
use super::region_flags::RegionFlags;

#[derive(Clone, clap::Args)]
pub struct JobFlags {
    /// pro_capture, refurnish, renovate, clean, sky, twilight, panorama360 or floorplan. With only --room or --style it
    /// is refurnish
    #[arg(long, value_parser = choice::<Flow>)]
    mode: Option<Flow>,
    /// Such as "Living Room", or auto for the room that each photo shows. Repeat it, or use commas, for an open plan
    #[arg(long = "room", value_name = "ROOM", value_delimiter = ',', value_parser = choice::<RoomTypeOrAuto>)]
    rooms: Vec<RoomTypeOrAuto>,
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
    /// Correct the photo first, and stage that
    #[arg(long)]
    enhance: bool,
    /// Stage the photo as it is, although the profile or the parent job corrects it first
    #[arg(long, conflicts_with = "enhance")]
    no_enhance: bool,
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
    #[command(flatten)]
    adjust: AdjustFlags,
    #[command(flatten)]
    regions: RegionFlags,
}

fn format(typed: &str) -> Result<ImageFormat, String> {
    choice(&typed.to_lowercase().replace("jpg", "jpeg"))
}

impl JobFlags {
    pub fn settings(self) -> GenerationSettings {
        let stages = !self.rooms.is_empty() || self.style.is_some() || self.instructions.is_some();
        let flow = self.mode.unwrap_or(if stages { Flow::Refurnish } else { Flow::ProCapture });
        let options = Self { mode: Some(flow), ..self }.options();
        GenerationSettings { workflow: Some(flow.workflow()), capture_type: Some(flow.capture_type()), options }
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
            adjust: Some(self.adjust.given()).filter(|adjust| !adjust.is_empty()),
            regions: self.regions.given(),
            enhance: switch(self.enhance, self.no_enhance),
            include_alternates: self.alternates.then_some(true),
            reference: self.reference,
            ..GenerationOptions::default()
        }
    }
}
