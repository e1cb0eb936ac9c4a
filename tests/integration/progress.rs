//! Hearing of a job without polling: `Prefer: wait`, and server-sent events.

use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Answer, Client, TestApp, check_schema, eventually, http, photos, pro_capture, refurnish, text};

async fn stream_url(client: &Client, job: &Value) -> String {
    let redirect = client.get(&format!("{}/events", Client::path_of(job))).await;
    assert_eq!(redirect.status, 307);
    redirect.header("location").unwrap().to_owned()
}

/// Each event's id, name and data.
fn events(stream: &str) -> Vec<(&str, &str, Value)> {
    let event = |block| {
        let field = |name| str::lines(block).find_map(|line| line.strip_prefix(name));
        Some((field("id: ")?, field("event: ")?, serde_json::from_str(field("data: ")?).unwrap()))
    };
    stream.split("\n\n").filter_map(event).collect()
}

#[tokio::test]
async fn a_waiting_request_answers_with_the_finished_job() {
    let app = TestApp::live().await;
    let settings = [("workflow", "pro_capture"), ("capture_type", "photo")];

    let created = app
        .post("/api/v1/generations")
        .form(&settings, Some(photos::room()))
        .header("prefer", "respond-async, Wait=99")
        .await;
    let regenerated = app.act_on(&created.json, "regenerate").header("prefer", "wait=25").await.ok();

    assert_eq!(created.header("preference-applied"), Some("wait=25"));
    for job in [created.ok(), regenerated] {
        assert_eq!(
            (&job["status"], &job["progress"]),
            (&json!("succeeded"), &json!({ "stage": "done", "attempt": 1 }))
        );
        assert!(job["timings"]["queue_ms"].is_u64() && job["timings"]["processing_ms"].is_u64());
    }
}

#[tokio::test]
async fn a_wait_that_runs_out_answers_with_the_job_as_it_is() {
    let app = TestApp::start().await;
    let job = app.create(&pro_capture(&app.ready_source().await)).header("prefer", "wait=soon").await.ok();
    let get =
        |seconds: &str| app.get(&Client::path_of(&job)).header("prefer", &format!("wait={seconds}")).into_future();

    assert_eq!(get("1").await.ok()["progress"], json!({ "stage": "queued", "attempt": 0 }));
    let (finished, ()) = tokio::join!(get("25"), app.drain());

    assert_eq!(finished.ok()["status"], "succeeded");
}

#[tokio::test]
async fn a_stream_tells_each_change_and_ends_with_the_job() {
    let app = TestApp::start().await;
    let source = app.ready_source().await;

    for (request, last) in [(pro_capture(&source), "job.done"), (refurnish(&source), "job.error")] {
        let job = app.create(&request).await.ok();
        let response = http().get(stream_url(&app, &job).await).send().await.unwrap();
        app.drain().await;
        let answer = Answer::read(response).await;

        assert_eq!(answer.header("content-type"), Some("text/event-stream"));
        let stream = answer.text();
        let events = events(&stream);
        let (final_id, name, data) = events.last().unwrap();
        assert_eq!((events[0].1, text(&events[0].2["status"]), *name), ("job.update", "queued", last));
        check_schema("Generation", data);
        let again = app.get(&format!("{}/events", Client::path_of(&job))).header("last-event-id", final_id).await;
        assert_eq!(again.status, 204);
    }
}

#[tokio::test]
async fn a_client_that_reconnects_is_not_told_again_what_it_knows() {
    let app = TestApp::start().await;
    let job = app.create(&pro_capture(&app.ready_source().await)).await.ok();
    let url = stream_url(&app, &job).await;
    let (mut first, mut seen) = (http().get(&url).send().await.unwrap(), String::new());
    while !seen.contains("}\n\n") {
        seen += &String::from_utf8_lossy(&first.chunk().await.unwrap().unwrap());
    }

    let second = http().get(&url).header("last-event-id", events(&seen)[0].0).send().await.unwrap();
    app.act_on(&job, "cancel").await.ok();

    let rest = second.text().await.unwrap();
    assert_eq!(events(&rest).iter().map(|event| event.1).collect::<Vec<_>>(), ["job.error"]);
}

#[tokio::test]
async fn a_quiet_stream_is_kept_alive_and_in_time_closed() {
    let app = TestApp::start().await;
    let job = app.create(&pro_capture(&app.ready_source().await)).await.ok();
    let stream = http().get(stream_url(&app, &job).await).send().await.unwrap();
    let time_passes = eventually("the stream to close", async || {
        app.stack.clock.advance(Duration::from_secs(4));
        None
    });

    let stream = tokio::select! {
        stream = stream.text() => stream.unwrap(),
        () = time_passes => unreachable!(),
    };

    assert_eq!(events(&stream).iter().map(|event| event.1).collect::<Vec<_>>(), ["job.update"]);
    assert!(stream.contains("\n\n: keepalive\n\n"), "{stream}");
}

#[tokio::test]
async fn a_token_opens_one_job_for_a_short_time() {
    let app = TestApp::start().await;
    let request = pro_capture(&app.ready_source().await);
    let (job, another) = (app.run(&request).await, app.run(&request).await);
    let url = stream_url(&app, &job).await;
    let open = async |url: &str| app.open(&json!(url)).await;

    assert_eq!(open(&url).await.status, 200);
    open(&url.replace(text(&job["job_id"]), text(&another["job_id"]))).await.refused(403, "forbidden", "token");
    open(url.split('?').next().unwrap()).await.refused(403, "forbidden", "token");
    app.stack.clock.advance(Duration::from_mins(11));
    open(&url).await.refused(403, "forbidden", "expired");
}
