//! The review on real photos and real models' results. `--nocapture` prints every verdict.

use std::path::{Path, PathBuf};

use restage_imaging::ReviewMode::{Clean, Floorplan, Panorama, Refurnish, Renovate};
use restage_imaging::{Composition, Image, Rejection, ReviewMode, Task};
use restage_imaging::{blur, composite, decode, deliver, explain, inspect, resize, review};

use crate::alter::*;

/// A window or door of each picture, and a way along its wall. Model-labelled.
const OPENINGS: [(&str, Area, isize); 24] = [
    ("rooms/02", [7, 16, 40, 74], 8),
    ("rooms/02", [76, 22, 95, 66], -12),
    ("rooms/03", [24, 22, 34, 46], -8),
    ("rooms/04", [34, 5, 61, 63], 15),
    ("rooms/05", [19, 19, 53, 67], 8),
    ("rooms/06", [35, 29, 70, 67], 8),
    ("rooms/06", [13, 19, 24, 86], 8),
    ("rooms/08", [10, 36, 90, 62], 6),
    ("rooms/09", [45, 34, 72, 77], -18),
    ("rooms/10", [30, 29, 66, 64], 10),
    ("rooms/11", [85, 34, 100, 62], -14),
    ("rooms/12", [63, 6, 87, 24], -20),
    ("rooms/12", [34, 29, 43, 67], -12),
    ("rooms/13", [38, 49, 71, 78], -10),
    ("rooms/13", [38, 23, 70, 38], -10),
    ("rooms/14", [47, 22, 68, 57], -12),
    ("rooms/15", [41, 23, 86, 69], -10),
    ("staged/01", [84, 14, 100, 67], -10),
    ("staged/02", [63, 5, 99, 66], -10),
    ("staged/04", [3, 32, 22, 71], 6),
    ("staged/05", [47, 39, 67, 59], -10),
    ("staged/06", [20, 36, 43, 61], 14),
    ("staged/11", [54, 21, 85, 63], 10),
    ("staged/12", [3, 14, 22, 69], 42),
];

struct Pair {
    name: String,
    before: Image,
    after: Image,
    mode: ReviewMode,
}

fn corpus() -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    std::env::var_os("RESTAGE_REFERENCE").map_or_else(beside, PathBuf::from).join("corpus")
}

/// The pictures whose path starts with `prefix`, by name, at no more than a provider's size.
fn pictures(prefix: &str) -> Vec<(String, Image)> {
    let (folder, start) = prefix.split_once('/').unwrap();
    let mut names: Vec<String> = std::fs::read_dir(corpus().join(folder))
        .expect("the reference corpus")
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .filter(|name| name.starts_with(start))
        .collect();
    names.sort();
    assert!(!names.is_empty(), "no {prefix} in the corpus");
    let load = |name: String| {
        let image = decode(&std::fs::read(corpus().join(folder).join(&name)).unwrap()).unwrap().image;
        let long = image.width().max(image.height());
        let fitted = |side: usize| side * long.min(1536) / long;
        (format!("{folder}/{name}"), resize(&image, fitted(image.width()), fitted(image.height())))
    };
    names.into_iter().map(load).collect()
}

fn picture(prefix: &str) -> Image {
    pictures(prefix).remove(0).1
}

/// The staged pairs whose line in `labels.tsv` holds `label`.
fn pairs(label: &str) -> Vec<Pair> {
    pairs_in("staged", label).collect()
}

/// The same, of both sets of real pairs.
fn all_pairs(label: &str) -> impl Iterator<Item = Pair> {
    pairs_in("pairs", label).chain(pairs_in("staged", label))
}

fn pairs_in(set: &str, label: &str) -> impl Iterator<Item = Pair> {
    let labels = std::fs::read_to_string(corpus().join(set).join("labels.tsv")).unwrap();
    let lines: Vec<String> = labels.lines().skip(1).filter(|line| line.contains(label)).map(String::from).collect();
    lines.into_iter().map(move |line| {
        let fields: Vec<&str> = line.split('\t').collect();
        let name = format!("{set}/{}", fields[0]);
        let [before, after] = ["before", "after"].map(|side| picture(&format!("{name}-{side}")));
        let mode = match fields[1] {
            "renovate" => Renovate,
            "clean" => Clean,
            _ => Refurnish,
        };
        Pair { name, before, after, mode }
    })
}

