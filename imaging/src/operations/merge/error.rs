//! Why a set of frames is refused.

use super::group::BRACKET_FRAMES;

/// Why frames could not be merged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MergeError<E> {
    /// The caller could not supply a frame.
    #[error(transparent)]
    Frame(E),
    #[error("a bracket has {min} to {max} frames, not {0}", min = BRACKET_FRAMES.start(), max = BRACKET_FRAMES.end())]
    Count(usize),
    /// `odd` is the index of the frame that has least in common with the rest. The message counts from 1.
    #[error("frame {} {reason}", odd + 1)]
    Mismatch { odd: usize, reason: Mismatch },
}

/// How a frame differs from the rest. It is displayed as the end of a sentence that begins with the frame's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Mismatch {
    #[error("is not the same size as the others")]
    Size,
    /// A frame that is all black or all white shows no view.
    #[error("does not show the same view as the others")]
    View,
}
