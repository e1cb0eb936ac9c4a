//! SQS in memory: delays, visibility, dead letters, and fairness between message groups.
//!
//! It runs on the stack's clock, which tests can move. Nothing is kept on disk, since the table is the truth.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::Duration;

use restage_shared::clock::{Clock, Timestamp};
use tokio::sync::Notify;

use super::template::name_in;
use super::{Template, lock};

#[derive(Clone, Debug)]
pub struct Message {
    pub id: u64,
    pub body: String,
    pub group: String,
    pub receives: u64,
    pub visible_at: Timestamp,
}

#[derive(Default)]
struct Queue {
    messages: Vec<Message>,
    visibility: Duration,
    /// Where a message goes after this many receives.
    redrive: Option<(String, u64)>,
    /// The turn at which each group was last served.
    served: HashMap<String, u64>,
    turn: u64,
}

pub struct QueueService {
    queues: Mutex<HashMap<String, Queue>>,
    clock: Clock,
    pub(super) arrivals: Notify,
}

impl QueueService {
    pub(super) fn new(template: &Template, clock: Clock) -> Self {
        let queues = template.of_type("AWS::SQS::Queue").map(|(name, _)| {
            let (declared, policy) = (template.properties(name), &template.properties(name)["RedrivePolicy"]);
            let queue = Queue {
                visibility: Duration::from_secs(declared["VisibilityTimeout"].as_u64().unwrap_or(30)),
                redrive: name_in(&policy["deadLetterTargetArn"])
                    .map(String::from)
                    .zip(policy["maxReceiveCount"].as_u64()),
                ..Queue::default()
            };
            (name.clone(), queue)
        });
        Self { queues: Mutex::new(queues.collect()), clock, arrivals: Notify::new() }
    }

    /// Gives the messages of a queue, named as in the template, to look at or to tamper with.
    pub fn with_messages<T>(&self, queue: &str, inspect: impl FnOnce(&mut Vec<Message>) -> T) -> Option<T> {
        lock(&self.queues).get_mut(queue).map(|queue| inspect(&mut queue.messages))
    }

    /// Returns the message's id, or `None` if there is no such queue.
    pub fn send(&self, queue: &str, body: String, group: &str, delay: Duration) -> Option<u64> {
        let id = fastrand::u64(..);
        let message = Message { id, body, group: group.to_owned(), receives: 0, visible_at: self.clock.now() + delay };
        self.with_messages(queue, |messages| messages.push(message))?;
        self.arrivals.notify_waiters();
        Some(id)
    }

    pub(super) fn receive(&self, name: &str, most: usize) -> Vec<Message> {
        let now = self.clock.now();
        let mut queues = lock(&self.queues);
        let Some(queue) = queues.get_mut(name) else { return vec![] };
        let redrive = queue.redrive.clone();
        let spent = |message: &mut Message| {
            message.visible_at <= now && redrive.as_ref().is_some_and(|(_, most)| message.receives >= *most)
        };
        let dead: Vec<_> = queue.messages.extract_if(.., spent).collect();
        let batch = std::iter::from_fn(|| queue.next(now)).take(most).collect();
        if let Some(dead_letters) = redrive.and_then(|(target, _)| queues.get_mut(&target)) {
            dead_letters
                .messages
                .extend(dead.into_iter().inspect(|_| tracing::error!(queue = name, "a message was dead-lettered")));
        }
        batch
    }

    pub(super) fn delete(&self, queue: &str, ids: &[u64]) {
        self.with_messages(queue, |messages| messages.retain(|message| !ids.contains(&message.id)));
    }
}

impl Queue {
    /// The oldest visible message of the group that has waited longest for a turn.
    fn next(&mut self, now: Timestamp) -> Option<Message> {
        let visible = self.messages.iter_mut().filter(|message| message.visible_at <= now);
        let message = visible.min_by_key(|message| self.served.get(&message.group).copied())?;
        self.turn += 1;
        self.served.insert(message.group.clone(), self.turn);
        message.receives += 1;
        message.visible_at = now + self.visibility;
        Some(message.clone())
    }
}
