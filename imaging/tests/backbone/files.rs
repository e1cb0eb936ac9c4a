use std::fs::{self, File};
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use restage_imaging::{Backbone, WeightsError};

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}-{name}", std::process::id()))
}

/// The message for a file, which is then removed.
fn refusal(path: &Path) -> String {
    let message = Backbone::open(path).expect_err("not the weights").to_string();
    fs::remove_file(path).expect("the file");
    assert!(message.contains(&path.display().to_string()), "{message}");
    message
}

#[test]
fn what_was_saved_in_place_of_the_weights_is_named() {
    let pointer = format!("version https://git-lfs.github.com/spec/v1\noid sha256:{}\n", Backbone::SHA256);
    for (contents, cause) in [
        (pointer.as_bytes(), "a Git LFS pointer"),
        (b"<!DOCTYPE html><title>Sign in</title>", "a web page"),
        (b"\xef\xbb\xbf\r\n <html>", "a web page"),
        (b"", "cut short: the file has 0 of 88249960 bytes"),
        // A header's length may begin with the bytes of `<a`.
        (b"<a\0\0\0\0\0\0{", "cut short: the file has 9 of"),
    ] {
        let path = scratch("text");
        fs::write(&path, contents).unwrap();
        let message = refusal(&path);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_file_of_the_wrong_size_or_hash_is_refused() {
    for (bytes, cause) in [
        (Backbone::BYTES - 1, "cut short"),
        (Backbone::BYTES, "damaged: the file's SHA-256 is"),
        (Backbone::BYTES + 1, "damaged or another model's"),
    ] {
        let path = scratch("zeros");
        File::create(&path).unwrap().set_len(bytes).unwrap();
        let message = refusal(&path);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_missing_file_is_told_from_one_that_cannot_be_read() {
    assert!(matches!(Backbone::open(scratch("absent")), Err(WeightsError::Missing { .. })));
    let folder = Backbone::open(env!("CARGO_TARGET_TMPDIR")).unwrap_err();
    assert!(folder.to_string().ends_with("cannot be read: it is not a file"), "{folder}");
}

#[test]
#[ignore = "needs the backbone's weights"]
fn real_weights_with_their_last_byte_changed_are_refused() {
    let path = scratch("changed");
    let mut copy = File::create(&path).unwrap();
    std::io::copy(&mut File::open(crate::weights()).unwrap(), &mut copy).unwrap();
    copy.seek(SeekFrom::End(-1)).unwrap();
    copy.write_all(&[0x7f]).unwrap();
    assert!(refusal(&path).contains("damaged: the file's SHA-256 is"));
}
