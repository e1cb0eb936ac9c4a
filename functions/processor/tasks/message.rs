//! What arrives on the work queue: our own tasks, and the bucket's notices of direct uploads.

use restage_shared::aws::Task;
use restage_shared::model::objects;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(untagged)]
enum Message {
    Task(Task),
    Tasks(Vec<Task>),
    Uploads {
        #[serde(rename = "Records")]
        records: Vec<Upload>,
    },
    /// S3 sends one when the notification is set up.
    Test {
        #[serde(rename = "Event")]
        _event: String,
    },
}

#[derive(Deserialize)]
struct Upload {
    s3: Entity,
}

#[derive(Deserialize)]
struct Entity {
    object: Object,
}

#[derive(Deserialize)]
struct Object {
    key: String,
}

pub enum Request {
    Do(Vec<Task>),
    /// S3 cannot name a message group, so its notices would jump the fair queue. They are sent again, in their
    /// organization's group.
    Requeue(Vec<Task>),
}

/// A message that cannot be read is an error, which in time moves it to the dead-letter queue for a person to see.
pub fn read(body: &str) -> Result<Request, &'static str> {
    Ok(match serde_json::from_str(body).map_err(|_| "the message is neither a task nor a bucket event")? {
        Message::Task(task) => Request::Do(vec![task]),
        Message::Tasks(tasks) => Request::Do(tasks),
        Message::Uploads { records } => {
            // An event's keys are form-encoded.
            let keys = records.iter().map(|upload| upload.s3.object.key.replace("%2F", "/"));
            let uploads = keys.filter_map(|key| objects::parse_direct_upload(&key));
            Request::Requeue(uploads.map(|(org, id)| Task::Ingest { org, id }).collect())
        }
        Message::Test { .. } => Request::Do(vec![]),
    })
}
