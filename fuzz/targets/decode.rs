//! Any file at all. This is the target for recognising formats, and for TIFF, BMP, WebP, PNG, GIF and JPEG XL.
#![no_main]

use restage_fuzz::{forgive_codecs, read};
use restage_imaging::PhotoFormat;

libfuzzer_sys::fuzz_target!(init: forgive_codecs(), |file: &[u8]| {
    match read(file, 1) {
        Ok(photo) => assert_eq!(PhotoFormat::identify(file), Ok(photo.details.format)),
        Err(error) => assert!(error.to_string().len() < 1000, "{error}"),
    }
});
