//! The usage summary and the ledger.

use restage_shared::clock::{Period, days};
use restage_shared::model::ledger::LedgerLine;
use restage_shared::model::usage::totals_key;
use restage_shared::table::Count;
use serde_json::{Value, json};

use crate::support::{TestApp, assert_shows, list, photos, pro_capture, refurnish, text, with};

const LEDGER: &str = "/api/v1/billing/events";

/// Jobs that are all billed, oldest first.
async fn billed(app: &TestApp, references: &[&str]) -> Vec<Value> {
    let mut jobs = Vec::new();
    for reference in references {
        let source = app.source_of(app, photos::tiny(fastrand::u64(..))).await;
        jobs.push(app.run(&with(pro_capture(&source), json!({ "reference": reference }))).await);
    }
    jobs
}

#[tokio::test]
async fn the_summary_adds_up_the_period() {
    let app = TestApp::start().await;
    app.set(&[("included", "1"), ("unit_price_usd", "0.1"), ("plan", "agency")]).await;
    let jobs = billed(&app, &["a", "b", "c"]).await;
    app.act_on(&jobs[0], "regenerate").json(&json!({ "include_alternates": true })).await.ok();
    app.run(&refurnish(text(&jobs[0]["source_asset_id"]))).await;

    let summary = app.usage().await;

    assert_eq!(summary["access"], json!({ "enabled": true, "status": "active", "plan": "agency" }));
    let usage = json!({
        "included": 1,
        "consumed": 4,
        "overage": 3,
        "remaining": 0,
        "projected_overage_amount_usd": 0.3,
        "paid_candidates": 0,
        "max_paid_candidates": 624,
        "stored_mb": 0.0,
        "max_stored_mb": 1_001_000,
    });
    let counts = json!({
        "total": 5,
        "succeeded": 4,
        "failed": 1,
        "outputs_returned": 5,
        "regenerate_count": 1,
        "cache_hit_count": 0,
    });
    assert_shows(&summary, json!({ "usage": usage, "jobs": counts }));
    let limits: Vec<_> = summary["rate_limits"].as_object().unwrap().values().collect();
    assert_eq!(limits, [120, 120, 1200, 120, 120, 60, 60, 50, 3000]);
}

#[tokio::test]
async fn a_new_month_starts_from_nothing_and_a_new_price_changes_no_old_line() {
    let app = TestApp::start().await;
    billed(&app, &["old"]).await;

    app.advance(days(31)).await;
    app.set(&[("unit_price_usd", "15")]).await;
    billed(&app, &["new"]).await;

    let summary = app.usage().await;
    assert_eq!(summary["billing_period"]["start_at"], Period::containing(app.stack.clock.now()).start().to_string());
    assert_eq!(summary["usage"]["consumed"], 1);
    assert_eq!(app.ledger().await.iter().map(|line| &line["amount_usd"]).collect::<Vec<_>>(), [15, 1]);
    app.assert_books_balance().await;
}

#[tokio::test]
async fn the_ledger_pages_newest_first_and_by_time() {
    let app = TestApp::start().await;
    let jobs = billed(&app, &["a", "b", "c", "d"]).await;
    let references = async |query: &str| {
        app.all(&format!("{LEDGER}?{query}"))
            .await
            .iter()
            .map(|line| text(&line["reference"]).to_owned())
            .collect::<String>()
    };

    for limit in 1..=5 {
        assert_eq!(references(&format!("limit={limit}")).await, "dcba");
    }
    assert_eq!(app.get(&format!("{LEDGER}?limit=4")).await.ok()["next_cursor"], json!(null));
    let (from, to) = (text(&jobs[1]["completed_at"]), text(&jobs[3]["completed_at"]));
    assert_eq!(references(&format!("limit=1&from={from}&to={to}")).await, "cb");
    assert_eq!(references("from=2000-01-01&to=2001-01-01T00:00:00+02:00").await, "");
}

#[tokio::test]
async fn a_bad_cursor_limit_or_time_is_a_bad_request() {
    let app = TestApp::start().await;
    billed(&app, &["a", "b"]).await;
    let page = app.get(&format!("{LEDGER}?limit=1")).await.ok();
    let cursor = text(&page["next_cursor"]);

    for (query, cause) in [
        ("limit=0", "limit"),
        ("limit=201", "limit"),
        ("limit=ten", "limit"),
        ("cursor=%22a%20b%22", "next_cursor"),
        ("cursor=a%2Cb", "next_cursor"),
        ("cursor=a&cursor=b", "only once"),
        (&format!("cursor={}", &cursor[..cursor.len() - 4]), "next_cursor"),
        ("from=yesterday", "from"),
        ("from=2026-02-01&to=2026-01-01", "later"),
        ("format=xlsx", "csv"),
    ] {
        app.get(&format!("{LEDGER}?{query}")).await.refused(400, "bad_request", cause);
    }
    app.other_org().await.get(&format!("{LEDGER}?cursor={cursor}")).await.refused(400, "bad_request", "cursor");
    assert_eq!(list(&app.get(&format!("{LEDGER}?cursor={cursor}")).await.ok()["items"]).len(), 1);
}

