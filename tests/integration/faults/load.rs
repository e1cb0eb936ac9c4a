//! The requests of a mix: jobs of every kind, and the cancels and erasures that race them.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use serde_json::{Value, json};

use super::world::Customer;
use crate::edits::area;
use crate::edits::blur::{SECRET, secret_pixels, with_secret};
use crate::support::{Client, list, merging, photos, pro_capture, refurnish, text, with};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    BadFile,
    File,
    Url,
    Cached,
    Regenerate,
    Staged,
    Corrected,
    Canceled,
    Bracket,
    Blurred,
    /// Of a bracket's frames and a single, grouped and matched.
    Batch,
    /// A public job on a photo of [`Load::photo_to_erase`], which is then erased.
    Erased,
}

const WEIGHTS: [(Kind, usize); 12] = [
    (Kind::BadFile, 1),
    (Kind::File, 3),
    (Kind::Url, 2),
    (Kind::Cached, 3),
    (Kind::Regenerate, 2),
    (Kind::Staged, 3),
    (Kind::Corrected, 3),
    (Kind::Canceled, 1),
    (Kind::Bracket, 2),
    (Kind::Blurred, 2),
    (Kind::Batch, 1),
    (Kind::Erased, 2),
];

/// Requests that make exactly this many jobs. Each round of them has every kind, in its own order.
pub fn plan(mut jobs: usize, dice: &mut fastrand::Rng) -> Vec<Kind> {
    let (mut round, mut plan) = (WEIGHTS.map(|(kind, weight)| [kind].repeat(weight)).concat(), Vec::new());
    while jobs > 0 {
        dice.shuffle(&mut round);
        for &kind in &round {
            if let Some(left) = jobs.checked_sub(if kind == Kind::Batch { 2 } else { 1 }) {
                jobs = left;
                plan.push(kind);
            }
        }
    }
    plan
}

pub struct Load<'a> {
    customer: &'a Customer<'a>,
    photo: String,
    room: String,
    secret: String,
    frames: Vec<String>,
    /// The one job that is made before the plan's.
    parent: Value,
    /// The jobs whose photos have not been erased yet.
    files: RefCell<VecDeque<Value>>,
    /// Faults may keep every file from being taken in on time, and a mix must still erase a photo.
    spare: Cell<Option<String>>,
    blurred: RefCell<Vec<Value>>,
}

impl<'a> Load<'a> {
    pub async fn new(customer: &'a Customer<'a>) -> Self {
        let source = async |photo| customer.world.app.source_of(&customer.client, photo).await;
        let photo = source(photos::tiny(0)).await;
        Self {
            room: source(photos::room()).await,
            secret: source(photos::jpeg(&with_secret(&photos::view(1, 160), 0))).await,
            spare: Some(source(photos::tiny(u64::MAX)).await).into(),
            frames: customer.world.app.sources_of(&customer.client, super::listings::two_frames()).await,
            parent: customer.send(customer.client.create(&pro_capture(&photo))).await,
            customer,
            photo,
            files: RefCell::default(),
            blurred: RefCell::default(),
        }
    }

    /// `number` keeps its job out of the cache.
    pub async fn submit(&self, kind: Kind, number: u64) {
        let (customer, client) = (self.customer, &self.customer.client);
        let unique = |request| with(request, json!({ "output": { "max_bytes": 100_000 + number } }));
        let create = async |request: Value| customer.send(client.create(&request)).await;
        let corrected = pro_capture(&self.photo);
        match kind {
            Kind::BadFile => drop(self.send_file(b"not a photo".to_vec(), number).await),
            Kind::File => {
                let job = self.send_file(photos::tiny(number), number).await;
                self.files.borrow_mut().push_back(job);
            }
            Kind::Url => {
                let url = format!("{}/{number}", customer.world.host.url);
                create(with(corrected, json!({ "source_asset_id": null, "source_url": url }))).await;
            }
            Kind::Cached => drop(create(corrected).await),
            Kind::Regenerate => drop(customer.send(client.act_on(&self.parent, "regenerate")).await),
            Kind::Staged => {
                create(with(refurnish(&self.room), json!({ "instructions": format!("Photo {number}") }))).await;
            }
            Kind::Corrected => drop(create(unique(corrected)).await),
            Kind::Canceled => {
                let cancel = client.act_on(&create(unique(corrected)).await, "cancel");
                match customer.insist(|| cancel.copy()).await {
                    answer if answer.status == 200 => assert_eq!(answer.json["failure"]["code"], "canceled"),
                    answer => answer.refused(409, "not_cancelable", "already"),
                }
            }
            Kind::Bracket => drop(create(unique(merging(&self.frames))).await),
            Kind::Blurred => {
                let wishes = json!({ "regions": [area("blur", SECRET)], "public_original": true });
                let job = create(with(unique(pro_capture(&self.secret)), wishes)).await;
                self.blurred.borrow_mut().push(job);
            }
            Kind::Batch => {
                let items: Vec<_> = self.frames.iter().chain([&self.room]).map(|id| pro_capture(id)).collect();
                let batch = unique(json!({ "group_brackets": true, "match": true, "items": items }));
                customer.send(client.post("/api/v1/generations/batch").json(&batch)).await;
            }
            Kind::Erased => {
                let Some(source) = self.photo_to_erase().await else { return drop(create(corrected).await) };
                create(with(unique(pro_capture(&source)), json!({ "public_original": true }))).await;
                customer.send(client.delete(&format!("/api/v1/source-assets/{source}"))).await;
            }
        }
    }

    async fn send_file(&self, file: Vec<u8>, number: u64) -> Value {
        let fields = [("workflow", "pro_capture"), ("capture_type", "photo")];
        let post = || self.customer.client.post("/api/v1/generations").form(&fields, Some(file.clone()));
        self.customer.insist(|| post().key(&number.to_string())).await.ok()
    }

    /// The oldest `File`'s, or the spare if that has not been taken in yet.
    async fn photo_to_erase(&self) -> Option<String> {
        let Some(job) = self.files.borrow_mut().pop_front() else { return self.spare.take() };
        let job = self.customer.send(self.customer.client.get(&Client::path_of(&job))).await;
        job["source_asset_id"].as_str().map(String::from).or_else(|| self.spare.take())
    }

    /// Looks at every picture of the blurred jobs, and takes their pages down. Returns how many it has seen.
    pub async fn assert_secrets_are_hidden(&self) -> usize {
        let (client, mut seen) = (&self.customer.client, 0);
        for job in self.blurred.take() {
            let job = client.reread(&job).await;
            for output in list(&job["outputs"]) {
                let mut files = crate::edits::public_page(&self.customer.world.app, &job).await.1;
                files.push(client.download(&output["preview_url"]).await);
                let secrets: Vec<_> = files.iter().map(|file| secret_pixels(&photos::decode(file))).collect();
                assert_eq!(secrets, [0; 3], "{}", text(&job["job_id"]));
                seen += files.len();
            }
            client.delete(&format!("{}/disclosure", Client::path_of(&job))).await.ok();
        }
        seen
    }
}
