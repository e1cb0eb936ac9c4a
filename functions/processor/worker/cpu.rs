//! Running pixel work off the async threads, one piece to a core.

use std::sync::LazyLock;

use restage_shared::model::failure::{Failure, FailureCode};
use tokio::sync::Semaphore;

pub static THREADS: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

/// The local stack runs many jobs in one process. More of them at once would only take more memory.
static CORES: LazyLock<Semaphore> = LazyLock::new(|| Semaphore::new(*THREADS));

/// A panic fails the one job whose photo caused it.
pub async fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Failure> {
    let _core = core().await;
    tokio::task::spawn_blocking(work).await.map_err(panicked)
}

pub fn panicked(error: tokio::task::JoinError) -> Failure {
    tracing::error!(%error, "pixel work panicked");
    Failure::new(FailureCode::InternalError, "The photo could not be processed.")
}

/// A turn at the CPU, for as long as it is held.
pub async fn core() -> impl Send {
    CORES.acquire().await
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
