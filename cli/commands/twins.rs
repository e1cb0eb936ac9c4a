//! Telling which files are the camera's JPEGs of RAW files that are there too.

use std::path::Path;

use restage_imaging::{Decoded, PhotoFormat, Signature};

use super::photo_file;

/// What a camera saves beside a RAW file.
const TWIN_EXTENSIONS: [&str; 5] = ["jpg", "jpeg", "heic", "heif", "hif"];

/// What is kept of a photo that could be read.
pub struct Glance {
    pub signature: Signature,
    is_raw: bool,
    taken: Option<i64>,
}

impl Glance {
    pub fn of(Decoded { image, details }: &Decoded) -> Self {
        let signature = Signature::of(image).with_details(details);
        Self { signature, is_raw: details.format == PhotoFormat::Raw, taken: details.shot.taken }
    }

    /// A camera's counter starts again, so one name may be given to two photos.
    fn is_another_shot(&self, other: &Self) -> bool {
        self.taken.zip(other.taken).is_some_and(|(a, b)| a != b) && !self.signature.is_near_copy_of(&other.signature)
    }
}

/// Whether it is worth decoding the files to find out.
pub fn are_possible(files: &[&Path]) -> bool {
    files.len() > 1 && (1..files.len()).contains(&files.iter().filter(|file| photo_file::is_raw(file)).count())
}

/// For each file, the place of the RAW file that it is a twin of, by its name or by what it shows.
pub fn find(files: &[&Path], glances: &[Option<&Glance>]) -> Vec<Option<usize>> {
    let by_name = |twin: usize| {
        let is_twin =
            |raw: &Glance| raw.is_raw && glances[twin].is_none_or(|it| !it.is_raw && !it.is_another_shot(raw));
        (0..files.len()).find(|&raw| is_named_after(files[twin], files[raw]) && glances[raw].is_some_and(is_twin))
    };
    let mut raws: Vec<_> = (0..files.len()).map(by_name).collect();
    let read = (0..).zip(glances).filter_map(|(place, glance)| Some((place, (*glance)?.signature.clone())));
    let (places, signatures): (Vec<usize>, Vec<_>) = read.unzip();
    for (&twin, raw) in places.iter().zip(restage_imaging::find_twins(&signatures)) {
        raws[twin] = raws[twin].or(raw.map(|raw| places[raw]));
    }
    raws
}

/// As `IMG_1.JPG` is after `IMG_1.CR2`, in one folder.
pub fn is_named_after(twin: &Path, raw: &Path) -> bool {
    let is_a_jpeg =
        |extension| TWIN_EXTENSIONS.iter().any(|known| std::ffi::OsStr::eq_ignore_ascii_case(extension, known));
    let folder = |file: &Path| std::path::absolute(file).ok()?.parent()?.canonicalize().ok();
    twin != raw
        && twin.extension().is_some_and(is_a_jpeg)
        && twin.file_stem().zip(raw.file_stem()).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
        && folder(twin) == folder(raw)
}

pub fn reason(raw: &Path) -> String {
    format!("it is the same photo as the RAW file {}, which is used instead", raw.display())
}
