//! Counts the answers of heads that had not seen the place.

use restage_imaging::RoomKind;
use restage_imaging::internals::rooms::{Head, SURE};

use crate::corpus::Photo;
use crate::samples::Sample;

/// The shares that the fit must keep to, which are the model card's.
const LEAST_NAMED_RIGHTLY: f32 = 0.977;
const MOST_TAKEN_FOR_EXTERIORS: f32 = 0.001;
const MOST_WRONG_WHEN_SURE: f32 = 0.006;
const MOST_SURE_WHEN_BARE: f32 = 0.08;

pub struct Answer<'a> {
    photo: &'a Photo,
    room: RoomKind,
    confidence: f32,
}

impl<'a> Answer<'a> {
    pub fn of(sample: &Sample<'a>, head: &Head) -> Self {
        let (room, confidence) = head.likeliest(&sample.summary);
        Self { photo: sample.photo, room, confidence }
    }

    fn is_right(&self) -> bool {
        self.photo.kinds.contains(&self.room)
    }

    /// The photo could be of several kinds, as a bare room could.
    fn is_ambiguous(&self) -> bool {
        self.photo.kinds.len() > 1
    }

    fn is_sure(&self) -> bool {
        self.confidence >= SURE
    }
}

pub fn print(answers: &[Answer]) {
    for Answer { photo, room, confidence } in answers.iter().filter(|answer| !answer.is_right()) {
        println!("{} is {:?}, and was taken for {room:?} at {confidence:.2}", photo.path, photo.kinds);
    }
    println!("\n| | Photos | Places | Right | Sure | Sure and wrong |\n|---|--:|--:|--:|--:|--:|");
    for kind in RoomKind::all() {
        print_row(kind.name(), answers, |it| it.photo.kinds == [kind]);
    }
    print_row("Bare", answers, |it| it.photo.is_bare);
    print_row("Furnished, of several kinds", answers, |it| it.is_ambiguous() && !it.photo.is_bare);
    print_row("Labelled by their authors", answers, |it| !it.photo.is_model_labelled);
    print_row("Model-labelled, of one kind", answers, |it| it.photo.is_model_labelled && !it.is_ambiguous());
    print_row("All", answers, |_| true);
    println!("\n| Threshold | Sure | Of those, wrong | Of those, bare |\n|--:|--:|--:|--:|");
    for threshold in [0.5, 0.6, 0.7, 0.8, 0.9] {
        let sure = || answers.iter().filter(|it| it.confidence >= threshold);
        let (wrong, bare) = (sure().filter(|it| !it.is_right()).count(), sure().filter(|it| it.photo.is_bare).count());
        println!("| {threshold} | {} | {wrong} | {bare} |", sure().count());
    }
    println!();
}

fn print_row(name: &str, answers: &[Answer], among: impl Fn(&Answer) -> bool) {
    let answers: Vec<_> = answers.iter().filter(|it| among(it)).collect();
    let places: std::collections::BTreeSet<_> = answers.iter().map(|it| &it.photo.place).collect();
    let count = |test: fn(&Answer) -> bool| answers.iter().filter(|it| test(it)).count();
    let (right, sure) = (count(|it| it.is_right()), count(|it| it.is_sure()));
    let surely_wrong = count(|it| it.is_sure() && !it.is_right());
    println!("| {name} | {} | {} | {right} | {sure} | {surely_wrong} |", answers.len(), places.len());
}

pub fn check(answers: &[Answer]) {
    let share = |what: &str, among: fn(&Answer) -> bool, test: fn(&Answer) -> bool| {
        let among = answers.iter().filter(|it| among(it));
        let (count, all) = (among.clone().filter(|it| test(it)).count(), among.count());
        println!("{what}: {count} of {all}");
        count as f32 / all as f32
    };
    let is_indoors = |it: &Answer| !it.photo.kinds.contains(&RoomKind::Exterior);
    let right = share("Of one kind, and named rightly", |it| !it.is_ambiguous(), |it| it.is_right());
    let outdoors = share("Interiors taken for exteriors", is_indoors, |it| it.room == RoomKind::Exterior);
    let wrong = share("Sure, and wrong", |it| it.is_sure(), |it| !it.is_right());
    let bare = share("Bare, and sure", |it| it.photo.is_bare, |it| it.is_sure());
    assert!(right >= LEAST_NAMED_RIGHTLY && outdoors < MOST_TAKEN_FOR_EXTERIORS, "too many errors");
    assert!(wrong <= MOST_WRONG_WHEN_SURE && bare <= MOST_SURE_WHEN_BARE, "too confident");
}
