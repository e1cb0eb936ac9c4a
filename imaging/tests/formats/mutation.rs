//! Damages valid files at random. Each must give a photo or a refusal, never a panic of ours.

use std::cell::RefCell;

use restage_imaging::{EncodeOptions, FileFormat, decode_any_size, encode};

use crate::files::*;
use crate::{decoding, heif, tiff};

/// For each seed file. Set `RESTAGE_MUTATIONS` for a longer search.
const ROUNDS: u64 = 150;

thread_local! {
    static OWN_PANIC: RefCell<Option<String>> = const { RefCell::new(None) };
}

fn seeds() -> Vec<Vec<u8>> {
    let image = grainy(70, 40);
    let credited = |format| EncodeOptions { format, credits: credits(), ..Default::default() };
    let mut seeds = OUTPUTS.map(|format| encode(&image, &credited(format)).unwrap().bytes).to_vec();
    seeds.push(jpeg_encoder(&image).progressive(true).restart_blocks(2).encode().unwrap());
    seeds.push(webp::Encoder::from_rgb(image.pixels(), 70, 40).encode_lossless().to_vec());
    seeds.push(tiff::jpeg_compressed(&image));
    seeds.push(tiff::file(
        (8, 8),
        &[vec![0xff; 9]],
        &[(258, 1), (259, 4), (262, 0), (277, 1)].map(|(tag, n)| number(tag, n)),
    ));
    seeds.extend(tiff::layouts(&image));
    seeds.extend(decoding::credited_jpegs());
    seeds.extend(heif::CODINGS.map(|coding| heif::grid(coding, 100, 70)));
    seeds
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
    // Decoding catches every panic, so only a hook can tell a codec's from one of ours.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.location().is_some_and(|place| place.file().starts_with("imaging")) {
            OWN_PANIC.set(Some(panic.to_string()));
        }
        report(panic);
    }));
    let rounds = std::env::var("RESTAGE_MUTATIONS").map_or(ROUNDS, |n| n.parse().unwrap());
    for (index, seed) in seeds().iter().enumerate() {
        assert!(decode_any_size(seed).is_ok(), "seed {index}");
        for round in 0..rounds {
            let file = damaged(seed, &mut fastrand::Rng::with_seed(round << 8 | index as u64));
            if let Ok(photo) = decode_any_size(&file) {
                assert_eq!(FileFormat::sniff(&file), Some(photo.format));
            }
            assert_eq!(OWN_PANIC.take(), None, "seed {index}, round {round}");
        }
    }
}