#[tokio::test]
async fn the_csv_export_holds_no_formula() {
    let app = TestApp::start().await;
    billed(&app, &["=1+1", " @SUM(A1)", "a;-2", "Šenoina 4, \"top\""]).await;

    let export = app.get(&format!("{LEDGER}?format=csv")).await;
    let paged = app.get(&format!("{LEDGER}?limit=3")).header("accept", "text/csv").await;

    let csv = export.text();
    assert!(csv.starts_with("\u{FEFF}event_id,occurred_at,") && csv.lines().count() == 5, "{csv}");
    for cell in [",'=1+1,", ",' @SUM(A1),", ",a;'-2,", ",\"Šenoina 4, \"\"top\"\"\","] {
        assert!(csv.contains(cell), "{cell} is not in {csv}");
    }
    assert_eq!((paged.text().lines().count(), paged.header("x-next-cursor").is_some()), (4, true));
}

async fn included(app: &TestApp) -> Vec<Value> {
    app.all(&format!("{LEDGER}?limit=2")).await.iter().rev().map(|line| line["included"].clone()).collect()
}

#[tokio::test]
async fn a_new_price_or_plan_changes_nothing_that_is_past() {
    let app = TestApp::start().await;
    app.set(&[("included", "2"), ("unit_price_usd", "0.1")]).await;
    let jobs = billed(&app, &["a", "b", "c", "d"]).await;
    app.run(&pro_capture(text(&jobs[0]["source_asset_id"]))).await;

    app.set(&[("included", "5"), ("unit_price_usd", "2")]).await;
    assert_shows(&app.usage().await["usage"], json!({ "overage": 2, "projected_overage_amount_usd": 0.2 }));
    billed(&app, &["e", "f"]).await;

    assert_eq!(included(&app).await, [true, true, false, false, false, true, false]);
    let usage = json!({ "consumed": 6, "overage": 3, "remaining": 0, "projected_overage_amount_usd": 2.2 });
    assert_shows(&app.usage().await["usage"], usage);
    let csv = app.get(&format!("{LEDGER}?format=csv")).await.text();
    assert_eq!(
        csv.lines().map(|row| row.rsplit(',').next().unwrap()).take(3).collect::<Vec<_>>(),
        ["included", "false", "true"]
    );
    app.assert_books_balance().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn jobs_that_end_together_fill_the_plan_exactly() {
    let app = TestApp::start().await;
    app.set(&[("included", "3")]).await;
    for source in app.sources_of(&app, (0..8).map(photos::tiny)).await {
        app.create(&pro_capture(&source)).await.ok();
    }

    futures_util::future::join_all((0..8).map(|_| app.drain())).await;

    assert_eq!(included(&app).await.iter().filter(|included| **included == true).count(), 3);
    assert_eq!(app.usage().await["usage"]["projected_overage_amount_usd"], 5);
}

#[tokio::test]
async fn of_an_earlier_releases_lines_the_first_are_the_included_ones() {
    let app = TestApp::start().await;
    app.set(&[("included", "2"), ("unit_price_usd", "0.1")]).await;
    billed(&app, &["a", "b", "c"]).await;
    let table = &app.stack.table;
    for line in table.all::<LedgerLine>(LedgerLine::listing(app.org_id())).await.unwrap() {
        // That release kept only the first of the totals.
        let all = Count::on(totals_key(app.org_id(), Period::containing(line.at)));
        table.count(line.totals()[1..].iter().fold(all, |all, (name, it)| all.add(*name, -it))).await.unwrap();
        table.put(LedgerLine { included: None, ..line.into_inner() }).await.unwrap();
    }

    app.set(&[("unit_price_usd", "2")]).await;
    billed(&app, &["d"]).await;

    assert_eq!(included(&app).await, [true, true, false, false]);
    assert_shows(&app.usage().await["usage"], json!({ "overage": 2, "projected_overage_amount_usd": 2.1 }));
    app.assert_books_balance().await;
}
