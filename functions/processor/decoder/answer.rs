//! What a child answers, and reading it without trusting it.

use std::io;
use std::sync::Once;

use restage_imaging::{Decoded, Details, Developed, Image, MAX_WORKING_PIXELS, PhotoFormat};
use restage_shared::Choice;
use restage_shared::model::failure::{Failure, FailureCode};
use serde::{Deserialize, Serialize};
use tokio::io::{AsyncRead, AsyncReadExt};

const MAX_HEADER_BYTES: u32 = 64 << 10;
/// A refusal's words reach the job's record and its owner.
const MAX_MESSAGE_BYTES: usize = 500;

/// What a child writes first, as JSON after its length. A photo's pixels follow, and then those of its shadows.
#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    #[serde(flatten)]
    pub gaps: Gaps,
    pub answer: Answer,
}

/// What the system refused a child that was confining itself.
#[derive(Serialize, Deserialize)]
pub(super) struct Gaps {
    /// The resources on which it has no limit.
    pub unlimited: Option<String>,
    /// Why it has no system-call filter.
    pub unfiltered: Option<String>,
}

impl Gaps {
    /// What the child runs without, if anything.
    pub fn missing(self) -> Option<String> {
        let limits = self.unlimited.map(|resources| format!("its limits on {resources}"));
        let filter = self.unfiltered.map(|cause| format!("its system-call filter ({cause})"));
        limits.into_iter().chain(filter).reduce(|limits, filter| format!("{limits}, and {filter}"))
    }
}

#[derive(Serialize, Deserialize)]
pub(super) enum Answer {
    Photo {
        width: usize,
        height: usize,
        details: Details,
        #[serde(default)]
        has_shadows: bool,
    },
    Refused {
        code: String,
        message: String,
    },
}

pub enum NoPhoto {
    Refused(Failure),
    Nonsense,
    /// The child stopped before it had answered.
    CutShort,
}

impl From<io::Error> for NoPhoto {
    fn from(_: io::Error) -> Self {
        Self::CutShort
    }
}

/// `check_room` is told how many pixels a photo has and its format, before any is read.
pub async fn read(
    mut output: impl AsyncRead + Unpin,
    check_room: impl Fn(usize, PhotoFormat) -> Result<(), Failure>,
) -> Result<Developed, NoPhoto> {
    let Header { gaps, answer } = read_header(&mut output).await?;
    if let Some(missing) = gaps.missing() {
        static WARNING: Once = Once::new();
        WARNING.call_once(|| tracing::warn!(missing, "the decoder is not fully confined"));
    }
    match answer {
        Answer::Refused { code, message } => {
            use FailureCode::{CorruptImage, ImageTooLarge, ImageTooSmall, UnsupportedFormat};
            let is_a_refusal = |code: &_| matches!(code, UnsupportedFormat | ImageTooLarge | ImageTooSmall);
            let code = FailureCode::parse(&code).filter(is_a_refusal).unwrap_or(CorruptImage);
            Err(NoPhoto::Refused(Failure::new(code, &message[..message.floor_char_boundary(MAX_MESSAGE_BYTES)])))
        }
        Answer::Photo { width, height, details, has_shadows } => {
            let count = width.checked_mul(height).filter(|count| (1..=MAX_WORKING_PIXELS).contains(count));
            let count =
                count.filter(|_| !has_shadows || details.format == PhotoFormat::Raw).ok_or(NoPhoto::Nonsense)?;
            check_room(count, details.format).map_err(NoPhoto::Refused)?;
            let image = Image::new(width, height, read_exactly(&mut output, 3 * count).await?);
            let mut developed = Developed::from(Decoded { image, details });
            if has_shadows {
                developed.shadows = Some(Image::new(width, height, read_exactly(&mut output, 3 * count).await?));
            }
            Ok(developed)
        }
    }
}

pub(super) async fn read_header(mut output: impl AsyncRead + Unpin) -> Result<Header, NoPhoto> {
    let length =
        Some(output.read_u32().await?).filter(|&length| length <= MAX_HEADER_BYTES).ok_or(NoPhoto::Nonsense)?;
    serde_json::from_slice(&read_exactly(output, length as usize).await?).map_err(|_| NoPhoto::Nonsense)
}

/// Straight into new memory, which is not cleared first.
async fn read_exactly(output: impl AsyncRead + Unpin, length: usize) -> io::Result<Vec<u8>> {
    let (mut output, mut bytes) = (output.take(length as u64), Vec::with_capacity(length));
    while bytes.len() < length {
        if output.read_buf(&mut bytes).await? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    Ok(bytes)
}
