//! What a create or a regenerate asks for, checked against the workflow matrix.

use serde_json::json;
use url::Url;

use super::{GenerationOptions, GenerationSettings, RoomTypeOrAuto};
use crate::Choice;
use crate::base::crypto;
use crate::fields::{Fields, Remarks};
use crate::model::adjust::Look;
use crate::model::failure::FailureCode;
use crate::model::job::Job;
use crate::model::metadata::Metadata;
use crate::model::provider::ProviderName;
use crate::model::recipe::{Flow, Recipe, canonical};
use crate::model::region::{self, Region};
use crate::model::style_profile;
use crate::model::vocabulary::{CaptureType, Mode, RoomType, StylePreset, Workflow};
use crate::outbound::UrlPolicy;
use crate::wire::ApiError;

/// A valid request. What it refers to, such as its style profile, is looked up on admission.
#[derive(Clone, Debug)]
pub struct JobSpec {
    pub recipe: Recipe,
    pub profile_name: Option<String>,
    pub reference: Option<String>,
    pub metadata: Option<Metadata>,
    pub webhook_url: Option<Url>,
    pub public_original: bool,
    /// The request left `public_original` to its parent, whose page may have been withdrawn since.
    pub inherits_public_original: bool,
    pub rehearse: Option<FailureCode>,
    pub provider_trial: Option<ProviderName>,
}

impl JobSpec {
    /// Judges a create's settings, apart from any photo.
    pub fn read(fields: Fields, urls: UrlPolicy) -> Result<Self, ApiError> {
        let (settings, mut remarks) = fields.read(urls)?;
        let spec = Self::of_create(settings, &mut remarks);
        Ok(remarks.finish_with(spec)?.0)
    }

    /// `None` means that a fault was recorded.
    pub fn of_create(settings: GenerationSettings, remarks: &mut Remarks) -> Option<Self> {
        let GenerationSettings { workflow, capture_type, options } = settings;
        let flow = flow(workflow, capture_type, options.mode, remarks)?;
        Some(Self::new(flow, options, None, remarks))
    }

    /// It inherits what it leaves out. `None` means that a fault was recorded.
    pub fn of_regenerate(options: GenerationOptions, parent: &Job, remarks: &mut Remarks) -> Option<Self> {
        let before = parent.recipe.flow;
        let flow = match remarks.has("mode") {
            true => flow(Some(before.workflow()), Some(before.capture_type()), options.mode, remarks)?,
            false => before,
        };
        Some(Self::new(flow, options, Some(parent), remarks))
    }

    fn new(flow: Flow, own: GenerationOptions, parent: Option<&Job>, remarks: &mut Remarks) -> Self {
        let inherited = parent.map(|parent| &parent.recipe);
        let profile_name = own.style_profile.map(|name| style_profile::folded(&name));
        // A new profile brings its own style, label or adjustments, in place of the parent's.
        let styled_like = inherited.filter(|_| profile_name.is_none());
        let labelled_like = if flow == Flow::ProCapture { inherited } else { styled_like };

        let rooms = rooms(flow, own.room_types, inherited, remarks).unwrap_or_default();
        let mut recipe = Recipe {
            flow,
            rooms: rooms.iter().filter_map(RoomTypeOrAuto::named).collect(),
            auto_room: rooms.contains(&RoomTypeOrAuto::Auto),
            style: style(flow, own.style_preset, styled_like, profile_name.is_some(), remarks),
            include_alternates: own.include_alternates.or(inherited.map(|it| it.include_alternates)) == Some(true),
            // Blank text is the way to drop what the parent had.
            instructions: own
                .instructions
                .or_else(|| inherited.filter(|_| !remarks.has("instructions"))?.instructions.clone()),
            label: own.label.or_else(|| labelled_like.filter(|_| !remarks.has("label"))?.label.clone()),
            output: own.output.or(inherited.map(|recipe| recipe.output)).unwrap_or_default(),
            profile: styled_like.and_then(|recipe| recipe.profile.clone()),
            adjust: own.adjust.unwrap_or_default(),
            regions: regions(flow, own.regions, inherited, remarks),
            enhance: own.enhance.or_else(|| styled_like?.enhance).filter(|_| flow.takes_enhance()),
        };
        if flow == Flow::Floorplan && own.enhance == Some(true) {
            remarks.fault("enhance", "is not allowed for a floor plan; it is only for photos and panoramas");
        }
        if flow == Flow::ProCapture {
            remarks.forbid("instructions", "for pro_capture");
            remarks.forbid("provider_trial", "for pro_capture");
        } else if !recipe.adjust.is_empty() {
            // An object of nulls is what a response shows for staging, so it may be sent back.
            remarks.fault("adjust", "is not allowed for staging; it is only for pro_capture");
        }
        if let Some(parent) = parent.filter(|_| profile_name.is_none()) {
            inherit_adjust(&mut recipe, parent);
        }
        Self {
            recipe,
            profile_name,
            reference: own.reference.or_else(|| parent?.reference.clone()),
            metadata: own.metadata.or_else(|| parent?.metadata.clone()),
            webhook_url: own.webhook.map(|webhook| webhook.url).or_else(|| parent?.webhook_url.clone()),
            public_original: own.public_original.or(parent.map(|parent| parent.public_original)) == Some(true),
            inherits_public_original: own.public_original.is_none(),
            rehearse: own.testing.map(|testing| testing.fail_with),
            provider_trial: own.provider_trial,
        }
    }

