//! Turning a URL or an upload into a stored source, and reading one back.

use std::time::Duration;

use bytes::Bytes;
use futures_util::future::try_join;
use restage_imaging::{EncodeOptions, Photo};
use restage_shared::aws::Download;
use restage_shared::ids::{OrgId, PurgeId, SourceId};
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::org::Org;
use restage_shared::model::source::{MAX_PHOTO_BYTES, Origin, Source};
use restage_shared::outbound::OutboundError;
use restage_shared::table::{Stored, Write, back_off};
use restage_shared::{App, StoreError};
use url::Url;

use super::claim::Stop;
use super::{Processor, pixels};

const FETCH_RETRIES: [Duration; 2] = [Duration::from_millis(300), Duration::from_secs(1)];

/// Copies of one photo that arrive together do not each rewrite its record.
const RENEWAL_STEP: Duration = Duration::from_hours(1);

/// The source, and its pixels if they had to be decoded.
pub async fn ingest(processor: &Processor, org: &OrgId, origin: &Origin) -> Result<(Source, Option<Photo>), Stop> {
    let app = &*processor.app;
    let file = match origin {
        Origin::Url(url) => fetch(processor, url).await?,
        Origin::Upload(key) => {
            let expired =
                Failure::new(FailureCode::UploadExpired, "The uploaded file is no longer there. Send it again.");
            download(app, key, expired).await?
        }
    };
    let hashed = (org.clone(), file.clone());
    let id = pixels::run(move || Source::id_for(&hashed.0, &hashed.1)).await?;
    let org = app.table.require::<Org>(&Org::key_of(org)).await?;

    let mut stored = None;
    for tries in 0..8 {
        let known = app.table.get::<Source>(&Source::key_of(&org.id, &id)).await?;
        let expires_at = org.images_expire_at(app.now());
        let (source, photo) = match known.as_ref().filter(|known| known.is_available(app.now())) {
            Some(known) if known.expires_at + RENEWAL_STEP >= expires_at => {
                return Ok((Source::clone(known), None));
            }
            // Sending a photo again starts its retention anew.
            Some(known) => (Source { expires_at, ..Source::clone(known) }, None),
            None => match stored.take() {
                Some(stored) => stored,
                None => store(app, &org, &id, &file).await?,
            },
        };
        if save(app, known.as_ref(), &source).await? {
            return Ok((source, photo));
        }
        stored = photo.is_some().then_some((source, photo)).or(stored);
        back_off(tries).await;
    }
    Err(StoreError::Contended("storing a source").into())
}

async fn save(app: &App, known: Option<&Stored<Source>>, source: &Source) -> Result<bool, StoreError> {
    let writes = vec![Write::save(known, source.clone()), Write::put(source.purge_after(source.expires_at))];
    Ok(app.table.commit(writes).await?.is_applied())
}

/// Proves that the file is a photo, and puts it in the bucket.
async fn store(app: &App, org: &Org, id: &SourceId, file: &Bytes) -> Result<(Source, Option<Photo>), Stop> {
    let photo = pixels::decode(file.clone()).await?;
    let (photo, jpeg) = pixels::run(move || {
        let jpeg =
            pixels::encode(&photo.image, EncodeOptions { credits: photo.credits.clone(), ..EncodeOptions::default() });
        (photo, jpeg)
    })
    .await?;
    let (jpeg, now) = (jpeg?, app.now());
    let source = Source {
        id: id.clone(),
        org: org.id.clone(),
        copy: PurgeId::random(),
        width: photo.image.width() as u32,
        height: photo.image.height() as u32,
        created_at: now,
        expires_at: org.images_expire_at(now),
        erased_at: None,
    };
    // The deletion is scheduled before the objects exist, and put off when the source is saved, so none is orphaned.
    app.table.put(source.purge_after(now)).await?;
    try_join(
        app.bucket.put(&source.file(), photo.format.media_type(), file.clone()),
        app.bucket.put(&source.jpeg(), "image/jpeg", jpeg.bytes.into()),
    )
    .await?;
    Ok((source, Some(photo)))
}

async fn fetch(processor: &Processor, url: &Url) -> Result<Bytes, Failure> {
    let mut pauses = FETCH_RETRIES.into_iter();
    loop {
        let error = match processor.outbound.fetch(url, MAX_PHOTO_BYTES).await {
            Ok(file) => return Ok(file),
            Err(OutboundError::TooLarge(_)) => return Err(too_large()),
            Err(error) => error,
        };
        // A server that used up its 30 seconds is not given more.
        match pauses.next().filter(|_| error.is_transient() && !matches!(error, OutboundError::TimedOut)) {
            Some(pause) => tokio::time::sleep(pause).await,
            None => {
                let failure =
                    Failure::new(FailureCode::SourceFetchFailed, format!("source_url could not be fetched: {error}."));
                return Err(Failure { retryable: error.is_transient(), ..failure });
            }
        }
    }
}

async fn download(app: &App, key: &str, if_missing: Failure) -> Result<Bytes, Stop> {
    match app.bucket.get(key, MAX_PHOTO_BYTES).await? {
        Download::Found(file) => Ok(file),
        Download::Missing => Err(if_missing.into()),
        Download::TooLarge { .. } => Err(too_large().into()),
    }
}

fn too_large() -> Failure {
    Failure::new(FailureCode::ImageTooLarge, format!("The file is larger than {} MB.", MAX_PHOTO_BYTES / 1_000_000))
}

pub async fn read(app: &App, source: &Source) -> Result<Photo, Stop> {
    Ok(pixels::decode(download(app, &source.file(), Failure::source_unavailable()).await?).await?)
}

/// For when the record no longer needs the upload. If this fails, the bucket's lifecycle removes it.
pub async fn discard(app: &App, origin: &Origin) {
    if let Origin::Upload(key) = origin
        && let Err(error) = app.bucket.delete(std::slice::from_ref(key)).await
    {
        tracing::warn!(%error, "an upload was left for the lifecycle rule");
    }
}
