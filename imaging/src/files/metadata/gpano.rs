//! Reads and writes the GPano properties that a 360 viewer uses.

use super::Panorama;
use crate::pixels::is_equirectangular;

pub(super) const NAMESPACE: &str = "http://ns.google.com/photos/1.0/panorama/";

const USE_VIEWER: &str = "UsePanoramaViewer";
const ANGLES: [&str; 9] = [
    "PoseHeadingDegrees",
    "PosePitchDegrees",
    "PoseRollDegrees",
    "InitialViewHeadingDegrees",
    "InitialViewPitchDegrees",
    "InitialViewRollDegrees",
    "InitialHorizontalFOVDegrees",
    "InitialVerticalFOVDegrees",
    "InitialCameraDolly",
];
const FULL: [&str; 2] = ["FullPanoWidthPixels", "FullPanoHeightPixels"];
const SIZE: [&str; 2] = ["CroppedAreaImageWidthPixels", "CroppedAreaImageHeightPixels"];
const CORNER: [&str; 2] = ["CroppedAreaLeftPixels", "CroppedAreaTopPixels"];

const MAX_NUMBER: f64 = 1e9;
const MAX_ANGLE_CHARS: usize = 32;
/// The share by which the stated shape may differ from the picture's: enough for rounding, too little for a crop.
const ASPECT_TOLERANCE: f64 = 0.02;

/// `None` unless the properties describe a picture of this upright size, at any scale.
pub(super) fn read(properties: &[(String, String)], (width, height): (usize, usize)) -> Option<Panorama> {
    let text = |name: &str| properties.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str());
    let number = |name: &str| text(name)?.parse::<f64>().ok().filter(|number| number.abs() < MAX_NUMBER);
    let is_cylindrical = match text("ProjectionType").map(str::to_ascii_lowercase).as_deref() {
        Some("equirectangular") => false,
        Some("cylindrical") => true,
        None if text(FULL[0]).is_some() => false,
        _ => return None,
    };
    let view = properties.iter().filter(|(name, value)| is_view(name, value)).cloned().collect();

    let lengths = |names: [&str; 2]| names.map(|name| number(name).filter(|&length| length >= 1.0));
    let [full_width, full_height] = lengths(FULL);
    let [across, down] = lengths(SIZE);
    let size = across.zip(down).or(full_width.zip(full_height));
    // An editor that crops a picture leaves these as they were, and viewers then show it flat.
    let fits =
        |&(across, down): &(f64, f64)| (across * height as f64 / (down * width as f64) - 1.0).abs() <= ASPECT_TOLERANCE;
    let Some((full_width, (across, down))) = full_width.zip(size.filter(fits)) else {
        let is_whole = !is_cylindrical && is_equirectangular(width, height);
        return is_whole.then(|| Panorama { view, ..Panorama::whole(width, height) });
    };
    Some(Panorama {
        is_cylindrical,
        full: [full_width, full_height.unwrap_or(full_width / 2.0)].map(|length| length as u32),
        size: [across as u32, down as u32],
        corner: CORNER.map(|name| number(name).unwrap_or(0.0) as i32),
        view,
    })
}

/// Only a number or a truth value is carried over, so no other text of the source's reaches an output.
fn is_view(name: &str, value: &str) -> bool {
    match name {
        USE_VIEWER => value.eq_ignore_ascii_case("true") || value.eq_ignore_ascii_case("false"),
        _ => ANGLES.contains(&name) && value.len() <= MAX_ANGLE_CHARS && value.parse().is_ok_and(f64::is_finite),
    }
}

/// The properties of `panorama` on a picture of this size.
pub(super) fn write(panorama: &Panorama, (width, height): (usize, usize)) -> Vec<(&'static str, String)> {
    let stated = |name| panorama.view.iter().find(|(known, value)| known == name && is_view(name, value));
    let projection = if panorama.is_cylindrical { "cylindrical" } else { "equirectangular" };
    let use_viewer = stated(USE_VIEWER).map_or("True", |(_, value)| value);
    let mut properties = vec![("ProjectionType", projection.to_owned()), (USE_VIEWER, use_viewer.to_owned())];
    for (axis, length) in [width, height].into_iter().enumerate() {
        let scale = length as f64 / f64::from(panorama.size[axis].max(1));
        let [full, corner] = [f64::from(panorama.full[axis]), f64::from(panorama.corner[axis])];
        let pixels = [(FULL, full * scale), (SIZE, length as f64), (CORNER, corner * scale)];
        properties.extend(pixels.map(|(names, value)| (names[axis], (value.round() as i64).to_string())));
    }
    properties.extend(ANGLES.into_iter().filter_map(|name| Some((name, stated(name)?.1.clone()))));
    properties
}
