//! What a decoder that a file has taken over could answer.
#![no_main]

#[path = "../../functions/processor/decoder/answer.rs"]
mod answer;

use answer::NoPhoto;
use futures_util::FutureExt;
use restage_imaging::{CorrectOptions, Developed, EncodeOptions, encode_photo};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The header's length is made right, or few changes would get past it.
    let header = bytes.iter().position(|&byte| byte == b'\n').unwrap_or(bytes.len()) as u32;
    for sent in [bytes, &[&header.to_be_bytes(), bytes].concat()] {
        match answer::read(sent, |_, _| Ok(())).now_or_never().expect("a slice is always ready") {
            Ok(Developed { photo, .. }) => {
                photo.details.apply_to(&mut CorrectOptions::default());
                let options = EncodeOptions { credits: photo.details.credits, ..EncodeOptions::default() };
                drop(encode_photo(&photo.image, &options, photo.details.panorama.as_ref()));
            }
            Err(NoPhoto::Refused(failure)) => assert!(!failure.retryable && failure.message.len() <= 500),
            Err(NoPhoto::Nonsense | NoPhoto::CutShort) => {}
        }
    }
});
