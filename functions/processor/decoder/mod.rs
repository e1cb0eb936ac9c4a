//! Decodes each untrusted file in a child process, so that a decoder's fault costs that one photo.
//!
//! The child is this same program. It is sent a file and answers with pixels, and the answer is not trusted either.

mod answer;
mod child;
#[cfg(target_os = "linux")]
mod confine;
mod report;

use std::io;
use std::path::{Path, PathBuf};
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use bytes::Bytes;
use restage_imaging::{Decoded, Developed, PhotoFormat};
use restage_shared::model::failure::{Failure, FailureCode};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::process::{Child, Command};

use self::answer::NoPhoto;
use self::child::CHILD_ARGUMENT;
pub use self::child::run_if_asked;
use super::worker::cpu;

/// Unlike a path, this still names the running program after an upgrade has replaced it.
const OWN_PROGRAM: &str = "/proc/self/exe";

/// The template's default for `ProcessorMemory`.
pub const DEFAULT_MEGABYTES: u64 = 3008;
/// A file that takes a child more than these is refused, so that it cannot take its worker with it.
const CHILD_MEGABYTES: u64 = 2400;
const CHILD_DEADLINE: Duration = Duration::from_mins(2);
/// Enough of a child's errors to hold its last message.
const TAIL_BYTES: usize = 1024;

/// What the parent holds beside its child: itself, and a file or the photo being staged.
const PARENT_MEGABYTES: u64 = 200;
/// What a job needs whatever its photo, and then for each pixel. Staging keeps several pictures at full size.
const JOB_MEGABYTES: u64 = 128;
const JOB_BYTES_PER_PIXEL: u64 = 16;
/// A merge holds its sum and one frame, while a child decodes that frame and turns it upright.
const BRACKET_BYTES_PER_PIXEL: u64 = 20;
/// What either needs beyond that for a RAW file: its second development, and the linear light that both are made from.
const RAW_BYTES_PER_PIXEL: u64 = 11;

#[derive(Clone, Debug)]
pub struct Decoder {
    /// One whose `main` begins with [`run_if_asked`].
    pub program: PathBuf,
    pub memory_bytes: u64,
    pub deadline: Duration,
    /// The memory of the whole function. A photo that would not fit is refused, and does not kill its worker.
    pub function_megabytes: u64,
    /// The part of that which the backbone takes.
    pub backbone_megabytes: u64,
}

impl Default for Decoder {
    fn default() -> Self {
        Self {
            program: if cfg!(target_os = "linux") { OWN_PROGRAM.into() } else { own_path() },
            memory_bytes: CHILD_MEGABYTES << 20,
            deadline: CHILD_DEADLINE,
            function_megabytes: DEFAULT_MEGABYTES,
            backbone_megabytes: 0,
        }
    }
}

impl Decoder {
    pub fn within(self, function_megabytes: u64, backbone_megabytes: u64) -> Self {
        let left = function_megabytes.saturating_sub(PARENT_MEGABYTES + backbone_megabytes);
        Self { memory_bytes: self.memory_bytes.min(left << 20), function_megabytes, backbone_megabytes, ..self }
    }

    pub async fn decode(&self, file: Bytes) -> Result<Decoded, Failure> {
        Ok(self.develop(file).await?.photo)
    }

    /// As [`decode`](Self::decode), keeping the range of a RAW file.
    pub async fn develop(&self, file: Bytes) -> Result<Developed, Failure> {
        let _core = cpu::core().await;
        let mut child = self.spawn().map_err(|error| {
            tracing::error!(%error, "the decoder did not start");
            Failure::new(FailureCode::InternalError, "The decoder could not be started.")
        })?;
        let answered = tokio::time::timeout(self.deadline, self.ask(&mut child, &file)).await;
        answered.unwrap_or_else(|_| Err(self.too_slow()))
    }

    /// A host may refuse a process group or `/proc`, and a photo needs neither.
    fn spawn(&self) -> io::Result<Child> {
        let mut command = self.command(&self.program);
        // Ctrl-C stops the parent, whose job resumes later. It must not first look like a crash of the child.
        #[cfg(unix)]
        command.process_group(0);
        command.spawn().or_else(|_| self.command(&self.program).spawn()).or_else(|error| {
            if self.program == Path::new(OWN_PROGRAM) { self.command(&own_path()).spawn() } else { Err(error) }
        })
    }

    fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        let limits = [*cpu::THREADS as u64, self.memory_bytes, self.deadline.as_secs()];
        command.arg(CHILD_ARGUMENT).args(limits.map(|limit| limit.to_string())).env_clear().kill_on_drop(true);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    async fn ask(&self, child: &mut Child, file: &[u8]) -> Result<Developed, Failure> {
        let (Some(mut input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(Failure::new(FailureCode::InternalError, "The decoder could not be reached."));
        };
        let exchange = async move {
            input.write_u64(file.len() as u64).await?;
            input.write_all(file).await?;
            answer::read(output, |pixels, format| self.check_room(pixels, format)).await
        };
        let last_words = tail(errors);
        tokio::pin!(exchange, last_words);
        let (answer, said) = tokio::select! {
            answer = &mut exchange => (answer, None),
            said = &mut last_words => (exchange.await, Some(said)),
        };
        match answer {
            Ok(photo) => Ok(photo),
            Err(NoPhoto::Refused(failure)) => Err(failure),
            Err(NoPhoto::Nonsense) => Err(stopped("its answer made no sense")),
            Err(NoPhoto::CutShort) => {
                let said = match said {
                    Some(said) => said,
                    None => last_words.await,
                };
                Err(self.death(child.wait().await.ok(), &said))
            }
        }
    }

    fn death(&self, status: Option<ExitStatus>, last_words: &str) -> Failure {
        let status = status.map_or_else(|| "no status".into(), |status| status.to_string());
        tracing::error!(status, "the decoder died");
        if last_words.contains("memory allocation of") {
            let message = format!("Decoding the photo takes more than {} MB of memory.", self.memory_bytes >> 20);
            self.out_of_memory(&message)
        } else if status.contains("SIGXCPU") {
            self.too_slow()
        } else if status.contains("SIGKILL") || status.contains("SIGTERM") || !status.starts_with("signal") {
            // No file does this, so the same one may fare better next time.
            Failure::new(FailureCode::InternalError, format!("The decoder was stopped ({status})."))
        } else {
            stopped(&status)
        }
    }

    fn check_room(&self, pixels: usize, format: PhotoFormat) -> Result<(), Failure> {
        self.bytes_left("The photo", pixels, format, JOB_BYTES_PER_PIXEL).map(drop)
    }

    /// The bytes in which a merge of frames this large may keep some, and so decode them only once.
    pub fn spare_in_merge(&self, pixels: usize, format: PhotoFormat) -> Result<usize, Failure> {
        self.bytes_left("Each frame of the bracket", pixels, format, BRACKET_BYTES_PER_PIXEL)
    }

    fn bytes_left(&self, subject: &str, pixels: usize, format: PhotoFormat, usual: u64) -> Result<usize, Failure> {
        let bytes_per_pixel = usual + if format == PhotoFormat::Raw { RAW_BYTES_PER_PIXEL } else { 0 };
        let room = self.function_megabytes.saturating_sub(JOB_MEGABYTES + self.backbone_megabytes) << 20;
        room.checked_sub(pixels as u64 * bytes_per_pixel).map(|left| left as usize).ok_or_else(|| {
            let (has, most) = (pixels.div_ceil(1_000_000), room / bytes_per_pixel / 1_000_000);
            self.out_of_memory(&format!("{subject} has {has} megapixels, and there is memory for {most}."))
        })
    }

    fn out_of_memory(&self, cause: &str) -> Failure {
        let advice = format!("Send a smaller one, or have ProcessorMemory raised from {} MB.", self.function_megabytes);
        Failure::new(FailureCode::ImageTooLarge, format!("{cause} {advice}"))
    }

    fn too_slow(&self) -> Failure {
        let message = format!("Decoding the photo takes more than {} seconds.", self.deadline.as_secs());
        Failure::new(FailureCode::ImageTooLarge, message)
    }
}

/// `current_exe` may itself need `/proc`.
fn own_path() -> PathBuf {
    std::env::current_exe().unwrap_or_else(|_| std::env::args_os().next().unwrap_or_default().into())
}

fn stopped(cause: &str) -> Failure {
    let message = format!("The decoder crashed on this file ({cause}). Save it again as an ordinary JPEG.");
    Failure::new(FailureCode::CorruptImage, message)
}

/// Reads to the end, so that the child never waits to write, and keeps the last of it.
async fn tail(mut errors: impl AsyncRead + Unpin) -> String {
    let mut text = Vec::with_capacity(2 * TAIL_BYTES);
    while errors.read_buf(&mut text).await.is_ok_and(|length| length > 0) {
        text.drain(..text.len().saturating_sub(TAIL_BYTES));
    }
    String::from_utf8_lossy(&text).into_owned()
}