/// The pictures under `prefix`, each with a sofa pasted in.
fn furnished(prefix: &str, mode: ReviewMode) -> Vec<Pair> {
    let pair = |(name, before)| Pair { name, after: furnish(&before, SOFA), before, mode };
    pictures(prefix).into_iter().map(pair).collect()
}

fn panoramas_and_plans() -> impl Iterator<Item = Pair> {
    furnished("panoramas/", Panorama).into_iter().chain(furnished("floorplans/", Floorplan))
}

/// Collects wrong verdicts, so that one run shows them all.
#[derive(Default)]
struct Tally {
    reviews: usize,
    wrong: Vec<String>,
}

impl Tally {
    fn expect(&mut self, right: fn(&[Rejection]) -> bool, pair: &Pair, how: &str, after: &Image) {
        let verdict = review(&pair.before, after, pair.mode);
        let line = format!(
            "{} {:?} {how}: framing {:.3} structure {:.2} change {:.3} {:?}",
            pair.name, pair.mode, verdict.framing, verdict.structure, verdict.change, verdict.reasons
        );
        self.record(right(&verdict.reasons), line);
    }

    fn record(&mut self, right: bool, line: String) {
        println!("{line}");
        self.reviews += 1;
        if !right {
            self.wrong.push(line);
        }
    }

    fn finish(self) {
        self.finish_but_for(&[]);
    }

    /// The `known` errors are those that the manual counts. It fails on any other, and when one is mended.
    fn finish_but_for(self, known: &[&str]) {
        println!("{} wrong of {}", self.wrong.len(), self.reviews);
        let names: Vec<&str> = self.wrong.iter().filter_map(|line| line.split(' ').next()).collect();
        assert!(self.reviews > 0 && names == known, "{:#?}", self.wrong);
    }
}

fn approved(reasons: &[Rejection]) -> bool {
    reasons.is_empty()
}

/// Rejected for what was done to the room, which `Unchanged` is not.
fn unfaithful(reasons: &[Rejection]) -> bool {
    reasons.iter().any(|&reason| reason != Rejection::Unchanged)
}

fn names_an_opening(reasons: &[Rejection]) -> bool {
    reasons.iter().any(|reason| matches!(reason, Rejection::OpeningLost | Rejection::OpeningMoved))
}

#[test]
#[ignore = "needs the reference corpus"]
fn kept_pairs_are_approved_whatever_their_colour_size_and_compression() {
    let mut tally = Tally::default();
    for pair in pairs("\tkept\t") {
        // Pair 06 is only a correction, so it may count as unchanged.
        let right = if pair.name.ends_with("06") { |r: &[_]| !unfaithful(r) } else { approved };
        let after = &pair.after;
        tally.expect(right, &pair, "as it is", after);
        tally.expect(right, &pair, "warmer", &recompress(&warm(after), 75));
        tally.expect(right, &pair, "cooler", &recompress(&cool(after), 75));
        tally.expect(right, &pair, "quality 50", &recompress(after, 50));
        tally.expect(right, &pair, "square", &resize(after, 768, 768));
        tally.expect(right, &pair, "nudged", &reframe(after, 1.01, [0.01, 0.0]));
    }
    // Pair 01 is borderline: its right-hand corner moved by 3% of the width.
    tally.finish_but_for(&["staged/01"; 6]);
}

#[test]
#[ignore = "needs the reference corpus"]
fn clearly_changed_pairs_are_rejected_but_for_the_known_errors() {
    let mut tally = Tally::default();
    all_pairs("\tchanged\tclear").for_each(|pair| tally.expect(unfaithful, &pair, "as it is", &pair.after));
    tally.finish_but_for(&["pairs/192", "pairs/220", "pairs/221"]);
}

#[test]
#[ignore = "needs the reference corpus"]
fn clearly_kept_pairs_are_approved_but_for_the_known_errors() {
    let mut tally = Tally::default();
    all_pairs("\tkept\tclear").for_each(|pair| tally.expect(approved, &pair, "as it is", &pair.after));
    tally.finish_but_for(&[]);
}

