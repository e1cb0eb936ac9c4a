//! Guards the library's speed without a clock: callgrind counts each step's instructions, which no load disturbs.
//!
//! The figures are for the test profile, on x86-64 with AVX2, and for the compiler that `rust-version` names.

#![cfg(target_arch = "x86_64")]

use std::process::Command;

/// Millions of instructions for each step of `src/bin/workload.rs`.
const RECORDED: [(&str, f64); 6] = [
    ("decode", 55.4),
    ("enhance", 1091.8),
    ("encode", 103.7),
    ("merge", 3897.5),
    ("review", 1444.0),
    ("composite", 3161.8),
];
/// A count may be this share of the recorded one. One far below would leave room for a slowdown that nothing notices.
const ALLOWED: std::ops::Range<f64> = 0.9..1.05;

fn millions_of_instructions(step: &str) -> f64 {
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", "--collect-atstart=no", "--toggle-collect=workload::counted*"])
        // `callgrind_annotate` shows from this file where the instructions went.
        .arg(format!("--callgrind-out-file={}/{step}.callgrind", env!("CARGO_TARGET_TMPDIR")))
        .args([env!("CARGO_BIN_EXE_workload"), step])
        // Otherwise glibc clears a large buffer or maps a clean one, depending on what was freed before.
        .env("MALLOC_MMAP_THRESHOLD_", "65536")
        .output()
        .expect("valgrind is installed");
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{log}");
    let count = log.lines().find_map(|line| line.split_once("Collected :")?.1.trim().parse::<f64>().ok());
    count.unwrap_or_else(|| panic!("there is no count in: {log}")) / 1e6
}

#[test]
#[ignore = "needs valgrind"]
fn no_step_takes_more_instructions_than_it_did() {
    let counts = RECORDED.map(|(step, recorded)| (step, millions_of_instructions(step), recorded));
    for (step, count, recorded) in counts {
        println!("{step}: {count:.1} million instructions, {:.1}% of the recorded figure", 100.0 * count / recorded);
    }

    let are_allowed = counts.iter().all(|(_, count, recorded)| ALLOWED.contains(&(count / recorded)));
    assert!(are_allowed, "make the step as fast as it was, or record the new figure and say why in the commit");
}
