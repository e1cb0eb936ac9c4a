//! Names every released item of `restage-imaging` with its type. The test is that this compiles.
//!
//! Add each new item, and never change a line.

#![allow(clippy::type_complexity, reason = "the types are written out on purpose")]

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;

use restage_imaging::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A struct that is followed by `[..]` may gain fields.
macro_rules! fields {
    ($($name:ident { $($field:ident: $type:ty),+ } $([$rest:tt])?;)+) => {
        $(let _ = |$name { $($field,)+ $($rest)? }: $name| -> ($($type,)+) { ($($field,)+) };)+
    };
}

macro_rules! implement {
    ($($($name:ty),+ => [$($bound:tt)+];)+) => {$({
        fn implements<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + $($bound)+>() {}
        $(implements::<$name>();)+
    })+};
}

fn _structs() {
    fields! {
        Adjustments { straighten: bool, lens: bool, look: Look, brightness: f32, warmth: f32 } [..];
        Area { x: f32, y: f32, width: f32, height: f32 } [..];
        CorrectOptions { adjust: Adjustments, shift: Shift, focal_length_35mm: Option<f32>, panorama: bool,
            outdoors: bool, threads: usize } [..];
        Corrected { image: Image, report: CorrectionReport, framing: Framing } [..];
        CorrectionReport { scene: Scene, corrections: Corrections, lens_distortion_percent: f64 } [..];
        Corrections { look: &'static str, roll_degrees: f64, keystone_degrees: f64, cropped_share: f64,
            exposure_stops: f64, warmth_stops: f64, tint_stops: f64, shadow_lift_stops: f64, highlight_hold_stops: f64,
            noise_reduction: f64, sharpening: f64 };
        Credits { author: Option<String>, copyright: Option<String> };
        DecodeOptions { threads: usize, any_size: bool };
        Decoded { image: Image, details: Details };
        Delivery { inspection: Inspection, picture: Option<Image> } [..];
        Delivery { composition: Option<Composition> } [..];
        Details { format: PhotoFormat, credits: Credits, focal_length_35mm: Option<f32>, panorama: Option<Panorama>,
            reduced_from: Option<(usize, usize)>, shot: Shot } [..];
        EncodeOptions { format: OutputFormat, max_edge: Option<u32>, max_bytes: Option<u64>, credits: Credits,
            provenance: Provenance, panorama: bool, threads: usize };
        Encoded { bytes: Vec<u8>, width: u32, height: u32 };
        EnhanceOptions { look: Look, threads: usize, straighten: bool };
        Enhanced { image: Image, corrections: Corrections };
        Finding { kind: Rejection, area: Area, confidence: f32 } [..];
        Inspection { review: Review, findings: Vec<Finding> } [..];
        MergeReport { frames: usize, range_stops: f64, shake_pixels: f64, moved_share: f64 } [..];
        Merged { corrected: Corrected, best_frame: usize, report: MergeReport, blurred: Vec<Polygon> } [..];
        Photo { image: Image, credits: Credits, format: FileFormat };
        Review { approved: bool, score: f32, framing: f32, structure: f32, change: f32, reasons: Vec<Rejection>,
            mode: ReviewMode, alignment: Alignment };
        Shift { brightness: f32, warmth: f32, tint: f32 } [..];
        Shot { taken: Option<i64>, exposure: Option<f32> } [..];
    }
}

