//! Turning a URL or an upload into a stored source, and reading one back.

use std::time::Duration;

use bytes::Bytes;
use futures_util::future::try_join;
use restage_imaging::{Decoded, Developed, EncodeOptions, Encoded, Signature};
use restage_shared::aws::Download;
use restage_shared::clock::{Period, Timestamp};
use restage_shared::ids::{OrgId, PurgeId, SourceId};
use restage_shared::model::allowance::Allowance;
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{Job, State};
use restage_shared::model::org::Org;
use restage_shared::model::signature::SourceSignature;
use restage_shared::model::source::{MAX_PHOTO_BYTES, Origin, Source};
use restage_shared::model::usage;
use restage_shared::outbound::OutboundError;
use restage_shared::table::{Write, back_off};
use restage_shared::{App, StoreError};
use serde_json::value::RawValue;
use url::Url;

use crate::processor::context::{Attempt, Services};
use crate::processor::worker::{Claim, Stop, codec, cpu, retry};

const FETCH_RETRIES: [Duration; 2] = [Duration::from_millis(300), Duration::from_secs(1)];

/// A batch's photos arrive together, and all draw on one storage counter.
const SAVE_TRIES: u32 = 8;

/// Copies of one photo that arrive together do not each rewrite its record.
const RENEWAL_STEP: Duration = Duration::from_hours(1);

/// A photo as it was decoded. Outside `photo`, code can only hand it on.
pub struct Unblurred(pub(super) Developed);

/// Who sent a photo.
pub struct Sender<'a> {
    pub org: &'a OrgId,
    pub sandbox: bool,
    pub sent_at: Timestamp,
    /// The job that carried it. The source is saved with it or not at all, so one that has ended leaves no photo.
    pub job: Option<&'a Claim<'a, Job>>,
}

/// A photo that is in the bucket, and not yet in the table.
struct Unsaved {
    source: Source,
    signature: Box<RawValue>,
    developed: Developed,
}

/// The source, and its pixels if they had to be decoded.
pub async fn ingest(
    services: &Services,
    origin: &Origin,
    sender: &Sender<'_>,
) -> Result<(Source, Option<Unblurred>), Stop> {
    let (app, org) = (&*services.app, sender.org);
    let file = match origin {
        Origin::Url(url) => fetch(services, url).await?,
        Origin::Upload(key) => {
            let expired =
                Failure::new(FailureCode::UploadExpired, "The uploaded file is no longer there. Send it again.");
            download(app, key, expired).await?
        }
    };
    let hashed = (org.clone(), file.clone());
    let id = cpu::run(move || Source::id_for(&hashed.0, &hashed.1)).await?;
    let org = app.table.require::<Org>(&Org::key_of(org)).await?;

    let mut stored = None;
    let saved = save(services, sender, &org, (&id, &file), &mut stored).await;
    let is_spare = |unsaved: &&Unsaved| match &saved {
        // Another worker stored the same photo first.
        Ok(source) => source.copy != unsaved.source.copy,
        // After a storage error the source may have been saved all the same.
        Err(stop) => matches!(stop, Stop::Lost | Stop::Failed(_)),
    };
    if let Some(unsaved) = stored.as_ref().filter(is_spare)
        && !was_saved(app, &unsaved.source).await?
        && let Err(error) = unsaved.source.purge_after(app.now()).run(app).await
    {
        tracing::warn!(%error, "a photo that was not kept was left for the sweeper");
    }
    Ok((saved?, stored.map(|stored| Unblurred(stored.developed))))
}

/// A job may have been ended between a write whose reply was lost and the look at what came of it.
async fn was_saved(app: &App, source: &Source) -> Result<bool, StoreError> {
    let saved = app.table.get::<Source>(&Source::key_of(&source.org, &source.id)).await?;
    Ok(saved.is_some_and(|saved| saved.copy == source.copy && saved.erased_at.is_none()))
}

