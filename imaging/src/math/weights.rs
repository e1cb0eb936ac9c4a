//! The fitted weights in `weights/`. Each file is a list of little-endian 32-bit floats.
//!
//! `.ci/regenerate --weights` fits them again, with `fit-engine`, `fit-review` and `fit-rooms` from `tools/`.

/// Networks that tell indoors from outdoors.
pub const SCENE: &[u8] = include_bytes!("../../weights/engine-scene.f32");
/// Networks that light a room.
pub const ROOM: &[u8] = include_bytes!("../../weights/engine-room.f32");
/// How bright retouchers make a room.
pub const TASTE: &[u8] = include_bytes!("../../weights/engine-taste.f32");
/// The network that tells the parts of a room apart.
pub const PARTS: &[u8] = include_bytes!("../../weights/review-parts.f32");
/// The odds that each measure of a difference means a changed room.
pub const ODDS: &[u8] = include_bytes!("../../weights/review-odds.f32");
/// The network that labels the backbone's patches.
pub const LABELS: &[u8] = include_bytes!("../../weights/review-labels.f32");
/// As [`ODDS`], for the review with the backbone.
pub const BACKBONE_ODDS: &[u8] = include_bytes!("../../weights/review-backbone-odds.f32");
/// The head that names a room from the backbone's features.
pub const ROOMS: &[u8] = include_bytes!("../../weights/rooms-head.f32");

pub fn read(file: &[u8]) -> Vec<f32> {
    file.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
}
