//! Running pixel work off the async threads, and turning its errors into failures.

use std::sync::LazyLock;

use bytes::Bytes;
use restage_imaging::{DecodeOptions, EncodeError, EncodeOptions, Encoded, Image, Photo};
use restage_shared::Choice;
use restage_shared::model::failure::{Failure, FailureCode};
use tokio::sync::Semaphore;

pub static THREADS: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

/// The local stack runs many jobs in one process. More of them at once would only take more memory.
static CORES: LazyLock<Semaphore> = LazyLock::new(|| Semaphore::new(*THREADS));

/// A panic fails the one job whose photo caused it.
pub async fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Failure> {
    let _core = CORES.acquire().await;
    tokio::task::spawn_blocking(work).await.map_err(|error| {
        tracing::error!(%error, "pixel work panicked");
        Failure::new(FailureCode::InternalError, "The photo could not be processed.")
    })
}

pub async fn decode(file: Bytes) -> Result<Photo, Failure> {
    let options = DecodeOptions { threads: *THREADS, any_size: false };
    run(move || restage_imaging::decode_with(&file, &options)).await?.map_err(|error| {
        Failure::new(FailureCode::parse(error.code()).unwrap_or(FailureCode::CorruptImage), sentence(&error))
    })
}

/// For use inside [`run`].
pub fn encode(image: &Image, options: EncodeOptions) -> Result<Encoded, Failure> {
    restage_imaging::encode(image, &EncodeOptions { threads: *THREADS, ..options }).map_err(|error| {
        let too_large = matches!(error, EncodeError::DoesNotFit { .. });
        Failure::new(if too_large { FailureCode::OutputTooLarge } else { FailureCode::InternalError }, sentence(&error))
    })
}

/// Errors are worded to follow a colon; a failure's message stands alone.
fn sentence(error: &impl std::fmt::Display) -> String {
    let text = error.to_string();
    let text = text.strip_prefix("the ").map_or_else(|| text.clone(), |rest| format!("The {rest}"));
    format!("{}.", text.trim_end_matches('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_panic_fails_only_its_own_work() {
        let failure = run(|| panic!("a decoder's bug")).await.unwrap_err();

        assert_eq!(failure.code, FailureCode::InternalError);
        assert_eq!(run(|| 7).await, Ok(7));
    }
}