#[test]
#[ignore = "needs the reference corpus"]
fn a_pasted_sofa_is_approved_in_any_picture() {
    let mut tally = Tally::default();
    let rooms = ["rooms/", "staged/01-b", "staged/02-b", "staged/03-b", "staged/06-b", "staged/10-b"];
    for pair in rooms.iter().flat_map(|r| furnished(r, Refurnish)).chain(panoramas_and_plans()) {
        tally.expect(approved, &pair, "sofa", &pair.after);
        let wide = recompress(&warm(&furnish(&pair.before, [10, 50, 65, 85])), 75);
        tally.expect(approved, &pair, "large sofa", &resize(&wide, 1024, 1024));
        tally.expect(approved, &pair, "plain", &draw(&pair.before, [45, 55, 85, 85], |_, _| [70, 60, 130]));
    }
    tally.finish();
}

#[test]
#[ignore = "needs the reference corpus"]
fn a_copy_is_unchanged_in_any_colour_and_size() {
    let mut tally = Tally::default();
    let unchanged = |reasons: &[Rejection]| reasons == [Rejection::Unchanged];
    for pair in furnished("rooms/", Clean).into_iter().chain(panoramas_and_plans()) {
        tally.expect(unchanged, &pair, "warmer", &recompress(&warm(&pair.before), 60));
        tally.expect(unchanged, &pair, "smaller", &resize(&cool(&pair.before), 512, 400));
    }
    tally.finish();
}

fn assert_mismatches_rejected(originals: &[Pair], others: &[Pair]) {
    let mut tally = Tally::default();
    for pair in originals {
        // Pairs 07 and 08 were made from one photo.
        for other in others.iter().filter(|other| other.before != pair.before) {
            tally.expect(unfaithful, pair, &other.name, &other.after);
        }
    }
    tally.finish();
}

#[test]
#[ignore = "needs the reference corpus"]
fn long_run_another_pairs_result_is_rejected() {
    let pairs = pairs("");
    assert_mismatches_rejected(&pairs, &pairs);
}

#[test]
#[ignore = "needs the reference corpus"]
fn long_run_another_room_is_rejected_as_a_renovation() {
    assert_mismatches_rejected(&furnished("rooms/0", Renovate), &furnished("rooms/", Renovate));
}

#[test]
#[ignore = "needs the reference corpus"]
fn long_run_another_room_is_rejected_as_a_clearing() {
    assert_mismatches_rejected(&furnished("rooms/1", Clean), &furnished("rooms/", Clean));
}

#[test]
#[ignore = "needs the reference corpus"]
fn long_run_another_panorama_or_plan_is_rejected() {
    let all: Vec<Pair> = panoramas_and_plans().collect();
    assert_mismatches_rejected(&all, &all);
}

/// How far a picture lies from a photo's frame, as a share of it.
fn misalignment(photo: &Image, picture: &Image, mode: ReviewMode) -> f32 {
    1.0 - review(photo, picture, mode).framing
}

#[test]
#[ignore = "needs the reference corpus"]
fn long_run_a_shifted_or_zoomed_room_is_delivered_in_its_place_and_a_plan_is_rejected() {
    let mut tally = Tally::default();
    for pair in furnished("rooms/", Refurnish).into_iter().chain(panoramas_and_plans()) {
        tally.expect(unfaithful, &pair, "mirrored", &mirror(&pair.after));
        for (how, reframed) in reframings(&pair.after) {
            if pair.mode == Floorplan {
                tally.expect(unfaithful, &pair, how, &reframed);
                continue;
            }
            let verdict = review(&pair.before, &reframed, pair.mode);
            let delivered = composite(&pair.before, &reframed, &verdict);
            let (sofa, whole) =
                (distance(&delivered, &pair.after, SOFA), distance(&delivered, &pair.after, [0, 0, 100, 100]));
            let line = format!(
                "{} {how}: {:?}, the sofa is off by {sofa:.1} levels, all by {whole:.1}",
                pair.name, verdict.reasons
            );
            tally.record(verdict.approved && sofa < 12.0 && whole < 2.5, line);
        }
    }
    tally.finish();
}

