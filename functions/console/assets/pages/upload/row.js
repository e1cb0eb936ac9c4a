// One photo or bracketed set, from being chosen until its job ends.

import { randomKey } from "../../api/client.js";
import { checksOf } from "../../parts/checks.js";
import { fill, h } from "../../parts/dom.js";
import { options } from "../../parts/fields.js";
import { follow } from "../../parts/follow.js";
import { counted, fileSize } from "../../parts/format.js";
import { jobLink, outputImage, statusOf, whyNoPicture } from "../../parts/jobs.js";
import { markAreas, summaryOfRegions, withAreaNumbers } from "../../parts/region-dialog.js";
import { isAbort, messageOf } from "../../parts/states.js";
import { unblurredPages } from "../../parts/unblurred-pages.js";
import { action, badge } from "../../parts/widgets.js";

/** @import { Generation } from "restage-api" */
/** @import { Photo } from "./photo.js" */
/** @import { Shoot } from "./shoot.js" */

export class UploadRow {
  /** Whether the next press of the form's button starts it. */
  isWaiting = true;
  /** Whether the user put it together or took it apart, which sorting then respects. */
  isArranged = false;
  /** For a job outside a listing. A refusal does not use it up. */
  idempotencyKey = randomKey();
  element = h("li");
  /** Settles once its job has ended, or is no longer followed. */
  followed = Promise.resolve();
  #shoot;
  #name = h("strong");
  #note = h("small");
  #status = h("div", { class: "buttons" });
  #title = h("div", { class: "title" }, this.#name, this.#note);
  #progress = h("span", { class: "buttons" });
  #checks = h("span", { class: "buttons" });
  #cover;
  #remove;
  /** @type {HTMLElement | undefined} */
  #warning;
  #following = new AbortController();

