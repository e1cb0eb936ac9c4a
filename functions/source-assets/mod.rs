//! `source-assets`: accepts a photo for ingest, and reports on it.

use bytes::Bytes;
use restage_shared::api::{Access, ApiError, Body, Call, Effect, Rate, Reply, Route, reply};
use restage_shared::crypto;
use restage_shared::ids::{IngestId, SourceId};
use restage_shared::model::ingest::{Ingest, IngestState};
use restage_shared::model::key::Scope;
use restage_shared::model::objects;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::model::source::{MAX_PHOTO_BYTES, Origin, Source};
use restage_shared::request::{Fields, PhotoInput};
use restage_shared::submission::{Accepted, Submission};
use restage_shared::table::Record;
use restage_shared::wire::{CreateSourceAsset, PhotoForm, SourceAsset};
use url::Url;

pub static ROUTES: &[Route] = &[CREATE, GET];

const CREATE: Route = Route {
    key: "POST /api/v1/source-assets",
    id: "createSourceAsset",
    access: Access::Key {
        scope: Scope::JobsWrite,
        rate: Rate::Like(RateLimit::Create),
        effect: Effect::Submits,
        handler: |call| Box::pin(create(call)),
    },
    describe: Some(|operation| {
        operation
            .summary("Source assets", "Send a photo")
            .description(
                "As a `file`, a `source_url`, or a direct `upload`. Poll the ingest until it is `ready` or `failed`.",
            )
            .takes::<CreateSourceAsset>()
            .takes_form::<PhotoForm>()
            .returns::<SourceAsset>()
    }),
};

enum Offer {
    File(Bytes),
    Url(Url),
    Upload { size: u64 },
}

async fn create(call: &Call<'_>) -> Reply {
    let id = IngestId::derive(&[&call.idempotency_key()?]);
    let (offer, warnings) = read(call).await?;
    let draft = draft(call, id, &offer, warnings);
    let submission = Submission {
        key: draft.key(),
        fingerprint: &draft.request_fingerprint,
        file: match (&offer, &draft.origin) {
            (Offer::File(bytes), Origin::Upload(key)) => Some((bytes, key)),
            _ => None,
        },
        fetches: matches!(offer, Offer::Url(_)),
    };
    let Accepted { record, replayed } = submission.store(call, |_| vec![], |_, _| Ok((draft.clone(), vec![]))).await?;
    // For a direct upload the bucket's own event starts the work.
    call.announce((!replayed && matches!(record.state, IngestState::Queued)).then(|| record.task()));
    Ok(reply::replayed_if(replayed, reply::json(&SourceAsset::of(call.app, &record).await?)))
}

async fn read(call: &Call<'_>) -> Result<(Offer, Vec<String>), ApiError> {
    let Body { mut fields, file } = Body::read(call.request).await?;
    PhotoInput::require_one(&fields, file.is_some(), ["source_url", "upload"])?;
    let offer = file
        .map(Offer::File)
        .or_else(|| fields.url("source_url", call.app.settings.urls).map(Offer::Url))
        .or_else(|| fields.object("upload", read_upload));
    fields.finish_with(offer)
}

fn read_upload(upload: &mut Fields) -> Option<Offer> {
    upload.require("size", "the file's length in bytes");
    upload.integer("size", 1..=MAX_PHOTO_BYTES).map(|size| Offer::Upload { size })
}

fn draft(call: &Call<'_>, id: IngestId, offer: &Offer, warnings: Vec<String>) -> Ingest {
    let request_fingerprint = crypto::fingerprint(&[&match offer {
        Offer::File(bytes) => crypto::sha256_hex(bytes),
        Offer::Url(url) => url.to_string(),
        Offer::Upload { size } => size.to_string(),
    }]);
    let (origin, state) = match offer {
        Offer::File(_) => {
            (Origin::Upload(objects::inline_upload(id.as_str(), &request_fingerprint)), IngestState::Queued)
        }
        Offer::Url(url) => (Origin::Url(url.clone()), IngestState::Queued),
        &Offer::Upload { size } => {
            (Origin::Upload(objects::direct_upload(call.org(), &id)), IngestState::AwaitingUpload { size })
        }
    };
    let now = call.app.now();
    Ingest {
        id,
        org: call.org().clone(),
        request_fingerprint,
        request_id: call.request.id.clone(),
        origin,
        warnings,
        attempts: 0,
        state,
        created_at: now,
        updated_at: now,
    }
}

const GET: Route = Route {
    key: "GET /api/v1/source-assets/{ingest_id}",
    id: "getSourceAsset",
    access: Access::reading(Scope::JobsRead, |call| Box::pin(get(call))),
    describe: Some(|operation| {
        operation
            .summary("Source assets", "Get an ingest")
            .description(
                "It also takes a `source_asset_id`, such as a job's, and then repeats that as the `ingest_id`.",
            )
            .returns::<SourceAsset>()
    }),
};

async fn get(call: &Call<'_>) -> Reply {
    let (text, missing) = (&call.request.parameter, || ApiError::not_found("source asset"));
    let (id, source) = IngestId::parse(text).zip(SourceId::parse(text)).ok_or_else(missing)?;
    let keys = [Ingest::key_of(call.org(), &id), Source::key_of(call.org(), &source)];
    let items = call.app.table.read(&keys).await?;
    Ok(reply::json(&match items.record::<Ingest>(&keys[0])? {
        Some(ingest) => SourceAsset::of(call.app, &ingest).await?,
        None => SourceAsset::of_source(call.app, id, &*items.record::<Source>(&keys[1])?.ok_or_else(missing)?).await?,
    }))
}
