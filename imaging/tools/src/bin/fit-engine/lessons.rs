//! What the networks are shown: each photo, varied many ways and surveyed as the engine would.

use fastrand::Rng;

use crate::corpus::{Photo, Use, View};
use restage_imaging::Scene;
use restage_imaging::internals::Quantiles;
use restage_imaging::internals::curve::whitened;
use restage_imaging::internals::level::{Rgb, brightness, to_stops, to_value};
use restage_imaging::internals::light::aim::{Aim, TRAITS, traits};
use restage_imaging::internals::light::change::Change;
use restage_imaging::internals::scene::classify::Outlook;
use restage_imaging::internals::scene::highlights::whitening;
use restage_imaging::internals::scene::survey::{Cell, Features, Survey, key_and_shade};

/// The share of a pair's lessons that start from its real input. The rest spoil the retoucher's picture.
const REAL: f32 = 0.6;
const REPAINTED: f32 = 0.45;
/// The share of finished rooms that are shown as they are, to be left alone.
const UNSPOILED: f32 = 0.25;
/// The cells kept from each lesson.
const VOTERS: usize = 150;
const EXAMPLES: usize = 400;

/// One varied photo.
pub struct Lesson {
    pub room: &'static str,
    pub outdoors: bool,
    /// Some cells as the scene's networks read them.
    pub voters: Vec<Features>,
    /// `None` unless it is a room whose finished look is known.
    pub answer: Option<Answer>,
}

pub struct Answer {
    /// Whether the faults are a real photo's.
    pub real: bool,
    pub traits: [f32; TRAITS],
    pub aim: Aim,
    pub plain: Change,
    pub examples: Vec<Example>,
}

/// One cell.
pub struct Example {
    pub features: Features,
    pub levels: Rgb,
    pub goal: Rgb,
}

pub fn lessons(photo: &Photo) -> Vec<Lesson> {
    // Each photo has a seed of its own, so that adding one leaves the others' lessons as they were.
    let random = &mut Rng::with_seed(photo.path.bytes().fold(0, |seed, byte| seed.wrapping_mul(131) ^ u64::from(byte)));
    let outdoors = photo.scene != Scene::Interior;
    let (crops, count) = match photo.usage {
        _ if outdoors => (7, 15),
        Use::Pair => (11, 72),
        Use::Finished => (3, 24),
        Use::Scene => (3, 4),
    };
    let views = photo.views(crops, random);
    let lesson = |i: usize| {
        let mut view = views[i % views.len()].clone();
        let answered = !outdoors && photo.usage != Use::Scene;
        let real = answered && photo.usage == Use::Pair && random.f32() < REAL;
        if answered {
            vary_room(&mut view, real, random);
        } else if photo.scene == Scene::Exterior && i % 3 == 2 {
            view.set_sun(random);
        } else if i > 0 {
            view.reshoot(random);
        }

        let bytes = view.cells.map(|cell| cell.levels.map(|level| (to_value(level) * 255.0 + 0.5) as u8));
        let whitening = whitening(&bytes.values);
        let survey = Survey::of(&view.cells, whitening, false);
        let outlook = Outlook::of(&survey);
        let voters = (0..VOTERS).map(|_| outlook.features(random.usize(..bytes.values.len()))).collect();
        let answer = answered.then(|| answer(&view, &survey, whitening, real, random));
        Lesson { room: photo.room, outdoors, voters, answer }
    };
    (0..count).map(lesson).collect()
}

fn vary_room(view: &mut View, real: bool, random: &mut Rng) {
    if real {
        view.scale_faults(random);
    } else {
        view.cells = view.cells.zip(&view.goal, |cell, levels| Cell { levels, ..cell });
    }
    if random.f32() < REPAINTED {
        view.repaint(random);
    }
    if real {
        view.reshoot(random);
    } else if random.f32() > UNSPOILED {
        view.spoil(random);
    }
}

fn answer(View { cells, goal, known }: &View, survey: &Survey, whitening: Rgb, real: bool, random: &mut Rng) -> Answer {
    let [key, shade] = key_and_shade(&Quantiles::of(goal.values.iter().map(|&levels| to_stops(brightness(levels)))));
    let aim = Aim { key, shade };
    let picks = std::iter::repeat_with(|| random.usize(..cells.values.len())).filter(|&at| known.values[at]);
    let example = |at| Example {
        features: aim.features(survey, at),
        levels: whitened(cells.values[at].levels, whitening),
        goal: goal.values[at],
    };
    let examples = picks.take(EXAMPLES).map(example).collect();
    Answer { real, traits: traits(survey), aim, plain: aim.plain_change(survey), examples }
}
