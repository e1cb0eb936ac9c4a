//! `source-assets`: accepts a photo for ingest, and reports on it.

use futures_util::future::try_join3;
use restage_shared::admission::{draw_fetch, fetch_keys, store_file};
use restage_shared::api::{Access, ApiError, Body, Call, Effect, Rate, Reply, Route, reply};
use restage_shared::ids::{IngestId, SourceId};
use restage_shared::model::ingest::{Ingest, IngestState};
use restage_shared::model::key::Scope;
use restage_shared::model::objects;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::model::source::{MAX_PHOTO_BYTES, Origin, Source};
use restage_shared::request::{Fields, PhotoInput};
use restage_shared::table::{Record, Write, back_off};
use restage_shared::wire::{CreateSourceAsset, PhotoForm, SourceAsset};
use restage_shared::{StoreError, crypto};

pub const ROUTES: &[Route] = &[CREATE, GET];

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

enum Submission {
    Photo(PhotoInput),
    Upload { size: u64 },
}

async fn create(call: &Call<'_>) -> Reply {
    let id = IngestId::derive(&[&call.idempotency_key()?]);
    let (submission, warnings) = read(call).await?;
    let draft = draft(call, id, &submission, warnings);
    let keys = [&[draft.key()][..], &fetch_keys(call)].concat();
    let read = async || Ok::<_, ApiError>(call.app.table.read(&keys).await?);
    let store = async {
        match (&submission, &draft.origin) {
            (Submission::Photo(photo), Origin::Upload(key)) => store_file(call, photo, key).await,
            _ => Ok(()),
        }
    };
    let (mut items, (), ()) = try_join3(read(), store, call.charged()).await?;

    for tries in 0..8 {
        if let Some(ingest) = items.record::<Ingest>(&draft.key())? {
            if ingest.request_fingerprint != draft.request_fingerprint {
                return Err(ApiError::idempotency_conflict());
            }
            return Ok(reply::replayed_if(true, reply::json(&SourceAsset::of(call.app, &ingest).await?)));
        }
        let mut writes = if matches!(draft.origin, Origin::Url(_)) { draw_fetch(call, &items)? } else { vec![] };
        writes.push(Write::insert(draft.clone()));
        if call.app.table.commit(writes).await?.is_applied() {
            // For a direct upload the bucket's own event starts the work.
            call.announce(matches!(draft.state, IngestState::Queued).then(|| draft.task()));
            return Ok(reply::json(&SourceAsset::of(call.app, &draft).await?));
        }
        back_off(tries).await;
        items = read().await?;
    }
    Err(StoreError::Contended("accepting a photo").into())
}

async fn read(call: &Call<'_>) -> Result<(Submission, Vec<String>), ApiError> {
    let Body { mut fields, file } = Body::read(call.request).await?;
    PhotoInput::require_one(&fields, file.is_some(), ["source_url", "upload"])?;
    let photo =
        file.map(PhotoInput::File).or_else(|| fields.url("source_url", call.app.settings.urls).map(PhotoInput::Url));
    let submission = photo.map(Submission::Photo).or_else(|| fields.object("upload", read_upload));
    fields.finish_with(submission)
}

fn read_upload(upload: &mut Fields) -> Option<Submission> {
    upload.require("size", "the file's length in bytes");
    upload.integer("size", 1..=MAX_PHOTO_BYTES).map(|size| Submission::Upload { size })
}

fn draft(call: &Call<'_>, id: IngestId, submission: &Submission, warnings: Vec<String>) -> Ingest {
    let request_fingerprint = crypto::fingerprint(&[&match submission {
        Submission::Photo(photo) => photo.identity(),
        Submission::Upload { size } => size.to_string(),
    }]);
    let (origin, state) = match submission {
        Submission::Photo(PhotoInput::Url(url)) => (Origin::Url(url.clone()), IngestState::Queued),
        Submission::Photo(_) => {
            (Origin::Upload(objects::inline_upload(id.as_str(), &request_fingerprint)), IngestState::Queued)
        }
        &Submission::Upload { size } => {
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