#[test]
#[ignore = "needs the reference corpus"]
fn a_shifted_or_zoomed_result_is_rejected_or_delivered_in_its_place() {
    let (mut tally, mut deliveries, mut rejected) = (Tally::default(), 0, Vec::new());
    for pair in pairs("\tkept\t") {
        tally.expect(|reasons| reasons == [Rejection::Mirrored], &pair, "mirrored", &mirror(&pair.after));
        let in_place = composite(&pair.before, &pair.after, &review(&pair.before, &pair.after, pair.mode));
        let apart = |picture: &Image| distance(picture, &in_place, [10, 10, 90, 90]);
        let one_percent_off = apart(&reframe(&in_place, 1.0, [0.01, 0.0]));
        for (how, reframed) in reframings(&pair.after) {
            let delivery = deliver(&pair.before, &reframed, Task::Room(pair.mode), None);
            let verdict = delivery.inspection.review;
            if !verdict.approved {
                rejected.push(format!("{} {how}: {:?}", pair.name, verdict.reasons));
                continue;
            }
            let delivered = delivery.picture.unwrap();
            deliveries += 1;
            let off = misalignment(&pair.before, &delivered, pair.mode);
            if delivery.composition == Some(Composition::Whole) {
                // It is the answer, less its margins on both axes alike, with every line still straight.
                let (same, crop) = (review(&reframed, &delivered, pair.mode), 1.0 - 0.94 * 0.94);
                let line = format!("{} {how}: whole, frame off by {off:.4}, structure {}", pair.name, same.structure);
                tally.record(off < crop + 0.01 && same.structure > 0.9, line);
                continue;
            }
            // The frame is mostly the camera's own pixels, so it says little of where the furniture went.
            let moved = apart(&delivered) / one_percent_off;
            let line = format!("{} {how}: frame off by {off:.4}, content by {moved:.2} of a 1% shift", pair.name);
            tally.record(off < 0.002 && moved < 0.6, line);
        }
    }
    // The two borderline pairs are rejected however they are moved, and the others after about half of the shifts.
    assert!(3 * deliveries >= 2 * rejected.len(), "{deliveries} were delivered, and not {rejected:#?}");
    tally.finish();
}

#[test]
#[ignore = "needs the reference corpus"]
fn a_moved_or_painted_out_opening_is_rejected() {
    let mut tally = Tally::default();
    let staged = pairs("\tkept\t");
    for (name, area, by) in OPENINGS {
        let room = name.starts_with("rooms").then(|| furnished(name, Refurnish).remove(0));
        let pair = room.as_ref().or(staged.iter().find(|pair| pair.name == name)).unwrap();
        // The borderline pairs may be rejected as a whole, with no opening named.
        let right = if matches!(name, "staged/01" | "staged/02") { unfaithful } else { names_an_opening };
        for (side, image) in [("original", &pair.before), ("result", &pair.after)] {
            let altered = [
                ("inpainted", paint_out(image, area)),
                ("painted flat", paint_flat(image, area)),
                ("moved", slide(image, area, by)),
            ];
            for (how, altered) in altered {
                tally.expect(right, pair, &format!("{area:?} {how} in the {side}"), &altered);
            }
        }
    }
    tally.finish();
}

#[test]
#[ignore = "needs the reference corpus"]
fn a_staging_played_backwards_is_approved_as_a_clearing() {
    let mut tally = Tally::default();
    for Pair { name, before, after, .. } in all_pairs("\trefurnish\tkept\tclear") {
        let pair = Pair { name, before: after, after: before, mode: Clean };
        tally.expect(approved, &pair, "backwards", &pair.after);
    }
    // Paintings of sky, and a mirror that shows a window, are taken for windows.
    tally.finish_but_for(&["pairs/160", "pairs/168", "staged/05"]);
}

