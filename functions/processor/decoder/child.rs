//! The child's side: limit itself, read one file, write its pixels, exit.

use std::io::{self, Read, Write};

use restage_imaging::{DecodeOptions, Decoded, Developed, develop_photo};

use super::answer::{Answer, Gaps, Header};
use crate::processor::worker::codec::sentence;

/// The first argument of a child. Its threads, bytes of memory and seconds follow.
pub const CHILD_ARGUMENT: &str = "--decode-for-parent";

/// If this process was started as a decoder, does that work and never returns. Call it before any thread starts.
pub fn run_if_asked() {
    let mut arguments = std::env::args_os().skip(1);
    if arguments.next().is_some_and(|first| first == CHILD_ARGUMENT) {
        let limits: Vec<u64> = arguments.filter_map(|limit| limit.to_str()?.parse().ok()).collect();
        let outcome = limits.try_into().map_err(|_| io::ErrorKind::InvalidInput.into()).and_then(run);
        std::process::exit(outcome.is_err().into());
    }
}

fn run([threads, memory_bytes, seconds]: [u64; 3]) -> io::Result<()> {
    let mut output = unbuffered_output()?;
    #[cfg(target_os = "linux")]
    let gaps = Gaps {
        // The parent keeps the deadline. This ends a child that has outlived it.
        unlimited: super::confine::limit(memory_bytes, (seconds + 1) * threads).err(),
        unfiltered: super::confine::filter_system_calls().err().map(|error| error.to_string()),
    };
    #[cfg(not(target_os = "linux"))]
    let gaps = {
        let _ = (memory_bytes, seconds);
        Gaps { unlimited: Some("any resource".into()), unfiltered: Some("this system has none".into()) }
    };

    let (mut input, mut length) = (io::stdin().lock(), [0; 8]);
    input.read_exact(&mut length)?;
    let mut file = vec![0; u64::from_be_bytes(length) as usize];
    input.read_exact(&mut file)?;

    let (answer, images) = match develop_photo(&file, &DecodeOptions { threads: threads as usize, any_size: false }) {
        Ok(Developed { photo: Decoded { image, details }, shadows, .. }) => {
            let (width, height, has_shadows) = (image.width(), image.height(), shadows.is_some());
            (Answer::Photo { width, height, details, has_shadows }, [Some(image), shadows])
        }
        Err(error) => (Answer::Refused { code: error.code().into(), message: sentence(&error) }, [None, None]),
    };
    drop(file);
    let header = serde_json::to_vec(&Header { gaps, answer })?;
    output.write_all(&[&(header.len() as u32).to_be_bytes()[..], &header].concat())?;
    images.into_iter().flatten().try_for_each(|image| output.write_all(image.pixels()))?;
    output.flush()
}

/// Rust's own standard output searches all that it is given for line ends.
#[cfg(target_os = "linux")]
fn unbuffered_output() -> io::Result<impl Write> {
    /// A larger pipe takes fewer turns between the processes. A small one still works.
    const PIPE_BYTES: usize = 1 << 20;
    let pipe = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?;
    let _ = rustix::pipe::fcntl_setpipe_size(&pipe, PIPE_BYTES);
    let _ = rustix::pipe::fcntl_setpipe_size(io::stdin(), PIPE_BYTES);
    Ok(std::fs::File::from(pipe))
}

#[cfg(not(target_os = "linux"))]
fn unbuffered_output() -> io::Result<impl Write> {
    Ok(io::stdout())
}