/// A pattern in a closure's arguments must cover every variant.
fn _enums() {
    let _ = [Check::Blurred, Check::TooSmall, Check::WindowsClipped, Check::NearCopy];
    let _ = [Composition::Composited, Composition::Whole];
    let _ = [DecodeError::Empty];
    let _ = |kind: &'static str| DecodeError::NotAPhoto { kind };
    let _ = |format: FileFormat, feature: String| DecodeError::UnsupportedVariant { format, feature };
    let _ = |format: FileFormat| DecodeError::Truncated { format };
    let _ = |format: FileFormat, cause: String| DecodeError::Corrupt { format, cause };
    let _ = |bytes: usize| DecodeError::FileTooLarge { bytes };
    let _ = |width: u32, height: u32| DecodeError::TooManyPixels { width, height };
    let _ = |width: usize, height: usize| DecodeError::TooSmall { width, height };
    let _ = |bytes: usize| DecodeError::OutOfMemory { bytes };
    let _ = |format: PhotoFormat, cause: String| DecodeError::Damaged { format, cause };
    let _ = |format: PhotoFormat, feature: String| DecodeError::Unsupported { format, feature };
    let _ = |max_bytes: u64, smallest: u64| EncodeError::DoesNotFit { max_bytes, smallest };
    let _: fn(String) -> _ = EncodeError::Failed;
    let _ = |(FileFormat::Jpeg
             | FileFormat::Png
             | FileFormat::Webp
             | FileFormat::Heic
             | FileFormat::Avif
             | FileFormat::Tiff): FileFormat| ();
    let _ = |(LabelStyle::Notice | LabelStyle::NoticeOnPanorama | LabelStyle::Stamp): LabelStyle| ();
    let _ = [MaskStyle::White, MaskStyle::Clear];
    let _: fn(DecodeError) -> _ = MergeError::<DecodeError>::Frame;
    let _: fn(usize) -> _ = MergeError::<DecodeError>::Count;
    let _ = |odd: usize, reason: Mismatch| MergeError::<DecodeError>::Mismatch { odd, reason };
    let _ = [Mismatch::Size, Mismatch::View];
    let _ = |(OutputFormat::Jpeg | OutputFormat::Png | OutputFormat::Webp): OutputFormat| ();
    {
        use PhotoFormat::*;
        let _ = [Jpeg, Png, Webp, Heic, Avif, Tiff, Jxl, Gif, Bmp];
    }
    let _ = |(Provenance::Original | Provenance::Corrected | Provenance::Generated): Provenance| ();
    {
        use Rejection::*;
        let _ = [
            Blank,
            Mirrored,
            StructureChanged,
            Reframed,
            OpeningMoved,
            OpeningLost,
            WallLost,
            Unchanged,
            OpeningAdded,
            FixtureLost,
            FixtureAdded,
            OutlineChanged,
            CutOff,
        ];
    }
    let _ = |(ReviewMode::Refurnish
             | ReviewMode::Renovate
             | ReviewMode::Clean
             | ReviewMode::Panorama
             | ReviewMode::Floorplan): ReviewMode| ();
    let _ = [Scene::Interior, Scene::Exterior, Scene::Dusk];
    let _ = [Task::Sky, Task::Twilight];
    let _: fn(ReviewMode) -> _ = Task::Room;
}

fn _traits() {
    implement! {
        Corrected, Decoded, Delivery, Encoded, Enhanced, Framing, Merged, Photo => [Clone];
        Shift, Shot => [Copy + Default + DeserializeOwned + PartialEq + Serialize];
        Look, OutputFormat, Provenance => [Copy + Default + Eq];
        Adjustments => [Copy + Default + PartialEq];
        Check => [Copy + DeserializeOwned + Display + Eq + Hash + Serialize];
        PhotoFormat => [Copy + DeserializeOwned + Display + Eq + Serialize];
        Tone => [Copy + DeserializeOwned + PartialEq + Serialize];
        FileFormat => [Copy + Display + Eq];
        LabelStyle, MaskStyle, Padding, Task => [Copy + Eq];
        Mismatch => [Copy + Eq + Error];
        Rejection => [Copy + Eq + Error + Serialize];
        ReviewMode, Scene => [Copy + Eq + Serialize];
        Composition => [Copy + Eq + Serialize];
        Alignment, Area, Finding => [Copy + PartialEq + Serialize];
        CorrectOptions, DecodeOptions, EncodeOptions, EnhanceOptions => [Default];
        Credits => [Default + DeserializeOwned + Eq + Serialize];
        Details, Panorama, Signature => [DeserializeOwned + PartialEq + Serialize];
        Image => [Eq];
        DecodeError, EncodeError, MergeError<DecodeError> => [Eq + Error];
        Mask, Polygon => [PartialEq];
        CorrectionReport, Corrections, Inspection, MergeReport, Review => [PartialEq + Serialize];
    }
    let _: fn(FileFormat) -> PhotoFormat = PhotoFormat::from;
}

