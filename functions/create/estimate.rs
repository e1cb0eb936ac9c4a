//! Validating and pricing a request without running it.

use restage_shared::admission;
use restage_shared::api::{Access, Call, Effect, Rate, Reply, Route, reply};
use restage_shared::clock::Period;
use restage_shared::ids::{JobId, SourceId};
use restage_shared::model::cache::CacheSlot;
use restage_shared::model::key::Scope;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::model::review::{ReviewInUse, ReviewMethod};
use restage_shared::model::source::Source;
use restage_shared::model::usage;
use restage_shared::money::Money;
use restage_shared::request::{CreateGeneration, CreateGenerationForm, PhotoInput};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Number;

use crate::cache_key::config_fingerprint;

pub const ESTIMATE: Route = Route {
    key: "POST /api/v1/generations/estimate",
    id: "estimateGeneration",
    access: Access::Key {
        scope: Scope::JobsWrite,
        rate: Rate::Like(RateLimit::Create),
        effect: Effect::Reads,
        handler: |call| Box::pin(estimate(call)),
    },
    describe: Some(|operation| {
        operation
            .summary("Generations", "Price a job without running it")
            .description(
                "Takes the body of a create and validates it the same way. Nothing is stored, fetched or billed.",
            )
            .takes::<CreateGeneration>()
            .takes_form::<CreateGenerationForm>()
            .returns::<Estimate>()
    }),
};

/// What a request would cost if it were sent now and succeeded.
#[derive(Serialize, JsonSchema)]
struct Estimate {
    billable: bool,
    /// Whether an earlier result would be reused. A `source_url` is not fetched, so for one this is always false.
    cached: bool,
    sandbox: bool,
    /// False if a create would be refused with 402.
    within_quota: bool,
    unit_price_usd: Number,
    amount_usd: Number,
    config_fingerprint: String,
    /// Fields of the request that were not understood, and an `auto` that this service cannot serve.
    warnings: Vec<String>,
}

async fn estimate(call: &Call<'_>) -> Reply {
    let new_job = super::read_new_job(call, JobId::random(), call.request.read_body()?)?;
    let new_job = super::twins::leave_out(call, new_job).await?;
    let now = call.app.now();
    let items = call.app.table.read(&[new_job.keys(call.org(), now), vec![ReviewInUse::only_key()]].concat()).await?;
    let recipe = new_job.resolve(call, &items)?;
    let in_use = items.record::<ReviewInUse>(&ReviewInUse::only_key())?;
    let method = in_use.map(|in_use| in_use.method);
    let config_fingerprint = config_fingerprint(&recipe, method.unwrap_or(ReviewMethod::Geometry));
    let would_fail = (recipe.auto_room && method == Some(ReviewMethod::Geometry)).then(|| {
        "The job would fail, since auto needs the vision backbone's weights and this service has none.".into()
    });
    let period = items.counters(&usage::totals_key(call.org(), Period::containing(now)))?;

    let sandbox = call.caller.is_test();
    let cached = match known_source(call, &new_job.photo).filter(|_| new_job.spec.provider_trial.is_none()) {
        Some(source) => {
            let slot =
                CacheSlot { org: call.org().clone(), source, config_fingerprint: config_fingerprint.clone(), sandbox };
            slot.lookup(call.app).await?.is_some()
        }
        None => false,
    };
    let (billable, price) = (!cached && !sandbox, call.caller.org.settings.unit_price);
    Ok(reply::json(&Estimate {
        billable,
        cached,
        sandbox,
        within_quota: admission::quota_left(call, &items, now)?.is_none_or(|left| left > 0)
            && admission::check_allowances(call, &period, recipe.flow).is_ok(),
        unit_price_usd: price.dollars(),
        amount_usd: if billable { price } else { Money::ZERO }.dollars(),
        config_fingerprint,
        warnings: new_job.warnings.into_iter().chain(would_fail).collect(),
    }))
}

fn known_source(call: &Call<'_>, photo: &PhotoInput) -> Option<SourceId> {
    match photo {
        PhotoInput::Source(id) => Some(id.clone()),
        PhotoInput::Brackets(frames) => Some(Source::id_of_set(frames)),
        PhotoInput::File(bytes) => Some(Source::id_for(call.org(), bytes)),
        PhotoInput::Url(_) => None,
    }
}
