//! Prints a hash of every picture and report that the library makes of the corpus. Compare two commits' output to show
//! that a change alters nothing. `digest N [FOLDER...]` takes only every Nth case, of only those folders.

use std::hash::{DefaultHasher, Hash, Hasher};

use restage_imaging::*;
use restage_imaging_tools::{file, open, read};

fn main() {
    let stride = std::env::args().nth(1).map_or(1, |stride| stride.parse().expect("the argument is a count"));
    let wanted: Vec<_> = std::env::args().skip(2).collect();
    for folder in list("").into_iter().filter(|it| file(it).is_dir() && (wanted.is_empty() || wanted.contains(it))) {
        let paths = list(&folder);
        for (number, path) in paths.iter().enumerate().step_by(stride) {
            if file(path).is_dir() { bracket(path) } else { photo(path, number) }
        }
        for (number, before) in paths.iter().filter(|path| path.contains("-before.")).enumerate().step_by(stride) {
            let stem = before.split("before.").next().unwrap_or_default();
            let after = paths.iter().find(|path| path.starts_with(&format!("{stem}after."))).expect("a whole pair");
            pair(before, &open(before), &open(after), number);
        }
        if folder == "floorplans" || folder == "panoramas" {
            for (number, path) in paths.iter().enumerate().step_by(stride) {
                let mode = if folder == "floorplans" { ReviewMode::Floorplan } else { ReviewMode::Panorama };
                let original = open(path);
                let mut edited = original.clone();
                blur(&mut edited, &[outline(number)]);
                delivery(path, &original, &edited, Task::Room(mode), None);
            }
        }
    }
}

fn photo(path: &str, number: usize) {
    let Decoded { image, details } = match read_photo(&read(path), &DecodeOptions::default()) {
        Ok(decoded) => decoded,
        Err(refusal) => return print(path, "refused", None, refusal.to_string()),
    };
    print(path, "decoded", Some(&image), &details);
    let mut options = CorrectOptions::default();
    options.adjust.look = Look::nth(number as u32);
    details.apply_to(&mut options);
    let Corrected { mut image, report, framing, .. } = correct(image, &options);
    let tones = [Tone::of(&image), Tone::of(&shrink(sample_room(), 200))];
    let found: Vec<_> = checks(&image, Some(report.scene)).into_iter().map(Check::name).collect();
    print(path, "corrected", Some(&image), (report, framing.place([0.3, 0.6]), found, match_tones(&tones)));
    if number.is_multiple_of(8) {
        blur(&mut image, &[outline(number)]);
        let style = [LabelStyle::Notice, LabelStyle::Stamp, LabelStyle::NoticeOnPanorama][number / 8 % 3];
        label(&mut image, "Virtually staged", style);
        let format = [OutputFormat::Jpeg, OutputFormat::Webp, OutputFormat::Png][number / 8 % 3];
        let options = EncodeOptions { format, max_edge: Some(800), ..EncodeOptions::default() };
        let bytes = encode_photo(&image, &options, details.panorama.as_ref()).expect("an ordinary picture").bytes;
        print(path, "labelled", Some(&pad_to_aspect(&image, 1.0).0), (hash(bytes), shows_sky(&image)));
    }
}

fn bracket(path: &str) {
    let frames: Vec<_> = list(path).iter().map(|frame| open(frame)).collect();
    let signatures: Vec<_> = frames.iter().map(Signature::of).collect();
    print(path, "grouped", None, group_brackets(&signatures));
    for (step, outlines) in [("merged", vec![]), ("merged and blurred", vec![outline(0)])] {
        let frame = |index: usize| Ok::<_, String>(frames[index].clone());
        match merge_blurring(&outlines, usize::MAX, frames.len(), frame, &CorrectOptions::default()) {
            Ok(it) => print(path, step, Some(&it.corrected.image), (it.corrected.report, it.report, it.best_frame)),
            Err(refusal) => print(path, step, None, refusal.to_string()),
        }
    }
}

fn pair(path: &str, before: &Image, after: &Image, number: usize) {
    let modes = [ReviewMode::Refurnish, ReviewMode::Renovate, ReviewMode::Clean];
    let mask = Mask::new(vec![outline(number)], Vec::new());
    if path.starts_with("dusk-and-sky") {
        delivery(path, before, after, Task::Sky, None);
        delivery(path, before, after, Task::Twilight, None);
        return delivery(path, before, after, Task::Sky, Some(&mask));
    }
    for mode in modes {
        print(path, &format!("{mode:?}"), None, inspect(before, after, mode));
    }
    // A rejected candidate is composited too, so that every pair gives a picture.
    let found = inspect(before, after, modes[number % 3]);
    print(path, "composited", Some(&composite(before, after, &found.review)), ());
    print(path, "explained", Some(&explain(before, after, &found)), ());
    for finding in &found.findings {
        print(path, "close-up", Some(&close_up(before, after, &found, finding)), finding.place());
    }
    if number.is_multiple_of(3) {
        delivery(path, before, after, Task::Room(ReviewMode::Refurnish), Some(&mask));
    }
}

fn delivery(path: &str, original: &Image, candidate: &Image, task: Task, mask: Option<&Mask>) {
    let delivery = deliver(original, candidate, task, mask);
    print(path, &format!("{task:?}, masked: {}", mask.is_some()), delivery.picture.as_ref(), delivery.inspection);
}

fn outline(number: usize) -> Polygon {
    let left = 0.1 * (number % 4) as f32;
    Polygon::new([[left, 0.3], [left + 0.5, 0.35], [left + 0.55, 0.9], [left + 0.1, 0.8]])
}

/// The paths in a folder of the corpus, in order.
fn list(folder: &str) -> Vec<String> {
    let entries = file(folder).read_dir().unwrap_or_else(|error| panic!("{}: {error}", file(folder).display()));
    let path = |name: String| if folder.is_empty() { name } else { format!("{folder}/{name}") };
    let mut paths: Vec<_> = entries.flatten().map(|entry| path(entry.file_name().display().to_string())).collect();
    paths.sort();
    paths
}

fn print(path: &str, step: &str, picture: Option<&Image>, report: impl serde::Serialize) {
    let picture = picture.map(|it| format!("{it:?} {:016x}", hash(it.pixels()))).unwrap_or_default();
    println!("{path}\t{step}\t{picture}\t{}", serde_json::to_string(&report).expect("a report is JSON"));
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
