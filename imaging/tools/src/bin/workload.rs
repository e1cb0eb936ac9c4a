//! Runs one step of the library on one thread, for `tests/instructions.rs` to count. It needs only the sample photo.

use std::hint::black_box;

use restage_imaging::*;

const SAMPLE: &[u8] = include_bytes!("../../../src/files/sample/room.jpg");

fn main() {
    let room = sample_room();
    let options = CorrectOptions::default();
    match std::env::args().nth(1).as_deref() {
        Some("decode") => {
            counted(&mut || drop(black_box(read_photo(SAMPLE, &DecodeOptions::default()).expect("a JPEG"))))
        }
        Some("enhance") => counted(&mut || drop(black_box(correct(room.clone(), &options)))),
        Some("encode") => counted(&mut || drop(black_box(encode(&room, &EncodeOptions::default()).expect("a JPEG")))),
        Some("merge") => {
            let frames = [-2.0, 0.0, 2.0].map(|stops| exposed(&room, stops));
            let frame = |index: usize| Ok::<_, String>(frames[index].clone());
            counted(&mut || drop(black_box(merge(frames.len(), frame, &options).expect("frames of one view"))));
        }
        Some("review") => {
            let staged = with_a_rug(&room);
            counted(&mut || assert!(inspect(&room, &staged, ReviewMode::Refurnish).review.approved));
        }
        Some("composite") => {
            let staged = with_a_rug(&room);
            let verdict = review(&room, &staged, ReviewMode::Refurnish);
            counted(&mut || drop(black_box(composite(&room, &staged, &verdict))));
        }
        _ => panic!("the argument is decode, enhance, encode, merge, review or composite"),
    }
}

/// Callgrind counts only what runs inside the function of this name.
#[inline(never)]
fn counted(work: &mut dyn FnMut()) {
    work();
    // Without this the call above becomes a jump, and this function is never seen to return.
    black_box(());
}

fn exposed(image: &Image, stops: f32) -> Image {
    let gain = (stops / 2.2).exp2();
    Image::new(image.width(), image.height(), image.pixels().iter().map(|&it| (f32::from(it) * gain) as u8).collect())
}

/// A candidate, at an image model's size.
fn with_a_rug(room: &Image) -> Image {
    let image = resize(room, 1024, 768);
    Image::from_fn(image.width(), image.height(), |x, y| {
        let is_rug = (400..700).contains(&x) && (650..740).contains(&y);
        if is_rug { [[150, 40, 40], [220, 200, 160]][x / 20 % 2] } else { image.pixel(x, y) }
    })
}
