//! Real RAW files, against LibRaw and against the cameras' own JPEGs.

use std::path::{Path, PathBuf};
use std::process::Command;

use flashraw::FlashRaw;
use restage_imaging::{Image, PhotoFormat, Signature, find_twins, shrink};

use crate::corpus::reference;
use crate::dng_writer::{LINEAR, Light};
use crate::files::*;

fn files() -> Vec<(PathBuf, Vec<u8>)> {
    let paths = std::fs::read_dir(reference().join("corpus/raw")).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension != "tsv"));
    let mut files: Vec<_> = paths.map(|path| (path.clone(), std::fs::read(path).unwrap())).collect();
    files.sort();
    assert!(files.len() >= 8, "only {} RAW files were found", files.len());
    files
}

/// LibRaw's light within our crop, turned as LibRaw says. It is given our curve by way of a linear DNG.
fn by_libraw(path: &Path, file: &[u8]) -> Image {
    let python = std::env::var_os("RESTAGE_PHOTO_PYTHON").unwrap_or_else(|| "python3".into());
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/bench/photo/libraw.py");
    let output = Command::new(python).arg(script).arg(path).output().unwrap();
    let advice = "set RESTAGE_PHOTO_PYTHON to a Python with tests/bench/photo/requirements.txt";
    assert!(output.status.success(), "{advice}: {}", String::from_utf8_lossy(&output.stderr));
    let numbers: Vec<_> = output.stdout.as_chunks().0.iter().map(|it| usize::from(u16::from_le_bytes(*it))).collect();
    let (&[width, height, left, top, orientation], light) = numbers.split_first_chunk().unwrap();

    let ours = FlashRaw::open(file).unwrap();
    let (crop, baseline) = (ours.frame_info().crop, ours.metadata().dng.as_ref().and_then(|it| it.baseline_exposure));
    let at = |x: usize, y: usize| {
        let x = (x + crop.x as usize).saturating_sub(left).min(width - 1);
        let y = (y + crop.y as usize).saturating_sub(top).min(height - 1);
        [0, 1, 2].map(|channel| light[3 * (y * width + x) + channel] as f32 / 65_535.0)
    };
    let mut tags = vec![number(274, orientation as u32)];
    tags.extend(baseline.map(|stops| (50730, Field::Reals(vec![stops as f32]))));
    opened(&Light { size: (crop.width as usize, crop.height as usize), at }.dng(LINEAR, &tags))
}

#[test]
#[ignore = "needs the reference corpus and rawpy"]
fn every_file_is_developed_as_libraw_develops_it() {
    let mut worst = [0.0_f64; 2];
    for (path, file) in files() {
        let (ours, theirs) = (opened(&file), by_libraw(&path, &file));

        assert_eq!((ours.width(), ours.height()), (theirs.width(), theirs.height()), "{}", path.display());
        let by_pixel = mean_error(ours.pixels(), theirs.pixels());
        let by_area = mean_error(shrink(ours, 100).pixels(), shrink(theirs, 100).pixels());
        println!("{:?}: {by_pixel:.2} levels apart by pixel, {by_area:.2} by area", path.file_name().unwrap());
        worst = [worst[0].max(by_pixel), worst[1].max(by_area)];
    }
    assert!(worst[0] <= 6.0 && worst[1] <= 1.5, "{worst:?}");
}

#[test]
#[ignore = "needs the reference corpus"]
fn each_lit_file_is_the_twin_of_its_cameras_own_jpeg() {
    let mut compared = 0;
    for (path, file) in files() {
        let (photo, inside) = (read(&file).unwrap(), FlashRaw::open(&file[..]).unwrap());
        assert_eq!(photo.details.format, PhotoFormat::Raw);
        let is_lit = photo.image.pixels().iter().filter(|&&value| value > 64).count() > photo.image.pixels().len() / 10;
        let Some(preview) = inside.preview().filter(|_| is_lit) else { continue };

        let mut jpeg = read(inside.preview_bytes(preview).unwrap()).unwrap();
        if jpeg.details.shot.taken.is_some() {
            assert_eq!(photo.details.focal_length_35mm, jpeg.details.focal_length_35mm, "{}", path.display());
        } else {
            // Most makers write EXIF only into the JPEG that they save as a file.
            (jpeg.details.shot.taken, jpeg.details.shot.exposure) =
                (photo.details.shot.taken, photo.details.shot.exposure);
        }

        let signatures = [photo, jpeg].map(|it| Signature::of(&it.image).with_details(&it.details));
        assert_eq!(find_twins(&signatures), [None, Some(0)], "{}", path.display());
        compared += 1;
    }
    assert!(compared >= 4, "only {compared} files have a JPEG inside");
}

#[test]
#[ignore = "needs the reference corpus"]
fn a_cut_file_is_refused_unless_its_picture_is_whole() {
    for (path, file) in files() {
        let whole = read(&file).unwrap().image;
        for length in (1..20).map(|part| file.len() * part / 20).chain([100, 1000, 10_000, file.len() - 2000]) {
            match read(&file[..length]) {
                Ok(photo) => assert!(photo.image == whole, "{} was filled in from {length}", path.display()),
                Err(error) => assert_eq!(error.code(), "corrupt_image", "{} at {length}: {error}", path.display()),
            }
        }
    }
}
