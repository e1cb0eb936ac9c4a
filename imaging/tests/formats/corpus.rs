//! Real files from cameras and encoders, against how established decoders read them.

use std::path::{Path, PathBuf};

use restage_imaging::{DecodeOptions, Image, decode_with};

use crate::files::{mean_error, opened};

pub fn reference() -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    std::env::var_os("RESTAGE_REFERENCE").map_or_else(beside, PathBuf::from)
}

/// The mean colour of each cell of a 4 by 4 grid, row by row.
fn grid(image: &Image) -> Vec<u8> {
    let mut cells = [([0; 3], 0); 16];
    for (y, x) in (0..image.height()).flat_map(|y| (0..image.width()).map(move |x| (y, x))) {
        let (sums, count) = &mut cells[y * 4 / image.height() * 4 + x * 4 / image.width()];
        sums.iter_mut().zip(image.pixel(x, y)).for_each(|(sum, value)| *sum += u64::from(value));
        *count += 1;
    }
    cells.iter().flat_map(|(sums, count)| sums.map(|sum| ((sum + count / 2) / count) as u8)).collect()
}

#[test]
#[ignore = "needs the reference corpus"]
fn every_file_has_its_expected_size_and_colours() {
    let folder = reference().join("corpus/formats");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let mut compared = 0;
    for line in table.lines().skip(1) {
        let [name, width, height, colours] = line.split('\t').collect::<Vec<_>>().try_into().unwrap();
        let photo =
            decode_with(&std::fs::read(folder.join(name)).unwrap(), &DecodeOptions { threads: 2, any_size: true });
        let image = photo.unwrap_or_else(|error| panic!("{name}: {error}")).image;
        assert_eq!([image.width(), image.height()].map(|n| n.to_string()), [width, height], "{name}");
        if colours != "-" {
            let cells = colours.split(' ').map(|hex| u32::from_str_radix(hex, 16).unwrap().to_be_bytes());
            let expected: Vec<_> = cells.flat_map(|[_, r, g, b]| [r, g, b]).collect();
            let error = mean_error(&grid(&image), &expected);
            assert!(error <= 1.25, "{name}: mean error {error}");
            compared += 1;
        }
    }
    assert!(compared >= 46, "only {compared} files have colours to compare");
}

#[test]
#[ignore = "needs the reference corpus"]
fn files_with_the_faults_of_real_cameras_show_their_whole_ramp() {
    for name in
        ["samsung-no-eoi-video-trailer.jpg", "heic-video-range-unsignalled.heic", "heic-sony-range-mismatch.heic"]
    {
        let image = opened(&std::fs::read(reference().join("inputs").join(name)).unwrap());
        let worst = (0..256).map(|x| image.pixel(x, 64)[1].abs_diff(x as u8)).max();
        assert!(worst <= Some(3), "{name} is off by {worst:?}");
    }
}