    /// Equal for requests that mean the same, however they were written. `subject` is the photo or the parent job.
    pub fn fingerprint(&self, subject: &str) -> String {
        let rest = json!({
            "profile": self.profile_name,
            "reference": self.reference,
            "metadata": self.metadata.as_ref().map(Metadata::canonical),
            "webhook": self.webhook_url,
            "public_original": self.public_original,
            "rehearse": self.rehearse,
            "provider_trial": self.provider_trial,
            // Beside a profile, even a default that is spelt out means something.
            "adjust": Some(self.recipe.adjust).filter(|adjust| self.profile_name.is_some() && !adjust.is_empty()),
            "as_shot": self.profile_name.is_some() && self.recipe.enhance == Some(false),
        });
        crypto::fingerprint(&[subject, &self.recipe.canonical(), &canonical(&rest)])
    }
}

fn flow(
    workflow: Option<Workflow>,
    capture_type: Option<CaptureType>,
    mode: Option<Mode>,
    remarks: &mut Remarks,
) -> Option<Flow> {
    let flow = match (workflow?, capture_type) {
        (Workflow::Staging, None) => return None,
        (Workflow::Staging, Some(CaptureType::Photo)) => {
            remarks.require_choice::<Mode>("mode");
            return mode.map(Flow::from);
        }
        (Workflow::Staging, Some(CaptureType::Panorama)) => Flow::Panorama,
        (Workflow::Staging, Some(CaptureType::Floorplan)) => Flow::Floorplan,
        (Workflow::ProCapture, None | Some(CaptureType::Photo)) => Flow::ProCapture,
        (Workflow::ProCapture, Some(_)) => {
            remarks.fault("capture_type", "must be photo for pro_capture");
            Flow::ProCapture
        }
    };
    remarks.forbid("mode", format_args!("for {flow}; it is only for staging a photo"));
    Some(flow)
}

fn rooms(
    flow: Flow,
    own: Option<Vec<RoomTypeOrAuto>>,
    inherited: Option<&Recipe>,
    remarks: &mut Remarks,
) -> Option<Vec<RoomTypeOrAuto>> {
    const NAME: &str = "room_types";
    if !flow.takes_rooms() {
        match (flow, remarks.list_length(NAME)) {
            // An empty list is what a response shows for these flows, so it may be sent back.
            (Flow::Clean | Flow::Sky | Flow::Twilight, _) | (_, Some(0)) => remarks.ignore(NAME),
            (_, Some(_)) => remarks.forbid(NAME, format_args!("for {flow}; it is only for refurnish and renovate")),
            (_, None) => {}
        }
        return None;
    }
    let asked_for = |recipe: &Recipe| match recipe.auto_room {
        true => vec![RoomTypeOrAuto::Auto],
        false => recipe.rooms.iter().copied().map(RoomTypeOrAuto::Named).collect(),
    };
    let rooms = own.or_else(|| inherited.map(asked_for).filter(|rooms| !rooms.is_empty()));
    if rooms.is_none() && !remarks.has(NAME) {
        remarks.fault(NAME, format_args!("is required for {flow}: 1 to 3 of {}; or auto", RoomType::allowed()));
    }
    rooms
}

fn style(
    flow: Flow,
    own: Option<StylePreset>,
    inherited: Option<&Recipe>,
    has_profile: bool,
    remarks: &mut Remarks,
) -> Option<StylePreset> {
    const NAME: &str = "style_preset";
    match flow {
        Flow::ProCapture => remarks.forbid(NAME, "for pro_capture"),
        Flow::Clean | Flow::Sky | Flow::Twilight => remarks.ignore(NAME),
        // The contract has a panorama name its style again on every regenerate.
        Flow::Panorama if !has_profile => remarks.require_choice::<StylePreset>(NAME),
        _ => {}
    }
    own.or_else(|| inherited?.style).filter(|_| flow.takes_style())
}

/// What was blurred once stays so, or a request about something else could publish a face.
fn regions(flow: Flow, own: Option<Vec<Region>>, inherited: Option<&Recipe>, remarks: &mut Remarks) -> Vec<Region> {
    const NAME: &str = "regions";
    let inherited = inherited.map_or(&[][..], |recipe| &recipe.regions);
    let Some(mut regions) = own else { return inherited.to_vec() };
    if let Some(other) = regions.iter().find(|region| flow == Flow::ProCapture && !region.is_blur()) {
        remarks.fault(NAME, format_args!("may only blur for pro_capture; {} is for staging", other.action));
    }
    let blurs: Vec<_> = inherited.iter().filter(|it| it.is_blur() && !regions.contains(it)).cloned().collect();
    regions.extend(blurs);
    region::within_limits(regions).unwrap_or_else(|problem| {
        remarks.fault(NAME, format_args!("{problem}, with the parent's blurs"));
        vec![]
    })
}

/// `recipe` has only the regenerate's own `adjust` so far.
fn inherit_adjust(recipe: &mut Recipe, parent: &Job) {
    let own = recipe.adjust;
    recipe.adjust = own.over(parent.recipe.adjust);
    if !own.is_empty() {
        // Whoever asks for a brighter picture means the picture that they saw.
        recipe.adjust.look.get_or_insert(Look::nth(parent.first_look));
    } else if recipe.adjust.look.is_some() && recipe.canonical() == parent.recipe.canonical() {
        // Keeping the look would bill the very same picture again.
        recipe.adjust.look = Some(Look::nth(parent.next_look()));
    }
}
