//! Damages valid files at random. Each must give a photo or a refusal, never a panic of ours.

use std::cell::RefCell;

use restage_imaging::{DecodeOptions, EncodeOptions, PhotoFormat, encode, read_photo};

use crate::files::*;
use crate::{bmp, decoding, gif, heif, jxl, lens, panoramas, raw, tiff};

/// For each seed file. Set `RESTAGE_MUTATIONS` for a longer search.
const ROUNDS: u64 = 150;
/// How a panic's location begins if it is ours.
const OWN_FOLDER: &str = "imaging";

thread_local! {
    static OWN_PANIC: RefCell<Option<String>> = const { RefCell::new(None) };
}

fn seeds() -> Vec<Vec<u8>> {
    let image = grainy(70, 40);
    let credited = |format| EncodeOptions { format, credits: credits(), ..Default::default() };
    let mut seeds = OUTPUTS.map(|format| encode(&image, &credited(format)).unwrap().bytes).to_vec();
    seeds.push(jpeg_encoder(&image).progressive(true).restart_blocks(2).encode().unwrap());
    seeds.push(webp::Encoder::from_rgb(image.pixels(), 70, 40).encode_lossless().to_vec());
    seeds.extend([0, 2].map(|restart| jpeg_encoder(&quadrants(16, 300)).restart_blocks(restart).encode().unwrap()));
    seeds.push(tiff::jpeg_compressed(&image));
    seeds.push(tiff::file(
        (8, 8),
        &[vec![0xff; 9]],
        &[(258, 1), (259, 4), (262, 0), (277, 1)].map(|(tag, n)| number(tag, n)),
    ));
    seeds.extend(tiff::layouts(&image));
    seeds.extend(decoding::credited_jpegs());
    seeds.extend(heif::CODINGS.map(|coding| heif::grid(coding, 100, 70)));
    seeds.extend([bmp::depths(), jxl::files().into(), vec![gif::plain()]].concat());
    seeds.push(panoramas::tagged(&grainy(80, 20), panoramas::BAND));
    seeds.push(lens::taken_with(&[(37386, Field::Fraction(10, 1)), (41486, Field::Fraction(423, 1))]));
    seeds.extend(raw::seeds());
    seeds
}

/// The fuzzer starts from these. See `fuzz/run`.
#[test]
#[ignore = "writes files for the fuzzer"]
fn by_hand_seeds_are_written() {
    let folder = std::path::PathBuf::from(std::env::var_os("RESTAGE_SEEDS").expect("RESTAGE_SEEDS names a folder"));
    for (index, seed) in seeds().iter().enumerate() {
        std::fs::write(folder.join(format!("{}-{index}", read(seed).unwrap().details.format)), seed).unwrap();
        // A JPEG's first segment, without its name, is a seed for the metadata target.
        for name in [&b"Exif\0\0"[..], b"http://ns.adobe.com/xap/1.0/\0", b"Photoshop 3.0\0"] {
            if let Some(block) = seed[6..].strip_prefix(name) {
                let length = usize::from(u16::from_be_bytes([seed[4], seed[5]])) - 2 - name.len();
                std::fs::write(folder.join(format!("metadata-{index}")), &block[..length]).unwrap();
            }
        }
    }
}

fn damaged(seed: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut file = seed.to_vec();
    for _ in 0..random.usize(1..4) {
        // Headers sit at one end or the other.
        let near = random.usize(..file.len().min(400));
        let at = [near, file.len() - 1 - near, random.usize(..file.len())][random.usize(..3)];
        match random.u8(..8) {
            0 => drop(file.remove(at)),
            1 => file.insert(at, random.u8(..)),
            2 => file[at] = 0,
            3 => file[at] = 0xff,
            4 => file[at] = random.u8(..9),
            _ => file[at] ^= 1 << random.u8(..8),
        }
    }
    file
}

#[test]
fn damaged_files_never_panic_our_parsers() {
    assert!(file!().starts_with(OWN_FOLDER), "the hook would miss our panics: this file is {}", file!());
    // Decoding catches every panic, so only a hook can tell a codec's from one of ours.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.location().is_some_and(|place| place.file().starts_with(OWN_FOLDER)) {
            OWN_PANIC.set(Some(panic.to_string()));
        }
        report(panic);
    }));
    let rounds = std::env::var("RESTAGE_MUTATIONS").map_or(ROUNDS, |n| n.parse().unwrap());
    let (mut tried, mut decoded) = (0, 0);
    for (index, seed) in seeds().iter().enumerate() {
        tried += rounds;
        assert!(read(seed).is_ok(), "seed {index}");
        for round in 0..rounds {
            let file = damaged(seed, &mut fastrand::Rng::with_seed(round << 8 | index as u64));
            if let Ok(photo) = read_photo(&file, &DecodeOptions { threads: 1, any_size: true }) {
                assert_eq!(PhotoFormat::identify(&file), Ok(photo.details.format));
                decoded += 1;
            }
            assert_eq!(OWN_PANIC.take(), None, "seed {index}, round {round}");
        }
    }
    // Damage that is always refused tests only the headers, and damage that never is tests no refusal.
    assert!((tried / 3..=tried * 2 / 3).contains(&decoded), "{decoded} of {tried} were decoded");
}
