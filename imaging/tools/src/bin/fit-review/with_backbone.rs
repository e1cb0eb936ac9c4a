//! Fits the network that labels patches, and adds what it sees to real pairs and to edited rooms.

use crate::cases::Case;
use crate::corpus::Pair;
use crate::labels::Labelled;
use crate::{FOLDS, edits, fit_network};
use restage_imaging::ReviewMode;
use restage_imaging::internals::backbone::Token;
use restage_imaging::internals::comparison::Comparison;
use restage_imaging::internals::lines::EdgeMap;
use restage_imaging::internals::par_map;
use restage_imaging::internals::room::PartNetwork;
use restage_imaging::internals::semantic::segmentation::{Label, LabelNetwork, Segmentation, smoothed, view};
use restage_imaging::internals::verdict::Evidence;
use restage_imaging_tools::{FeatureCache, threads};

const SEED: u64 = 1;
/// The chance that a patch is fitted to, by [`Label`]. The rare labels need all of theirs.
const KEPT: [f32; Label::ALL.len()] = [0.17, 0.17, 0.17, 0.67, 1.0, 0.67, 1.0, 1.0, 1.0, 1.0, 0.33];
/// Less is taken from each picture of a room that has more than so many.
const FEW_PICTURES: f32 = 2.0;
const SETTINGS: fit_network::Settings =
    fit_network::Settings { initial_range: 0.1, learning_rate: 0.003, weight_decay: 0.005 };

/// For each fold the network that has not seen it, and last the one that has seen them all.
pub fn networks(pictures: &[Labelled], cache: &FeatureCache) -> Vec<LabelNetwork> {
    let sample = |(index, picture): (usize, &Labelled)| -> Vec<(Token, usize)> {
        let mut random = fastrand::Rng::with_seed(SEED + index as u64);
        let siblings = pictures.iter().filter(|other| other.room == picture.room).count();
        let share = (FEW_PICTURES / siblings as f32).sqrt().min(1.0);
        let patches = smoothed(&cache.features(&picture.view)).into_iter().zip(&picture.labels.values);
        let labelled = patches.filter_map(|(patch, label)| Some((patch, (*label)? as usize)));
        labelled.filter(|&(_, label)| random.f32() < share * KEPT[label]).collect()
    };
    let samples: Vec<_> = par_map(threads(), pictures.iter().enumerate(), sample).collect();
    let fit = |fold| {
        let others = pictures.iter().zip(&samples).filter(|(picture, _)| picture.room.fold != fold);
        let patches = others.flat_map(|(_, patches)| patches.iter().copied()).collect();
        fit_network::fit(patches, &SETTINGS, &mut fastrand::Rng::with_seed(SEED))
    };
    let networks: Vec<LabelNetwork> = par_map(threads(), 0..FOLDS + 1, fit).collect();
    for label in Label::ALL {
        let (mut both, mut either) = (0, 0);
        for (picture, patches) in pictures.iter().zip(&samples) {
            let network = &networks[picture.room.fold];
            for (patch, truth) in patches {
                let chances = network.chances(&network.hidden(patch)[0]);
                let is_given = chances.iter().all(|&chance| chance <= chances[label as usize]);
                both += u32::from(is_given && *truth == label as usize);
                either += u32::from(is_given || *truth == label as usize);
            }
        }
        println!("{label:?}: intersection over union {:.2}", both as f32 / either as f32);
    }
    networks
}

/// Geometry's cases of the real `pairs`, and each edit both ways round, read by networks that have not seen the room.
pub fn cases(
    (pairs, by_geometry): (&[Pair], &[Case]),
    pictures: &[Labelled],
    (parts, labels): (&[PartNetwork], &[LabelNetwork]),
    cache: &FeatureCache,
) -> Vec<Case> {
    let real = par_map(threads(), pairs.iter().zip(by_geometry), |(pair, case)| {
        let [before, after] =
            pair.images().map(|image| Segmentation::new(&cache.features(&view(&image)), &labels[pair.room.fold]));
        Case { evidence: case.evidence.clone().with([&before, &after]), ..case.clone() }
    });
    let edits = edits::all(pictures);
    let edited = par_map(threads(), edits.iter(), |edit| {
        let (room, views) = (&edit.of.room, [&edit.of.view, &edit.view]);
        let lines = views.map(|view| EdgeMap::new(view.clone()));
        let seen = views.map(|view| Segmentation::new(&cache.features(view), &labels[room.fold]));
        [("", [0, 1]), (", undone", [1, 0])].map(|(way, [from, to])| {
            let comparison = Comparison::in_place(lines[from].clone(), lines[to].clone(), ReviewMode::Refurnish);
            let evidence = Evidence::new(comparison, &parts[room.fold]).with([&seen[from], &seen[to]]);
            Case::altered(format!("{:?}{way}", edit.kind), room, edit.kind.changes_the_room(), evidence)
        })
    });
    real.chain(edited.flatten()).collect()
}
