//! Measures the engine on rooms that its networks have not seen. It prints the figures that the manual gives.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use restage_imaging::internals::light::model::Model;
use restage_imaging::internals::{correct_with, par_map};
use restage_imaging::{CorrectOptions, Corrected, EncodeOptions, Scene, encode};
use restage_imaging_tools::{file, open, reference};

use crate::THREADS;
use crate::corpus::{Photo, Role, photos};
use crate::samples::Sample;
use crate::training::fit;

const FOLDS: usize = 6;

/// The most photos of each scene that may be taken for another.
const MOST_MISSED: [(Scene, usize); 3] = [(Scene::Interior, 10), (Scene::Exterior, 6), (Scene::Dusk, 0)];

/// A photo is recoloured if more than this share of it is.
const RECOLOURED: f64 = 0.05;

/// The most by which any photo may end further from the retoucher's picture than it began.
const MOST_WORSENING: f64 = 1.0;
/// The greatest mean distance of corrected photos from the retoucher's.
const INTERIOR_MEAN: f64 = 6.8;
const EXTERIOR_MEAN: f64 = 10.3;
/// The most that the engine may move the retoucher's own pictures.
const FINISHED_INTERIOR_MEAN: f64 = 4.2;
const FINISHED_INTERIOR_MEDIAN: f64 = 1.8;
const FINISHED_EXTERIOR_MEDIAN: f64 = 1.5;

/// Rooms are dealt out in the order of the list, so each fold gets as many pairs.
fn fold_of(room: &str) -> usize {
    static ROOMS: LazyLock<Vec<&str>> = LazyLock::new(|| {
        let mut seen = std::collections::HashSet::new();
        photos().map(|photo| photo.room).filter(|room| seen.insert(*room)).collect()
    });
    ROOMS.iter().position(|it| *it == room).expect("a listed room") % FOLDS
}

/// Fails if the engine does worse than the manual says.
pub fn cross_validate(samples: &[Sample]) {
    let fit_without = |fold| fit(samples.iter().filter(|sample| fold_of(sample.room) != fold));
    let models: Vec<_> = par_map(THREADS, 0..FOLDS, fit_without).collect();
    let kept = std::env::var_os("RESTAGE_KEEP_PICTURES").map(PathBuf::from);
    let folder = kept.clone().unwrap_or_else(|| std::env::temp_dir().join(format!("restage-{}", std::process::id())));
    std::fs::create_dir_all(&folder).expect("a folder for the pictures");
    let pairs = measure_pairs(&models, &folder);
    let seen: Vec<_> =
        par_map(THREADS, photos().collect::<Vec<_>>().into_iter(), |it| Seen::of(&models, it, &folder)).collect();
    let passed = [scenes_are_recognised(&seen), colours_stay_true(&seen)];
    if kept.is_none() {
        std::fs::remove_dir_all(folder).expect("a removable folder");
    }
    photos_come_close_to_the_retouchers(&pairs);
    assert_eq!(passed, [true; 2]);
}

/// Corrects a file with the model that was fitted without this photo's room, and writes the result into `folder`.
fn corrected_unseen(
    models: &[Model],
    photo: &Photo,
    path: &str,
    options: &CorrectOptions,
    folder: &Path,
) -> (PathBuf, Scene) {
    let Corrected { image, report, .. } = correct_with(open(path), options, &models[fold_of(photo.room)]);
    let written = folder.join(path.replace('/', "-")).with_extension("jpg");
    std::fs::write(&written, encode(&image, &EncodeOptions::default()).expect("a JPEG").bytes)
        .expect("a writable folder");
    (written, report.scene)
}

/// What a function of the reference material's own tools makes of each two pictures, `a` and `b`.
fn measured(call: &str, pairs: &[[PathBuf; 2]]) -> Vec<Option<f64>> {
    let script = format!(
        "import sys, cv2, likeness, true_colour\n\
        for pair in zip(sys.argv[1::2], sys.argv[2::2]): a, b = map(cv2.imread, pair); print({call})"
    );
    let python = std::env::var_os("RESTAGE_PHOTO_PYTHON").unwrap_or_else(|| "python3".into());
    let mut command = Command::new(python);
    command.env("PYTHONPATH", reference().join("tools")).args(["-B", "-c", &script]).args(pairs.as_flattened());
    let advice = "set RESTAGE_PHOTO_PYTHON to a Python with tests/bench/photo/requirements.txt";
    let output = command.output().expect(advice);
    assert!(output.status.success(), "{advice}: {}", String::from_utf8_lossy(&output.stderr));
    let answers: Vec<_> = String::from_utf8_lossy(&output.stdout).lines().map(|line| line.parse().ok()).collect();
    assert_eq!(answers.len(), pairs.len());
    answers
}

/// A pair's distances from the retoucher's picture.
struct Distances {
    photo: Photo,
    input: f64,
    ours: f64,
    /// Of the retoucher's picture itself, once it has been through the engine.
    finished: f64,
}

