//! Sending each kind of request, with the answer that it must get and what it changes in the model.

use serde_json::{Value, json};

use super::model::{Accepted, IssuedKey, Job, MAX_PAID_CANDIDATES, Model, Org, Photo, tag};
use super::pictures::PHOTOS;
use super::service::Service;
use super::step::{Action, BatchBlur, Change, Key, Request, Shot};
use crate::edits::area;
use crate::previews::secret_in;
use crate::support::{self, Client, list, pro_capture, refurnish, text, with};

pub async fn send(service: &Service, model: &mut Model, Request { org, by, action }: &Request) {
    let key = if *by == Key::Foreign { &model.orgs[1 - org].keys[&Key::Live] } else { &model.orgs[*org].keys[by] };
    let client = service.client(&key.secret);
    let mut user = User { service, client, by: *by, org_number: *org, org: &mut model.orgs[*org] };
    match *action {
        Action::Create { shot, staged, blur, public, old_ids } => {
            let job = Job { is_staged: staged, is_blurred: blur, is_public: public, ..Job::new(shot, *by) };
            user.create(job, old_ids).await
        }
        Action::Batch { matched, blur, public } => user.batch(matched, blur, public).await,
        Action::Repeat => user.repeat().await,
        Action::Regenerate { job, change } => user.regenerate(job, change).await,
        Action::Preview { job } => user.preview(job).await,
        Action::Cancel { job } => user.cancel(job).await,
        Action::EraseJob { job } => user.erase_job(job).await,
        Action::RevokePage { job } => user.revoke_page(job).await,
        Action::ErasePhoto { job, frame } => user.erase_photo(job, frame).await,
        Action::RotateKey(kind) => user.rotate_key(kind).await,
        Action::RevokeKey(kind) => user.revoke_key(kind).await,
        Action::RotateSecret => user.rotate_secret().await,
    };
}

/// A status, and whether the model has a reason for it.
type Refusal = (u16, bool);

/// The answer, if there is no reason to refuse the request. Of several reasons, the service may give any.
async fn expect(request: support::Request, refusals: &[Refusal]) -> Option<Value> {
    let answer = request.await;
    let statuses: Vec<_> = refusals.iter().filter(|(_, applies)| *applies).map(|(status, _)| *status).collect();
    if statuses.is_empty() {
        return Some(answer.ok());
    }
    assert!(statuses.contains(&answer.status), "expected {statuses:?}, got {} {}", answer.status, answer.text());
    None
}

/// Each method returns `None` if it changed nothing.
struct User<'a> {
    service: &'a Service,
    client: Client,
    by: Key,
    org_number: usize,
    org: &'a mut Org,
}

