//! The one loop that tries a call again. No call that it makes has a loop of its own.

use std::time::Duration;

use restage_shared::StoreError;
use tokio::time::sleep;

/// What a worker waits out for a picture in hand, each time after the SDK's own retries.
const STORAGE_PAUSES: [Duration; 2] = [Duration::from_millis(50), Duration::from_millis(500)];

/// Calls until that succeeds, or until `pause_after` gives no pause for its error.
pub async fn repeat<T, E, F: Future<Output = Result<T, E>>>(
    mut call: impl FnMut() -> F,
    mut pause_after: impl FnMut(&E) -> Option<Duration>,
) -> Result<T, E> {
    loop {
        let error = match Box::pin(call()).await {
            Ok(answer) => return Ok(answer),
            Err(error) => error,
        };
        sleep(pause_after(&error).ok_or(error)?).await;
    }
}

/// For a call to storage whose failure would cost the work done so far.
pub async fn storage<T, F: Future<Output = Result<T, StoreError>>>(call: impl FnMut() -> F) -> Result<T, StoreError> {
    let mut pauses = STORAGE_PAUSES.into_iter();
    repeat(call, |_| pauses.next()).await
}
