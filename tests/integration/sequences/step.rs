//! What a sequence is made of, and how likely each thing is. A choice shrinks towards the first of its kind.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

#[derive(Clone, Debug)]
pub enum Step {
    Request(Request),
    Price {
        org: usize,
        cents: u32,
    },
    /// It meets the provider's next orders, whoever places them.
    Trouble(Trouble),
    /// The workers empty the queues. Otherwise they stand still.
    Work,
    /// They are held up at some moment for as long as one request takes.
    WorkUntil(Moment, Request),
    /// One of them dies after this many calls to AWS.
    Crash(usize),
    /// Minutes pass, the sweeper runs, and the queues are emptied.
    Wait,
    Restart,
}

#[derive(Clone, Debug)]
pub struct Request {
    pub org: usize,
    pub by: Key,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Live,
    Test,
    /// A live key that may only write keys.
    Narrow,
    /// The other organization's live key.
    Foreign,
}

/// A `job` counts back from the organization's latest, so that it stays the same job when earlier steps are dropped.
#[derive(Clone, Debug)]
pub enum Action {
    /// Photos that are not kept are sent first, unless their old ids are to be tried.
    Create {
        shot: Shot,
        staged: bool,
        blur: bool,
        public: bool,
        old_ids: bool,
    },
    /// Of every photo, with brackets grouped.
    Batch {
        matched: bool,
        blur: BatchBlur,
        public: bool,
    },
    /// The last create or regenerate that was accepted, with its idempotency key.
    Repeat,
    Regenerate {
        job: usize,
        change: Change,
    },
    /// Of a regenerate. It is made at once.
    Preview {
        job: usize,
    },
    Cancel {
        job: usize,
    },
    EraseJob {
        job: usize,
    },
    RevokePage {
        job: usize,
    },
    /// One of that job's photos.
    ErasePhoto {
        job: usize,
        frame: usize,
    },
    RotateKey(Key),
    RevokeKey(Key),
    RotateSecret,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shot {
    First,
    Second,
    /// Three hand-held frames.
    Bracket,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BatchBlur {
    None,
    Everywhere,
    /// In pixels, on the bracket's second frame.
    Faulty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Nothing,
    Size,
    Blur,
    Publish,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    WrongRoom,
    /// As many 500s as one job may meet.
    Errors,
    /// A 429 with a delay.
    RateLimit,
    Moderation,
}

#[derive(Clone, Copy, Debug)]
pub enum Moment {
    /// The provider has answered an order.
    Drawn,
    /// Before this write to the bucket.
    Storing(usize),
    /// Before this call to AWS.
    Call(usize),
}

/// About as many as two staged jobs make.
const CALLS: usize = 40;
const MOST_STEPS: usize = 70;

fn job() -> impl Strategy<Value = usize> {
    select(&[0, 0, 0, 1, 1, 2, 3][..])
}

fn request(action: impl Strategy<Value = Action>) -> impl Strategy<Value = Request> {
    let by = prop_oneof![12 => Just(Key::Live), 4 => Just(Key::Test), 1 => Just(Key::Narrow), 1 => Just(Key::Foreign)];
    (select(&[0, 0, 0, 1][..]), by, action).prop_map(|(org, by, action)| Request { org, by, action })
}

fn submission() -> impl Strategy<Value = Action> {
    let shot = select(&[Shot::First, Shot::First, Shot::Second, Shot::Bracket][..]);
    let create = (shot, any::<[bool; 3]>(), proptest::bool::weighted(0.1))
        .prop_map(|(shot, [staged, blur, public], old_ids)| Action::Create { shot, staged, blur, public, old_ids });
    let blur = select(&[BatchBlur::None, BatchBlur::Everywhere, BatchBlur::Faulty][..]);
    let change = select(&[Change::Nothing, Change::Size, Change::Blur, Change::Publish][..]);
    prop_oneof![
        8 => create,
        4 => (job(), change).prop_map(|(job, change)| Action::Regenerate { job, change }),
        1 => (any::<[bool; 2]>(), blur).prop_map(|([matched, public], blur)| Action::Batch { matched, blur, public }),
        1 => Just(Action::Repeat),
        1 => job().prop_map(|job| Action::Preview { job }),
    ]
}

fn withdrawal() -> impl Strategy<Value = Action> {
    prop_oneof![
        job().prop_map(|job| Action::Cancel { job }),
        job().prop_map(|job| Action::EraseJob { job }),
        job().prop_map(|job| Action::RevokePage { job }),
        (job(), 0..3_usize).prop_map(|(job, frame)| Action::ErasePhoto { job, frame }),
    ]
}

/// Here the weaker keys are the ones worth trying.
fn change_of_account() -> impl Strategy<Value = Request> {
    let key = || select(&[Key::Live, Key::Test, Key::Narrow][..]);
    let action =
        prop_oneof![key().prop_map(Action::RotateKey), key().prop_map(Action::RevokeKey), Just(Action::RotateSecret)];
    let by = prop_oneof![6 => key(), 1 => Just(Key::Foreign)];
    (0..2_usize, by, action).prop_map(|(org, by, action)| Request { org, by, action })
}

pub fn sequence() -> impl Strategy<Value = Vec<Step>> {
    let trouble = select(&[Trouble::WrongRoom, Trouble::Errors, Trouble::RateLimit, Trouble::Moderation][..]);
    let moment =
        prop_oneof![Just(Moment::Drawn), (0..4_usize).prop_map(Moment::Storing), (0..CALLS).prop_map(Moment::Call)];
    let meanwhile = request(prop_oneof![5 => withdrawal(), 1 => submission()]);
    let step = prop_oneof![
        4 => Just(Step::Work),
        14 => request(submission()).prop_map(Step::Request),
        5 => request(withdrawal()).prop_map(Step::Request),
        6 => (moment, meanwhile).prop_map(|(moment, request)| Step::WorkUntil(moment, request)),
        3 => change_of_account().prop_map(Step::Request),
        2 => (0..2_usize, 1..300_u32).prop_map(|(org, cents)| Step::Price { org, cents }),
        3 => trouble.prop_map(Step::Trouble),
        1 => Just(Step::Wait),
        1 => (0..CALLS).prop_map(Step::Crash),
        1 => Just(Step::Restart),
    ];
    vec(step, 1..=MOST_STEPS)
}
