//! Judging labelled pairs, and counting where the review disagrees with the labels.

use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use futures_util::{StreamExt, TryStreamExt, stream};
use indicatif::ProgressBar;
use restage_functions::processor::PairReviewer;
use restage_imaging::Backbone;
use restage_shared::Choice;
use restage_shared::model::review::Assurance;
use serde::Serialize;
use serde_json::json;

use super::labels::{Confidence, Label, Pair};
use crate::commands::report;
use crate::weights;

/// Enough to hide a vision model's latency, and few enough for its rate limit.
const AT_ONCE: usize = 4;

#[derive(Serialize)]
struct Judged {
    pair: String,
    label: Label,
    confidence: Confidence,
    /// By our own review alone, whichever its method.
    approved_by_geometry: bool,
    approved: bool,
    assurance: Assurance,
    #[serde(skip)]
    is_sure_alone: bool,
    findings: Vec<String>,
}

#[derive(Serialize)]
struct Rates {
    /// Our own method alone, or with the model.
    review: &'static str,
    confidence: Confidence,
    changed: usize,
    changed_approved: usize,
    changed_sure: usize,
    kept: usize,
    kept_rejected: usize,
    kept_sure: usize,
}

pub async fn run(reviewer: &PairReviewer, pairs: Vec<Pair>, json: bool) -> Result<ExitCode> {
    let (model, weights) = (reviewer.model(), weights::checked()?);
    let (method, backbone) = (weights.method(), weights.open()?);
    let advice = backbone.is_none().then(super::advice);
    if let Some(model) = &model {
        eprintln!("Up to {} pairs will be sent to {model}. REVIEW_MODEL=none leaves it out.", pairs.len());
    }
    let progress = ProgressBar::new(pairs.len() as u64);
    let judging = stream::iter(&pairs).map(async |pair| {
        judge(reviewer, pair, backbone.clone()).await.with_context(|| format!("cannot judge the pair {}", pair.name))
    });
    let judged: Result<Vec<_>> = judging.buffered(AT_ONCE).inspect(|_| progress.inc(1)).try_collect().await;
    progress.finish_and_clear();
    let judged = judged?;

    let mut rates = count(method.as_str(), &judged, |pair| pair.approved_by_geometry);
    if model.is_some() {
        rates.extend(count("with_second_opinion", &judged, |pair| pair.approved));
    }
    if json {
        report::show(
            &json!({ "method": method, "advice": advice, "model": model, "rates": rates, "pairs": judged }),
            true,
        );
    } else {
        print(&judged, &rates);
        advice.inspect(|advice| eprintln!("{advice}"));
    }
    Ok(ExitCode::SUCCESS)
}

async fn judge(reviewer: &PairReviewer, pair: &Pair, backbone: Option<Arc<Backbone>>) -> Result<Judged> {
    let files = pair.files.clone();
    let pictures = tokio::task::spawn_blocking(move || super::decode(files.each_ref(), 1)).await??;
    let evaluation = reviewer.evaluate(pictures, pair.mode, backbone).await.map_err(|error| anyhow!(error))?;
    // Counting our own verdict in its place would put the model's name on figures that are not its own.
    if let Some(error) = evaluation.opinion_error() {
        bail!("the second opinion could not be had: {error}");
    }
    Ok(Judged {
        pair: pair.name.clone(),
        label: pair.label,
        confidence: pair.confidence,
        approved_by_geometry: evaluation.inspection.review.approved,
        approved: evaluation.is_approved(),
        assurance: evaluation.assurance(),
        is_sure_alone: evaluation.is_sure_alone(),
        findings: evaluation.findings(1).into_iter().map(|finding| finding.kind).collect(),
    })
}

fn count(review: &'static str, judged: &[Judged], approved: fn(&Judged) -> bool) -> Vec<Rates> {
    let rates = |&confidence: &Confidence| {
        let with = |label| judged.iter().filter(move |pair| pair.label == label && pair.confidence == confidence);
        let sure = |label| with(label).filter(|pair| approved(pair) && pair.is_sure_alone).count();
        Rates {
            review,
            confidence,
            changed: with(Label::Changed).count(),
            changed_approved: with(Label::Changed).filter(|pair| approved(pair)).count(),
            changed_sure: sure(Label::Changed),
            kept: with(Label::Kept).count(),
            kept_rejected: with(Label::Kept).filter(|pair| !approved(pair)).count(),
            kept_sure: sure(Label::Kept),
        }
    };
    Confidence::ALL.iter().map(rates).filter(|rates| rates.changed + rates.kept > 0).collect()
}

fn print(judged: &[Judged], rates: &[Rates]) {
    let mistake = |pair: &Judged| {
        let mut row = json!(pair);
        row["verdict"] = if pair.approved { "approved" } else { "rejected" }.into();
        row
    };
    let mistakes: Vec<_> =
        judged.iter().filter(|pair| pair.approved != (pair.label == Label::Kept)).map(mistake).collect();
    if !mistakes.is_empty() {
        report::table(&mistakes, &["pair", "label", "confidence", "verdict", "findings"]);
        report::line("");
    }
    let share = |wrong: usize, all: usize| {
        (all > 0).then(|| format!("{wrong} of {all} ({:.1}%)", 100.0 * wrong as f64 / all as f64))
    };
    let row = |rates: &Rates| {
        json!({
            "review": rates.review.replace('_', " "),
            "pairs": rates.confidence,
            "changed but approved": share(rates.changed_approved, rates.changed),
            "kept but rejected": share(rates.kept_rejected, rates.kept),
            "changed but sure": share(rates.changed_sure, rates.changed),
            "kept and sure": share(rates.kept_sure, rates.kept),
        })
    };
    let rows: Vec<_> = rates.iter().map(row).collect();
    report::table(
        &rows,
        &["review", "pairs", "changed but approved", "kept but rejected", "changed but sure", "kept and sure"],
    );
}