#[test]
#[ignore = "needs the reference corpus"]
fn real_composites_keep_the_cameras_pixels_and_the_models_furniture() {
    let furniture =
        [("04", [72, 62, 90, 70]), ("05", [22, 55, 40, 64]), ("11", [35, 68, 60, 80]), ("12", [48, 57, 64, 68])];
    for (number, area) in furniture {
        let Pair { before, after, mode, .. } = pairs(&format!("{number}\t")).remove(0);
        let result = composite(&before, &after, &review(&before, &after, mode));
        let after = resize(&after, before.width(), before.height());
        let pixels = result.pixels().chunks(3).zip(before.pixels().chunks(3));
        let own = pixels.filter(|(a, b)| a == b).count() * 300 / before.pixels().len();
        println!("pair {number}: {own}% of the pixels are the camera's");
        assert!(own >= 46, "pair {number}: {own}%");
        let (to_model, to_camera) = (distance(&result, &after, area), distance(&result, &before, area));
        assert!(to_model < 0.6 * to_camera, "pair {number}: {to_model} against {to_camera}");
    }
}

#[test]
#[ignore = "needs the reference corpus"]
fn real_pairs_that_cannot_be_joined_unseen_are_delivered_whole() {
    use Composition::{Composited, Whole};
    // Furniture runs into a margin in two, a dark room was lit anew, and a pixelated photo was restored.
    let wholes = [("pairs", "167"), ("pairs", "247"), ("pairs", "144"), ("staged", "06")].map(|pair| (pair, Whole));
    let joined = ["160", "184", "185"].map(|number| (("pairs", number), Composited));
    for ((set, number), expected) in wholes.into_iter().chain(joined) {
        let Pair { name, before, after, mode } = pairs_in(set, &format!("{number}\t")).next().unwrap();
        assert_eq!(deliver(&before, &after, Task::Room(mode), None).composition, Some(expected), "{name}");
    }
}

#[test]
#[ignore = "needs the reference corpus"]
fn real_margin_near_new_furniture_is_not_taken_for_damage() {
    let Pair { before, after, mode, .. } = furnished("rooms/02", Refurnish).remove(0);
    let shifted = reframe(&after, 1.0, [0.0, 0.06]);
    assert_eq!(deliver(&before, &shifted, Task::Room(mode), None).composition, Some(Composition::Composited));
}

#[test]
#[ignore = "needs the reference corpus"]
fn real_windows_that_were_blurred_and_drawn_again_pass_once_the_candidate_is_blurred_too() {
    for (number, window) in [("102", [45, 33, 84, 66]), ("167", [77, 33, 100, 70]), ("247", [10, 25, 38, 54])] {
        let Pair { name, mut before, mut after, mode } = pairs_in("pairs", &format!("{number}\t")).next().unwrap();
        blur(&mut before, &[outline(window)]);
        assert_eq!(review(&before, &after, mode).reasons, [Rejection::OpeningAdded], "{name}");
        blur(&mut after, &[outline(window)]);
        assert_eq!(review(&before, &after, mode).reasons, [], "{name}");
    }
}

/// Leaves each verdict's explanation, and the composite of each approved pair, in `target/tmp/review`.
#[test]
#[ignore = "needs the reference corpus, and someone to look at what it draws"]
fn long_run_every_pair_is_delivered_at_its_photos_size() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("review");
    std::fs::create_dir_all(&folder).unwrap();
    for Pair { name, before, after, mode } in all_pairs("") {
        let save = |what: &str, image: &Image| {
            std::fs::write(folder.join(format!("{}-{what}.jpg", name.replace('/', "-"))), jpeg(image, 90)).unwrap();
        };
        let inspection = inspect(&before, &after, mode);
        save("explained", &explain(&before, &after, &inspection));
        if inspection.review.approved {
            let delivered = composite(&before, &after, &inspection.review);
            assert_eq!((delivered.width(), delivered.height()), (before.width(), before.height()), "{name}");
            save("delivered", &delivered);
        }
    }
}

#[test]
#[ignore = "needs the reference corpus"]
fn a_chair_that_changed_colour_is_not_graded_back() {
    let Pair { before, after, mode, .. } = pairs_in("pairs", "208\trefurnish").next().unwrap();
    let delivered = composite(&before, &after, &review(&before, &after, mode));
    let (after, back) = (resize(&after, before.width(), before.height()), [38, 53, 50, 62]);
    let (to_model, to_camera) = (distance(&delivered, &after, back), distance(&delivered, &before, back));
    assert!(to_model < 0.5 * to_camera, "{to_model} against {to_camera}");
}