fn _constants() {
    let _: RangeInclusive<f32> = Adjustments::BRIGHTNESS;
    let _: RangeInclusive<f32> = Adjustments::WARMTH;
    let _: RangeInclusive<usize> = BRACKET_FRAMES;
    let _: u32 = ENGINE_VERSION;
    let _: usize = MAX_WORKING_PIXELS;
    let _: u32 = REVIEW_VERSION;
}

fn _functions() {
    let _: fn(Check) -> &'static str = Check::name;
    let _: fn(&DecodeError) -> &'static str = DecodeError::code;
    let _: fn(&Details, &mut CorrectOptions) = Details::apply_to;
    let _: fn(FileFormat) -> &'static str = FileFormat::media_type;
    let _: fn(&[u8]) -> Option<FileFormat> = FileFormat::sniff;
    let _: fn(&Finding) -> bool = Finding::is_sure;
    let _: fn(&Finding) -> &'static str = Finding::place;
    let _: fn(&Framing, [f32; 2]) -> [f32; 2] = Framing::place;
    let _: fn(&Image) -> usize = Image::height;
    let _: fn(Image) -> Vec<u8> = Image::into_pixels;
    let _: fn(usize, usize, Vec<u8>) -> Image = Image::new;
    let _: fn(&Image, usize, usize) -> [u8; 3] = Image::pixel;
    let _: fn(&Image) -> &[u8] = Image::pixels;
    let _: fn(&mut Image) -> &mut [u8] = Image::pixels_mut;
    let _: fn(&Image) -> usize = Image::width;
    let _: fn(&Inspection) -> bool = Inspection::is_doubtful;
    let _: fn(&Inspection) -> Option<Review> = Inspection::overruled;
    let _: fn(Look) -> &'static str = Look::name;
    let _: fn(&str) -> Option<Look> = Look::named;
    let _: fn(u32) -> Look = Look::nth;
    let _: fn(&Mask, &mut Image, &Image) = Mask::confine;
    let _: fn(Vec<Polygon>, Vec<Polygon>) -> Mask = Mask::new;
    let _: fn(&Mask, [usize; 2], f32, MaskStyle) -> Result<Vec<u8>, EncodeError> = Mask::png;
    let _: fn(&Mask) -> f32 = Mask::share;
    let _: fn(OutputFormat) -> &'static str = OutputFormat::media_type;
    let _: fn(&Padding, &Image) -> Image = Padding::crop;
    let _: fn(&Panorama, &mut Image, &Image) = Panorama::close_seam;
    let _: fn(&Panorama) -> bool = Panorama::is_whole;
    let _: fn(&Panorama) -> bool = Panorama::wraps;
    let _: fn(&[u8]) -> Result<PhotoFormat, DecodeError> = PhotoFormat::identify;
    let _: fn(PhotoFormat) -> &'static str = PhotoFormat::media_type;
    let _: fn(&[u8]) -> Option<PhotoFormat> = PhotoFormat::sniff;
    let _: fn(&Polygon, usize, usize) -> bool = Polygon::covers_a_pixel;
    let _: fn(Rejection) -> &'static str = Rejection::code;
    let _: fn(Scene) -> &'static str = Scene::name;
    let _: fn(&Signature, &Signature) -> bool = Signature::is_near_copy_of;
    let _: fn(&Image) -> Signature = Signature::of;
    let _: fn(Signature, &Details) -> Signature = Signature::with_details;
    let _: fn(Task, &Image, &Image) -> Inspection = Task::inspect;
    let _: fn(&Image) -> Tone = Tone::of;
    let _: fn(&mut Image, &[Polygon]) = blur;
    let _: fn(&Image, Option<Scene>) -> Vec<Check> = checks;
    let _: fn(&Image, &Image, &Inspection, &Finding) -> Image = close_up;
    let _: fn(&Image, &Image, &Review) -> Image = composite;
    let _: fn(Composition) -> &'static str = Composition::as_str;
    let _: fn(Image, &CorrectOptions) -> Corrected = correct;
    let _: fn(&[u8]) -> Result<Photo, DecodeError> = decode;
    let _: fn(&[u8]) -> Result<Photo, DecodeError> = decode_any_size;
    let _: fn(&[u8], &DecodeOptions) -> Result<Photo, DecodeError> = decode_with;
    let _: fn(&Image, &Image, Task, Option<&Mask>) -> Delivery = deliver;
    let _: fn(&Image, &EncodeOptions) -> Result<Encoded, EncodeError> = encode;
    let _: fn(&Image, &EncodeOptions, Option<&Panorama>) -> Result<Encoded, EncodeError> = encode_photo;
    let _: fn(Image, &EnhanceOptions) -> Enhanced = enhance;
    let _: fn(&Image, &Image, &Inspection) -> Image = explain;
    let _: fn(&[Signature]) -> Vec<Vec<usize>> = group_brackets;
    let _: fn(&Image, &Image, ReviewMode) -> Inspection = inspect;
    let _: fn(usize, usize) -> bool = is_equirectangular;
    let _: fn(&mut Image, &str, LabelStyle) = label;
    let _: fn(&[Tone]) -> Vec<Shift> = match_tones;
    let _: fn(&Image, f32) -> (Image, Padding) = pad_to_aspect;
    let _: fn(&[u8], &DecodeOptions) -> Result<Decoded, DecodeError> = read_photo;
    let _: fn(&Image, usize, usize) -> Image = resize;
    let _: fn(&Image, &Image, ReviewMode) -> Review = review;
    let _: fn() -> Image = sample_room;
    let _: fn(&Image) -> bool = shows_sky;
    let _: fn(Image, usize) -> Image = shrink;
}