impl User<'_> {
    /// For a request that names a job or a photo. `is_live` if it changes what is a live key's.
    fn access(&self, is_live: bool) -> Vec<Refusal> {
        vec![(404, self.by == Key::Foreign), (403, self.by == Key::Narrow || (self.by == Key::Test && is_live))]
    }

    fn admission(&self, job: &Job) -> Vec<Refusal> {
        let is_spent = job.may_use_a_provider() && self.org.paid_candidates >= MAX_PAID_CANDIDATES;
        // A photo is named in the body, where an unknown id is a fault of that field.
        let unknown = if job.parent.is_some() { 404 } else { 422 };
        vec![
            (unknown, self.by == Key::Foreign),
            (403, self.by == Key::Narrow),
            (422, !self.org.keeps(job.shot)),
            (429, self.org.is_full()),
            (402, is_spent),
        ]
    }

    async fn send_photos(&mut self, shot: Shot, old_ids: bool) -> Vec<String> {
        let sender = if self.by == Key::Test { Key::Test } else { Key::Live };
        let (app, client) = (&self.service.world.app, self.service.client(&self.org.keys[&sender].secret));
        for place in shot.photos() {
            let photo = &mut self.org.photos[place];
            if !photo.is_kept && (!old_ids || photo.id.is_none()) {
                let id = self.service.ahead_of_the_queue(app.source_of(&client, PHOTOS[place].0.clone())).await;
                *photo = Photo { id: Some(id), is_kept: true, is_live: sender == Key::Live };
                self.org.stored_more |= photo.is_live;
            }
        }
        self.org.photos[shot.photos()].iter().map(|photo| photo.id.clone().unwrap()).collect()
    }

    fn idempotency_key(&self) -> String {
        format!("{}-{}", self.org_number, self.org.accepted)
    }

    async fn submit(&mut self, path: String, body: Value, refusals: &[Refusal]) -> Option<Value> {
        let idempotency_key = self.idempotency_key();
        let answer = expect(self.client.post(&path).json(&body).key(&idempotency_key), refusals).await?;
        self.org.accepted += 1;
        let job = text(&answer["job_id"]).to_owned();
        self.org.last_accepted = Some(Accepted { by: self.by, path, body, idempotency_key, job });
        Some(answer)
    }

    async fn create(&mut self, job: Job, old_ids: bool) -> Option<()> {
        let ids = self.send_photos(job.shot, old_ids).await;
        let mut body = pro_capture(&ids[0]);
        if job.is_staged {
            body = with(refurnish(&ids[0]), json!({ "instructions": tag(self.org_number, job.shot) }));
        }
        if ids.len() > 1 {
            body = with(body, json!({ "source_asset_id": null, "source_asset_ids": ids }));
        }
        let wishes = json!({ "regions": job.is_blurred.then(|| job.shot.blur()), "public_original": job.is_public });
        let answer = self.submit("/api/v1/generations".into(), with(body, wishes), &self.admission(&job)).await?;
        self.org.admit(job, &answer);
        Some(())
    }

    async fn batch(&mut self, is_matched: bool, blur: BatchBlur, is_public: bool) -> Option<()> {
        let (shots, is_blurred) = ([Shot::Bracket, Shot::First, Shot::Second], blur == BatchBlur::Everywhere);
        let mut items = Vec::new();
        for shot in shots {
            let regions = json!({ "regions": is_blurred.then(|| shot.blur()) });
            items.extend(self.send_photos(shot, false).await.iter().map(|id| with(pro_capture(id), regions.clone())));
        }
        if blur == BatchBlur::Faulty {
            items[1]["regions"] = json!([area("blur", [190.0, 40.0, 250.0, 100.0])]);
        }
        let body = json!({ "group_brackets": true, "match": is_matched, "public_original": is_public, "items": items });
        let request = self.client.post("/api/v1/generations/batch").json(&body).key(&self.idempotency_key());
        let answer = expect(request, &[(403, self.by == Key::Narrow), (422, self.by == Key::Foreign)]).await?;
        self.org.accepted += 1;

        let items = list(&answer["items"]);
        assert_eq!(items.len(), shots.len(), "{answer}");
        for (shot, item) in shots.into_iter().zip(items) {
            let is_faulty = blur == BatchBlur::Faulty && shot == Shot::Bracket;
            let refusal =
                if is_faulty { Some("validation_error") } else { self.org.is_full().then_some("rate_limited") };
            assert_eq!(item["error"]["code"].as_str(), refusal, "the batch's item for {shot:?}");
            if refusal.is_none() {
                self.org.admit(Job { is_blurred, is_matched, is_public, ..Job::new(shot, self.by) }, &item["job"]);
            }
        }
        Some(())
    }

    async fn repeat(&mut self) -> Option<()> {
        let Accepted { by, path, body, idempotency_key, job } = self.org.last_accepted.clone()?;
        let answer =
            self.service.client(&self.org.keys[&by].secret).post(&path).json(&body).key(&idempotency_key).await;
        assert!(answer.was_replayed(), "{}", answer.text());
        assert_eq!(answer.ok()["job_id"], job);
        None
    }

    fn job(&self, back: usize) -> Option<(usize, Job, String)> {
        let place = self.org.job(back)?;
        let job = self.org.jobs[place].clone();
        let path = format!("/api/v1/generations/{}", job.id);
        Some((place, job, path))
    }

    async fn regenerate(&mut self, back: usize, change: Change) -> Option<()> {
        let (place, parent, path) = self.job(back)?;
        let body = match change {
            Change::Nothing => json!({}),
            // No two jobs get the same size.
            Change::Size => json!({ "output": { "max_edge": 300 - self.org.jobs.len() } }),
            Change::Blur => json!({ "regions": parent.shot.blur() }),
            Change::Publish => json!({ "public_original": true }),
        };
        let mut job = Job {
            is_staged: parent.is_staged,
            is_blurred: parent.is_blurred || change == Change::Blur,
            parent: Some(place),
            is_resized: change == Change::Size,
            ..Job::new(parent.shot, self.by)
        };
        let (path, mut refusals) = (format!("{path}/regenerate"), self.admission(&job));
        if parent.is_matched && parent.is_open() {
            // The model does not know whether the match is settled yet, so it lets the service say.
            let request = self.client.post(&path).json(&body).key(&self.idempotency_key());
            refusals.push((409, request.await.status == 409));
        }
        let answer = self.submit(path, body, &refusals).await?;
        let inherits = parent.is_public && parent.passes_on_public && answer["disclosure_url"].is_string();
        job.is_public = change == Change::Publish || inherits;
        self.org.admit(job, &answer);
        Some(())
    }

    /// The model stays as it is, so the invariants show that a preview leaves no job, line or event.
    async fn preview(&self, back: usize) -> Option<()> {
        let (_, parent, path) = self.job(back).filter(|(_, parent, _)| !(parent.is_matched && parent.is_open()))?;
        let refusals = [self.access(false), vec![(422, parent.is_staged || !self.org.keeps(parent.shot))]].concat();
        let made = async {
            let preview = expect(self.client.post(&format!("{path}/preview")), &refusals).await?;
            self.service.drain().await;
            Some(self.client.reread(&preview).await)
        };
        let preview = self.service.ahead_of_the_queue(made).await?;
        assert_eq!(secret_in(&preview) > 0, !parent.is_blurred, "whether the secret shows in a preview");
        None
    }

    async fn cancel(&mut self, back: usize) -> Option<()> {
        let (place, job, path) = self.job(back)?;
        let is_too_late = !job.is_open() && job.must_fail != Some("canceled");
        let refusals = [self.access(!job.is_test), vec![(409, is_too_late)]].concat();
        expect(self.client.post(&format!("{path}/cancel")), &refusals).await?;
        self.org.jobs[place].stop("canceled");
        Some(())
    }

    async fn erase_job(&mut self, back: usize) -> Option<()> {
        let (place, job, path) = self.job(back)?;
        expect(self.client.delete(&path), &self.access(!job.is_test)).await?;
        self.org.jobs[place].erase("canceled");
        // A copy keeps the time at which its picture was made.
        let picture = |job: &Job| {
            let made_at = job.end.as_ref().map(|end| end["outputs"][0]["created_at"].clone());
            (made_at, job.shot, job.is_test, job.is_staged, job.is_blurred, job.picture.clone())
        };
        let is_copy = |other: &&mut Job| other.is_cached() && !job.is_cached() && picture(other) == picture(&job);
        self.org.jobs.iter_mut().filter(is_copy).for_each(|copy| copy.erase("canceled"));
        Some(())
    }

    async fn revoke_page(&mut self, back: usize) -> Option<()> {
        let (place, job, path) = self.job(back)?;
        let refusals = [self.access(!job.is_test), vec![(409, job.is_open() && job.is_public)]].concat();
        expect(self.client.delete(&format!("{path}/disclosure")), &refusals).await?;
        self.org.jobs[place].is_public = false;
        for other in self.org.jobs.iter_mut().filter(|other| job.is_public && other.shot == job.shot) {
            other.passes_on_public = false;
        }
        Some(())
    }

    async fn erase_photo(&mut self, back: usize, frame: usize) -> Option<()> {
        let shot = self.job(back)?.1.shot;
        let place = shot.photos().cycle().nth(frame)?;
        let Photo { id, is_live, .. } = self.org.photos[place].clone();
        expect(self.client.delete(&format!("/api/v1/source-assets/{}", id?)), &self.access(is_live)).await?;
        self.org.photos[place].is_kept = false;
        self.org.jobs.iter_mut().filter(|job| job.shot == shot).for_each(|job| job.erase("source_unavailable"));
        Some(())
    }

    async fn manage_key(&self, kind: Key, action: &str) -> Option<Value> {
        let refusals = [(404, self.by == Key::Foreign), (403, ![Key::Live, Key::Foreign, kind].contains(&self.by))];
        expect(self.client.post(&format!("/api/v1/keys/{}/{action}", self.org.keys[&kind].id)), &refusals).await
    }

    async fn rotate_key(&mut self, kind: Key) -> Option<()> {
        let answer = self.manage_key(kind, "rotate").await?;
        let [id, secret] = ["key_id", "api_key"].map(|field| text(&answer[field]).to_owned());
        self.org.keys.insert(kind, IssuedKey { id, secret }).map(drop)
    }

    async fn revoke_key(&mut self, kind: Key) -> Option<()> {
        self.manage_key(kind, "revoke").await?;
        self.org.revoked_keys.push(self.org.keys[&kind].secret.clone());
        self.org.issue(self.service, kind).await;
        Some(())
    }

    async fn rotate_secret(&mut self) -> Option<()> {
        // The route names nothing, so a foreign key would only rotate its own organization's.
        (self.by != Key::Foreign).then_some(())?;
        let answer = expect(self.client.post("/api/v1/webhooks/secret/rotate"), &self.access(true)).await?;
        self.org.webhook_secret = text(&answer["webhook_secret"]).to_owned();
        Some(())
    }
}
