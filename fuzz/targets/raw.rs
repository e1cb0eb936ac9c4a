//! Camera RAW: the makers' containers and codings, and the development.
#![no_main]

use libfuzzer_sys::Corpus;
use restage_fuzz::{forgive_codecs, read};
use restage_imaging::PhotoFormat;

libfuzzer_sys::fuzz_target!(init: forgive_codecs(), |file: &[u8]| -> Corpus {
    if PhotoFormat::identify(file) != Ok(PhotoFormat::Raw) {
        return Corpus::Reject;
    }
    if let Err(error) = read(file, 1) {
        assert!(error.to_string().len() < 1000, "{error}");
    }
    Corpus::Keep
});