fn _generic_functions<E>(
    pixel: impl FnMut(usize, usize) -> [u8; 3],
    points: impl IntoIterator<Item = [f32; 2]>,
    place: impl Fn([f32; 2]) -> [f32; 2],
    mut frame: impl FnMut(usize) -> Result<Image, E>,
    options: &CorrectOptions,
) {
    let _: Image = Image::from_fn(0_usize, 0_usize, pixel);
    let _: Vec<Look> = Look::all().collect();
    let outline: Polygon = Polygon::new(points).moved(place);
    let _: Result<Merged, MergeError<E>> = merge(0_usize, &mut frame, options);
    let _: Result<Merged, MergeError<E>> = merge_sparing(0_usize, 0_usize, &mut frame, options);
    let _: Result<Merged, MergeError<E>> = merge_blurring(&[outline], 0_usize, 0_usize, frame, options);
}

fn _backbone(path: impl AsRef<std::path::Path>) {
    fn shared<T: Debug + Send + Sync + 'static>() {}
    shared::<(Backbone, WeightsError)>();
    let _: Result<Backbone, WeightsError> = Backbone::open(path);
    let _: [&'static str; 4] = [Backbone::REPOSITORY, Backbone::REVISION, Backbone::FILE, Backbone::SHA256];
    let _: u64 = Backbone::BYTES;
    let _: fn(WeightsError) -> Box<dyn Error> = Box::from;
    let _ = |path: PathBuf| WeightsError::Missing { path };
    let _ = |path: PathBuf, cause: std::io::Error| WeightsError::Unreadable { path, cause };
    let _ = |path: PathBuf| WeightsError::LfsPointer { path };
    let _ = |path: PathBuf| WeightsError::WebPage { path };
    let _ = |path: PathBuf, bytes: u64| WeightsError::Truncated { path, bytes };
    let _ = |path: PathBuf, bytes: u64| WeightsError::TooLong { path, bytes };
    let _ = |path: PathBuf, sha256: String| WeightsError::Damaged { path, sha256 };
}

fn _assurance<'a>(inspection: Inspection, finding: Finding, _: Reviewer<'a>) {
    let _: (Assurance, ReviewMethod, Vec<Finding>) = (inspection.assurance, inspection.method, inspection.doubts);
    let _: (Option<Fixture>, String) = (finding.part, finding.sentence());
    let _ = [Assurance::Sure, Assurance::Doubtful, Assurance::Rejected];
    let _ = [ReviewMethod::Geometry, ReviewMethod::Backbone];
    let _: [&'static str; 4] = [Fixture::Window, Fixture::Door, Fixture::Cabinet, Fixture::Fitting].map(Fixture::name);
    let _ = (Fixture::Wall, [Rejection::ViewChanged, Rejection::FinishChanged]);
    let _: fn(Option<&'a Backbone>, usize) -> Reviewer<'a> = Reviewer::new;
    let _: fn(Reviewer<'a>, &'a [Polygon]) -> Reviewer<'a> = Reviewer::ignoring;
    let _: fn(Reviewer<'a>, &Image, &Image, Task) -> Inspection = Reviewer::inspect;
    let _: fn(Reviewer<'a>, &Image, &Image, Task, Option<&Mask>) -> Delivery = Reviewer::deliver;
    implement! {
        Assurance, Fixture, ReviewMethod => [Copy + Eq + Serialize];
    }
}

fn _rooms() {
    fields! {
        CorrectOptions { scene: Option<Scene> } [..];
        Description { scene: Scene, room: RoomKind, confidence: f32 } [..];
    }
    implement! {
        Description => [Copy + PartialEq + Serialize];
        RoomKind => [Copy + DeserializeOwned + Eq + Hash + Serialize];
    }
    {
        use RoomKind::*;
        let _ = [Kitchen, Bathroom, Bedroom, LivingRoom, DiningRoom, Exterior, Floorplan, Other];
    }
    let _: Vec<RoomKind> = RoomKind::all().collect();
    let _: fn(RoomKind) -> &'static str = RoomKind::name;
    let _: fn(&Description) -> bool = Description::is_sure;
    let _: fn(&Image, &Backbone, usize) -> Description = describe;
}

fn _raw<E>(frame: impl FnMut(usize) -> Result<Developed, E>) {
    fields! {
        Developed { photo: Decoded, shadows: Option<Image> } [..];
        Shot { is_raw: bool } [..];
    }
    implement! {
        Developed => [From<Decoded>];
    }
    let _ = (PhotoFormat::Raw, DecodeError::SensorTooLarge, |camera: String| DecodeError::UnknownCamera { camera });
    let _: fn(Developed, usize) -> Developed = Developed::shrunk;
    let _: fn(Developed, &CorrectOptions) -> Corrected = correct_developed;
    let _: fn(&[u8], &DecodeOptions) -> Result<Developed, DecodeError> = develop_photo;
    let _: fn(&[Signature]) -> Vec<Option<usize>> = find_twins;
    let (outlines, options): (&[Polygon], _) = (&[], CorrectOptions::default());
    let _: Result<Merged, MergeError<E>> = merge_developed(outlines, 0_usize, 2_usize, frame, &options);
}

fn _controls() {
    fields! {
        Adjustments { tint: f32, strength: f32, keep_colour: bool, contrast: f32, shadows: f32, windows: f32,
            roll: f32, max_crop: Option<f32> } [..];
        CorrectionReport { roll_held_back_degrees: f64, keystone_held_back_degrees: f64, lens_held_back_percent: f64,
            doubts: Vec<Doubt> } [..];
        MergeReport { flash_frames: usize } [..];
    }
    implement! {
        Doubt => [Copy + DeserializeOwned + Display + Eq + Hash + Serialize];
    }
    let _: [RangeInclusive<f32>; 4] =
        [Adjustments::TINT, Adjustments::STRENGTH, Adjustments::CONTRAST, Adjustments::ROLL];
    let _: [RangeInclusive<f32>; 3] = [Adjustments::SHADOWS, Adjustments::WINDOWS, Adjustments::MAX_CROP];
    let _: [&'static str; 4] = [Doubt::Colour, Doubt::Exposure, Doubt::Scene, Doubt::Movement].map(Doubt::name);
    let _ = Check::Doubtful;
}