/// Renews the source that has these bytes, or makes one. `stored` is given what was put in the bucket for that.
async fn save(
    services: &Services,
    sender: &Sender<'_>,
    org: &Org,
    (id, file): (&SourceId, &Bytes),
    stored: &mut Option<Unsaved>,
) -> Result<Source, Stop> {
    let app = &*services.app;
    for tries in 0..SAVE_TRIES {
        let period = usage::totals_key(&org.id, Period::containing(app.now()));
        let keys = [Source::key_of(&org.id, id), period, SourceSignature::key_of(&org.id, id)];
        let items = app.table.read(&keys).await?;
        let (known, mut writes) = (items.record::<Source>(&keys[0])?, Vec::new());
        if known.as_ref().is_some_and(|known| known.was_erased_since(sender.sent_at, sender.sandbox)) {
            return Err(Failure::source_unavailable().into());
        }
        let (source, signature, is_changed) = match known.as_ref().filter(|known| known.is_available(app.now())) {
            Some(known) => {
                // Sending a photo again starts its retention anew.
                let renewed = Some(org.images_expire_at(app.now())).filter(|at| *at > known.expires_at + RENEWAL_STEP);
                let (expires_at, sandbox) = (renewed.unwrap_or(known.expires_at), known.sandbox && sender.sandbox);
                let signed = items.record::<SourceSignature>(&keys[2])?;
                let is_changed = renewed.is_some() || sandbox != known.sandbox || signed.is_none();
                let signature = match signed {
                    Some(signed) => signed.into_inner().signature,
                    None => {
                        let photo = services.decoder.decode(file.clone()).await?;
                        cpu::run(move || signature_of(&photo)).await?
                    }
                };
                (Source { expires_at, sandbox, ..Source::clone(known) }, signature, is_changed)
            }
            None => {
                let allowance = Allowance::storage(&org.settings, &items.counters(&keys[1])?, sender.sandbox);
                allowance.check(file.len() as i64)?;
                let Unsaved { source: new, signature, .. } = match stored {
                    Some(stored) => stored,
                    None => stored.insert(store(services, org, id, file).await?),
                };
                writes.push(allowance.draw(keys[1].clone(), new.bytes as i64)?.into());
                let (withdrawn_at, last_erasure) =
                    known.as_ref().map_or((None, None), |known| (known.withdrawn_at, known.last_erasure));
                (Source { sandbox: sender.sandbox, withdrawn_at, last_erasure, ..new.clone() }, signature.clone(), true)
            }
        };
        if is_changed {
            let purge = source.purge_after(source.expires_at);
            let signed =
                SourceSignature { org: org.id.clone(), source: id.clone(), signature, expires_at: source.expires_at };
            writes.extend([Write::save(known.as_ref(), source.clone()), Write::put(purge), Write::put(signed)]);
        }
        let saved = match sender.job {
            Some(claim) => {
                writes.push(claim.current().await.link_to(id, None));
                claim.update_with(writes, |job| job.state = State::Queued { source: id.clone() }).await?
            }
            None => app.table.commit(writes).await?.is_applied(),
        };
        if saved {
            return Ok(source);
        }
        back_off(tries).await;
    }
    Err(StoreError::Contended("storing a source").into())
}

/// Proves that the file is a photo, and puts it in the bucket.
async fn store(services: &Services, org: &Org, id: &SourceId, file: &Bytes) -> Result<Unsaved, Stop> {
    let (app, developed) = (&*services.app, services.decoder.develop(file.clone()).await?);
    let (signature, jpeg, developed) =
        cpu::run(move || (signature_of(&developed.photo), plain_jpeg(&developed.photo), developed)).await?;
    let (photo, jpeg, now) = (&developed.photo, jpeg?, app.now());
    let source = Source {
        id: id.clone(),
        org: org.id.clone(),
        copy: PurgeId::random(),
        width: photo.image.width() as u32,
        height: photo.image.height() as u32,
        reduced_from: photo.details.reduced_from.map(|(width, height)| (width as u32, height as u32)),
        created_at: now,
        expires_at: org.images_expire_at(now),
        erased_at: None,
        bytes: (file.len() + jpeg.bytes.len()) as u64,
        jpeg_bytes: jpeg.bytes.len() as u64,
        sandbox: false,
        withdrawn_at: None,
        last_erasure: None,
    };
    // The deletion is scheduled before the objects exist, and put off when the source is saved, so none is orphaned.
    app.table.put(source.purge_after(now)).await?;
    try_join(
        app.bucket.put(&source.file(), photo.details.format.media_type(), file.clone()),
        app.bucket.put(&source.jpeg(), "image/jpeg", jpeg.bytes.into()),
    )
    .await?;
    Ok(Unsaved { source, signature, developed })
}

/// With its credits and no other metadata. For use inside [`cpu::run`].
pub(super) fn plain_jpeg(photo: &Decoded) -> Result<Encoded, Failure> {
    let options = EncodeOptions { credits: photo.details.credits.clone(), ..EncodeOptions::default() };
    codec::encode_photo(&photo.image, options, photo.details.panorama.as_ref())
}

fn signature_of(photo: &Decoded) -> Box<RawValue> {
    let signature = Signature::of(&photo.image).with_details(&photo.details);
    serde_json::value::to_raw_value(&signature).expect("a signature is plain data")
}

async fn fetch(services: &Services, url: &Url) -> Result<Bytes, Failure> {
    let mut pauses = FETCH_RETRIES.into_iter();
    // A server that used up its 30 seconds is not given more.
    let may_pass = |error: &OutboundError| error.is_transient() && !matches!(error, OutboundError::TimedOut);
    let fetch = || services.outbound.fetch(url, MAX_PHOTO_BYTES);
    retry::repeat(fetch, |error| pauses.next().filter(|_| may_pass(error))).await.map_err(|error| match error {
        OutboundError::TooLarge(_) => too_large(),
        error => {
            let message = format!("source_url could not be fetched: {error}.");
            Failure { retryable: error.is_transient(), ..Failure::new(FailureCode::SourceFetchFailed, message) }
        }
    })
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

pub(super) async fn read(attempt: &Attempt<'_>, source: &Source) -> Result<Unblurred, Stop> {
    let file = download(attempt.app, &source.file(), Failure::source_unavailable()).await?;
    Ok(Unblurred(attempt.decoder.develop(file).await?))
}

/// For when the record no longer needs the upload. If this fails, the bucket's lifecycle removes it.
pub async fn discard(app: &App, origin: &Origin) {
    if let Origin::Upload(key) = origin
        && let Err(error) = app.bucket.delete(std::slice::from_ref(key)).await
    {
        tracing::warn!(%error, "an upload was left for the lifecycle rule");
    }
}