fn measure_pairs(models: &[Model], folder: &Path) -> Vec<Distances> {
    let pairs: Vec<_> = photos().filter(|photo| photo.role == Role::Pair).collect();
    let files = pairs.iter().flat_map(|photo| {
        let [ours, finished] = [photo.path, &photo.retouched_path()]
            .map(|path| corrected_unseen(models, photo, path, &CorrectOptions::default(), folder).0);
        [file(photo.path), ours, finished].map(|one| [one, file(&photo.retouched_path())])
    });
    let distances = measured("likeness.distance(a, b)[0]", &files.collect::<Vec<_>>());
    let distances: Vec<_> = distances.into_iter().map(|it| it.expect("a distance")).collect();
    let each = pairs.into_iter().zip(distances.as_chunks().0);
    each.map(|(photo, &[input, ours, finished])| Distances { photo, input, ours, finished }).collect()
}

struct Summary {
    mean: f64,
    median: f64,
}

/// Prints it too, with the worst.
fn summary(what: &str, pairs: &[&Distances], of: fn(&Distances) -> f64) -> Summary {
    let mut all: Vec<f64> = pairs.iter().map(|pair| of(pair)).collect();
    all.sort_by(f64::total_cmp);
    let count = all.len();
    let mean = all.iter().sum::<f64>() / count as f64;
    let median = all[(count - 1) / 2].midpoint(all[count / 2]);
    println!("{count} {what}: mean, median and worst {:.2?}", [mean, median, all[count - 1]]);
    Summary { mean, median }
}

fn photos_come_close_to_the_retouchers(pairs: &[Distances]) {
    for Distances { photo, input, ours, finished } in pairs {
        println!("{}: input {input:.1}, ours {ours:.1}, finished {finished:.1}", photo.room);
    }

    let (inside, outside): (Vec<_>, Vec<_>) = pairs.iter().partition(|pair| pair.photo.scene == Scene::Interior);
    let [[ours_inside, finished_inside], [ours_outside, finished_outside]] =
        [("interiors", inside), ("exteriors", outside)].map(|(what, pairs)| {
            summary(&format!("{what}, untouched"), &pairs, |pair| pair.input);
            let ours = summary(&format!("{what}, corrected"), &pairs, |pair| pair.ours);
            [ours, summary(&format!("finished {what}, corrected again"), &pairs, |pair| pair.finished)]
        });
    for Distances { photo, input, ours, .. } in pairs {
        assert!(*ours <= input + MOST_WORSENING, "{} ends further off than it began", photo.room);
    }
    assert!(ours_inside.mean <= INTERIOR_MEAN && ours_outside.mean <= EXTERIOR_MEAN);
    assert!(finished_inside.mean <= FINISHED_INTERIOR_MEAN && finished_inside.median <= FINISHED_INTERIOR_MEDIAN);
    assert!(finished_outside.median <= FINISHED_EXTERIOR_MEDIAN);
}

/// A photo that was corrected in its own frame.
struct Seen {
    photo: Photo,
    result: PathBuf,
    scene: Scene,
}

impl Seen {
    fn of(models: &[Model], photo: Photo, folder: &Path) -> Self {
        let mut options = CorrectOptions::default();
        (options.adjust.straighten, options.adjust.lens) = (false, false);
        let folder = folder.join("unstraightened");
        std::fs::create_dir_all(&folder).expect("a folder for the pictures");
        let (result, scene) = corrected_unseen(models, &photo, photo.path, &options, &folder);
        Self { photo, result, scene }
    }

    fn is_right(&self) -> bool {
        let unlabelled_dusk = self.photo.role == Role::Listing && self.photo.scene == Scene::Exterior;
        self.scene == self.photo.scene || (unlabelled_dusk && self.scene == Scene::Dusk)
    }
}

fn scenes_are_recognised(seen: &[Seen]) -> bool {
    let passed = MOST_MISSED.map(|(scene, most)| {
        let all = || seen.iter().filter(|it| it.photo.scene == scene);
        let missed: Vec<_> = all().filter(|it| !it.is_right()).map(|it| (it.photo.path, it.scene)).collect();
        println!("{} of {} {} photos missed: {missed:?}", missed.len(), all().count(), scene.name());
        missed.len() <= most
    });
    passed == [true; 3]
}

fn colours_stay_true(seen: &[Seen]) -> bool {
    let rooms: Vec<_> =
        seen.iter().filter(|it| it.photo.role == Role::Listing && it.photo.scene == Scene::Interior).collect();
    let files: Vec<_> = rooms.iter().map(|it| [file(it.photo.path), it.result.clone()]).collect();
    let shares = measured("true_colour.recoloured(a, b)", &files);
    let judged: Vec<_> = rooms.iter().zip(shares).filter_map(|(room, share)| Some((room.photo.path, share?))).collect();
    let recoloured: Vec<_> = judged.iter().filter(|(_, share)| *share > RECOLOURED).collect();
    let worst = judged.iter().map(|(_, share)| *share).fold(0.0, f64::max);
    println!(
        "{} of {} interiors recoloured, and {worst:.3} of any at most: {recoloured:?}",
        recoloured.len(),
        judged.len()
    );
    !judged.is_empty() && recoloured.is_empty()
}
