//! Files are decoded in a child process, whose death costs one photo.
#![cfg(target_os = "linux")]

use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

use restage_functions::processor::Decoder;
use restage_imaging::{CorrectOptions, DecodeOptions, EncodeOptions, Image};
use restage_shared::model::provider::ProviderName::OpenAi;
use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::support::provider::FakeProvider;
use crate::support::{TestApp, eventually, photos, pro_capture, refurnish, restage, text};

const RESTAGE: &str = env!("CARGO_BIN_EXE_restage");

/// A decoder that runs `fault` in place of its `nth` decoding, in a folder of its own.
struct Faulty(TempDir);

impl Faulty {
    fn on(nth: usize, fault: &str) -> Self {
        let folder = tempdir().unwrap();
        let script = format!(
            "#!/bin/sh\ncd \"${{0%/*}}\"; ulimit -c 0; echo >>runs\n\
            if [ $(wc -l <runs) = {nth} ]; then {fault}; fi\nexec '{RESTAGE}' \"$@\"\n"
        );
        // Written by another process: a file that any fork of this one still has open cannot be run.
        let mut writer = std::process::Command::new("sh");
        writer.args(["-c", r#"printf %s "$0" >decoder && chmod +x decoder"#, &script]).current_dir(&folder);
        assert!(writer.status().unwrap().success());
        Self(folder)
    }

    fn decoder(&self) -> Decoder {
        Decoder { program: self.0.path().join("decoder"), ..Decoder::default() }
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

#[track_caller]
fn assert_failed(work: &Value, code: &str, cause: &str) {
    assert!(work["failure"]["code"] == code && text(&work["failure"]["message"]).contains(cause), "{work}");
}

#[tokio::test]
async fn a_childs_death_fails_its_job_at_once_with_the_cause_and_no_other() {
    for (fault, code, cause) in [
        ("kill -SEGV $$", "corrupt_image", "SIGSEGV"),
        ("kill -KILL $$", "internal_error", "SIGKILL"),
        ("exit 0", "internal_error", "stopped"),
        ("echo nonsense; exec cat >/dev/null", "corrupt_image", "no sense"),
    ] {
        let faulty = Faulty::on(2, fault);
        let app = TestApp::with(|options| options.decoder = faulty.decoder()).await;
        let request = pro_capture(&app.ready_source().await);

        assert_failed(&app.run(&request).await, code, cause);

        assert_eq!((faulty.read("runs").len(), app.ledger().await.len()), (2, 0), "{fault}");
        assert_eq!(app.run(&request).await["status"], "succeeded");
    }
}

#[tokio::test]
async fn a_file_that_needs_more_memory_than_the_cap_fails_alone() {
    let app = TestApp::with(|options| options.decoder.memory_bytes = 300 << 20).await;

    assert_failed(&app.ingest(&app, photos::vast_canvas()).await, "image_too_large", "300 MB of memory");

    app.ready_source().await;
}

#[tokio::test]
async fn a_child_that_hangs_is_killed_at_its_deadline() {
    let faulty = Faulty::on(1, "echo $$ >pid; exec sleep 300");
    let decoder = Decoder { deadline: Duration::from_secs(3), ..faulty.decoder() };
    let app = TestApp::with(|options| options.decoder = decoder).await;

    assert_failed(&app.ingest(&app, photos::room()).await, "image_too_large", "3 seconds");

    let process = format!("/proc/{}", faulty.read("pid").trim());
    eventually("the child to be gone", async || (!fs::exists(&process).unwrap()).then_some(())).await;
}

#[tokio::test]
async fn a_providers_picture_is_decoded_in_a_child_too() {
    let (provider, faulty) = (FakeProvider::start(OpenAi).await, Faulty::on(3, "kill -SEGV $$"));
    let app = TestApp::with(|options| {
        options.env.insert("RESTAGE_PROVIDERS".into(), "openai".into());
        options.env.extend(provider.settings());
        options.decoder = faulty.decoder();
    })
    .await;

    let job = app.run(&refurnish(&app.ready_source().await)).await;

    assert_failed(&job, "all_providers_failed", "corrupt_image");
}

#[tokio::test]
async fn a_child_inherits_no_environment() {
    let faulty = Faulty::on(1, "cat /proc/$$/environ >environment");
    let app = TestApp::with(|options| options.decoder = faulty.decoder()).await;

    app.ready_source().await;

    assert!(std::env::vars_os().next().is_some());
    assert_eq!(faulty.read("environment"), "");
}

#[tokio::test]
async fn a_child_confines_itself_before_it_reads_its_file() {
    let folder = tempdir().unwrap();
    let mut command = restage(folder.path(), &["--decode-for-parent", "2", "500000000", "9"]);
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let about = |file: &str| {
        let text = fs::read_to_string(format!("/proc/{}/{file}", child.id().unwrap())).unwrap();
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    };

    eventually("the filter", async || about("status").contains("NoNewPrivs: 1 Seccomp: 2").then_some(())).await;

    for limit in ["data size 500000000 500000000", "cpu time 20 21", "open files 0 0", "core file size 0 0"] {
        eventually(limit, async || about("limits").contains(limit).then_some(())).await;
    }
}

/// Wall and processor seconds so far, with those of children that have ended.
fn clocks(start: Instant) -> [f64; 2] {
    let stat = fs::read_to_string("/proc/self/stat").unwrap();
    let ticks =
        stat.rsplit(") ").next().unwrap().split(' ').skip(11).take(4).map(|ticks| ticks.parse::<f64>().unwrap());
    [start.elapsed().as_secs_f64(), ticks.sum::<f64>() / 100.0]
}

/// A benchmark: run it alone, with `--nocapture`. The job is its pixel work alone, which overstates the child's share.
#[tokio::test]
#[ignore = "measures"]
async fn by_hand_the_childs_share_of_a_twelve_megapixel_job() {
    const ROUNDS: usize = 30;
    let (room, mut grain) = (photos::room_image(4032, 3024), fastrand::Rng::with_seed(1));
    let grainy = Image::from_fn(4032, 3024, |x, y| room.pixel(x, y).map(|value| value.saturating_add(grain.u8(..12))));
    let file = bytes::Bytes::from(photos::jpeg(&grainy));
    let decoder = Decoder { program: RESTAGE.into(), ..Decoder::default() };
    let (mut options, start) = (CorrectOptions::default(), Instant::now());
    let threads = std::thread::available_parallelism().unwrap().get();
    options.threads = threads;

    let mut times = [Vec::new(), Vec::new()];
    for is_in_child in [false, true].repeat(ROUNDS) {
        let before = clocks(start);
        let photo = match is_in_child {
            true => decoder.decode(file.clone()).await.unwrap(),
            false => restage_imaging::read_photo(&file, &DecodeOptions { threads, any_size: false }).unwrap(),
        };
        let encode = |image: &Image, max_edge| {
            restage_imaging::encode(image, &EncodeOptions { threads, max_edge, ..EncodeOptions::default() }).unwrap()
        };
        encode(&photo.image, None);
        let corrected = restage_imaging::correct(photo.image, &options).image;
        drop((encode(&corrected, None), encode(&corrected, Some(512))));
        // The runtime collects the child, and with it its processor time.
        tokio::time::sleep(Duration::from_millis(1)).await;
        let after = clocks(start);
        times[usize::from(is_in_child)].push([after[0] - before[0], after[1] - before[1]]);
    }

    let [wall, processor] = [0, 1].map(|clock| {
        times.each_ref().map(|times| {
            let mut times: Vec<_> = times.iter().map(|time| 1000.0 * time[clock]).collect();
            times.sort_by(f64::total_cmp);
            times[ROUNDS / 4..ROUNDS - ROUNDS / 4].iter().sum::<f64>() / (ROUNDS - ROUNDS / 4 * 2) as f64
        })
    });
    for (name, [within, apart]) in [("wall", wall), ("processor", processor)] {
        println!("{name}: {within:.0} ms in one process, {apart:.0} ms with a child, ratio {:.3}", apart / within);
    }
}