  /**
   * @param {Photo[]} photos
   * @param {Shoot} shoot
   */
  constructor(photos, shoot) {
    this.photos = photos;
    this.isSet = photos.length > 1;
    /** A camera numbers a set's files in a row, so the first names the set. */
    this.name = photos.map(({ file }) => file.name).sort(new Intl.Collator(undefined, { numeric: true }).compare)[0];
    this.#shoot = shoot;
    this.#cover = photos[photos.length >> 1].cover;
    this.room = h(
      "select",
      { class: "own-room", "aria-label": `Room in ${this.name}` },
      options([["", "Room as in settings"]]),
      options(shoot.rooms),
    );
    this.tick = h("input", { type: "checkbox", "aria-label": `Select ${this.name}`, onchange: () => shoot.changed() });
    this.join = action("Join", () => shoot.joinTicked(), { class: "primary", hidden: true });
    this.#remove = action("Remove", () => shoot.remove(this), { class: "quiet", "aria-label": `Remove ${this.name}` });
    fill(this.#name, this.name);
    // Each frame gets all the set's areas, so that it keeps them if it leaves the set.
    const { regions } = this;
    for (const photo of photos) Object.assign(photo, { regions, onChange: () => this.#showSending() });
    this.#offer();
  }

  get sourceIds() {
    return this.photos.map(({ sourceId }) => sourceId).filter(Boolean);
  }

  get regions() {
    return [...new Set(this.photos.flatMap(({ regions }) => regions))];
  }

  /**
   * The fields of a create that are this row's own. They name no source if the file has not been ingested.
   * @param {Record<string, unknown>} settings
   */
  ownFields(settings) {
    const names = this.photos.map(({ sourceId, file }) => [sourceId, file.name]);
    return {
      ...(this.isSet ? { source_asset_ids: this.sourceIds } : { source_asset_id: this.sourceIds[0] }),
      ...(!!settings.room_types && this.room.value && { room_types: [this.room.value] }),
      ...(this.regions.length > 0 && { regions: this.regions }),
      metadata: { file_name: this.name, ...(this.isSet && Object.fromEntries(names)) },
    };
  }

  /** @param {string} status How far its request has come. */
  starting(status) {
    if (this.isWaiting) {
      this.isWaiting = false;
      fill(this.element, this.#cover, this.#title, this.#status);
      this.#shoot.changed();
    }
    this.#say(this.#contents());
    fill(this.#status, badge(status, status === "waiting" ? undefined : "busy"));
  }

  /**
   * @param {Generation} job
   * @param {(latest: Generation) => void} onUpdate
   */
  accepted(job, onUpdate) {
    fill(this.#name, jobLink(job.job_id, this.name));
    this.#say(this.#contents());
    this.#show(job);
    const { signal } = (this.#following = new AbortController());
    const update = (/** @type {Generation} */ latest) => {
      signal.throwIfAborted();
      this.#show(latest);
      onUpdate(latest);
    };
    this.followed = follow(job, update, signal).catch((error) => {
      if (!isAbort(error)) this.#say(`Sent, but not followed. ${messageOf(error)}`, true);
    });
  }

  /** @param {import("../../parts/checks.js").Checked} [output] */
  showChecks(output) {
    fill(
      this.#checks,
      checksOf(output).map(({ code }) => badge(code, "busy")),
    );
  }

  takingDown() {
    this.#following.abort();
    this.starting("taking its page down");
  }

  /** @param {Generation} job */
  takenDown(job) {
    this.#say("Its public page was taken down.");
    this.#show(job);
  }

  /**
   * @param {string} reason
   * @param {() => unknown} retry
   */
  stillPublic(reason, retry) {
    this.#say(`Its public page could not be taken down. ${reason}`, true);
    fill(this.#status, badge("public", "bad"), action("Try again", retry));
  }

  /** @param {string} reason It has no job, so it may be changed and started anew. */
  refused(reason) {
    this.isWaiting = true;
    this.#offer();
    this.#say(withAreaNumbers(reason), true);
  }

  /**
   * It may have a job, so only the same request is safe.
   * @param {string} reason
   * @param {() => unknown} retry
   * @param {boolean} isAlone Otherwise it cannot be removed, since trying another row again would still start it.
   */
  interrupted(reason, retry, isAlone) {
    this.#say(reason, true);
    fill(this.#status, action("Try again", retry), isAlone && this.#remove);
  }

  #offer() {
    const split = action("Split", () => this.#shoot.split(this), {
      class: "quiet",
      "aria-label": `Split ${this.name}`,
    });
    const frames = () =>
      h(
        "div",
        { class: "frames", role: "group", "aria-label": `Frames of ${this.name}` },
        this.photos.map((photo) => this.#frame(photo)),
      );
    const mark = action("Mark areas", () => this.#shoot.waitFor(this.#mark()), {
      class: "quiet",
      "aria-label": `Mark areas of ${this.name}`,
    });
    fill(this.#status, this.#progress, this.join, this.room, mark, this.isSet && split, this.#remove);
    const tick = h("label", { class: "tick" }, this.tick);
    fill(this.element, tick, !this.isSet && this.#cover, this.#title, this.#status, this.isSet && frames());
    this.#showSending();
  }

  async #mark() {
    const file = await this.photos[this.photos.length >> 1].viewable();
    const regions = await markAreas(this.name, file, { regions: this.regions, isStaging: this.#shoot.isStaging });
    if (!regions) return;
    for (const photo of this.photos) photo.regions = regions;
    // The photos may have been put into other rows while the picture was fetched.
    for (const photo of this.photos) photo.onChange();
  }

  /** @param {Photo} photo */
  #frame(photo) {
    const { name } = photo.file;
    const takeOut = action("Take out", () => this.#shoot.takeOut(this, photo), {
      class: "quiet",
      "aria-label": `Take out ${name}`,
    });
    return h("div", {}, photo.cover, h("small", { title: name }, name), takeOut);
  }

  #showSending() {
    const [photo] = this.photos;
    const { state, detail } = photo;
    const hasProblem = state === "unreadable" || state === "interrupted";
    this.tick.disabled = state !== "ready";
    this.#say(hasProblem ? detail : this.#contents(), hasProblem);
    fill(
      this.#progress,
      state === "sending" && badge(detail, detail === "waiting" ? undefined : "busy"),
      state === "unreadable" && badge("unreadable", "bad"),
      state === "interrupted" && action("Try again", () => this.#shoot.sendAgain()),
    );
    this.#shoot.changed();
  }

  #contents() {
    const size = fileSize(this.photos.reduce((sum, { file }) => sum + file.size, 0));
    const parts = [this.isSet && counted(this.photos.length, "frame"), size, summaryOfRegions(this.regions)];
    return parts.filter(Boolean).join(" · ");
  }

  /** @param {Generation} job */
  #show(job) {
    this.showChecks(job.outputs[0]);
    fill(this.#status, this.#checks, statusOf(job));
    if (job.failure) this.#say(whyNoPicture(job), true);
    if (job.outputs.length > 0) fill(this.#cover, outputImage(job, 0, { alt: "", loading: "lazy" }, "preview_url"));
    if (job.status === "succeeded" && !this.#warning) this.element.append((this.#warning = unblurredPages(job)));
  }

  /** @param {string} text */
  #say(text, isProblem = false) {
    fill(this.#note, text).classList.toggle("bad", isProblem);
  }
}
