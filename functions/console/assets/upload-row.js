// One photo of a listing, from being chosen until its job ends.

import { ApiError, randomKey } from "./api.js";
import { fill, h } from "./dom.js";
import { options } from "./fields.js";
import { follow } from "./follow.js";
import { fileSize } from "./format.js";
import { jobLink, outputImage, statusOf } from "./jobs.js";
import { messageOf } from "./states.js";
import { submitPhoto } from "./submit.js";
import { action, badge } from "./widgets.js";

/** @import { Generation } from "restage-api" */

/** With the two event streams, this leaves two of the browser's six connections for everything else. */
const lanes = [Promise.resolve(), Promise.resolve()];
let sent = 0;
let unsent = 0;

addEventListener("beforeunload", (event) => {
  if (unsent > 0) event.preventDefault();
});

export class UploadRow {
  /** Whether the next press of the form's button sends it. */
  isWaiting = true;
  cover = h("div", { class: "cover" });
  #idempotencyKey = randomKey();
  #name = h("strong");
  #note = h("small");
  #status = h("div", { class: "buttons" });

  /**
   * @param {File} file
   * @param {string[]} rooms
   * @param {{ onChange: () => void, onRemove: () => void }} listeners
   */
  constructor(file, rooms, { onChange, onRemove }) {
    this.file = file;
    this.onChange = onChange;
    this.room = h(
      "select",
      { class: "own-room", "aria-label": `Room in ${file.name}` },
      options([["", "Room as in settings"]]),
      options(rooms.map((room) => [room, room])),
    );
    this.remove = action("Remove", onRemove, { class: "quiet", "aria-label": `Remove ${file.name}` });
    this.element = h("li", {}, this.cover, h("div", {}, fill(this.#name, file.name), this.#note), this.#status);
    this.#say(fileSize(file.size));
    fill(this.#status, this.room, this.remove);
  }

  /** @param {Record<string, unknown>} settings */
  start(settings) {
    const room_types = settings.room_types && this.room.value ? [this.room.value] : settings.room_types;
    this.isWaiting = false;
    this.#enqueue({ ...settings, room_types, metadata: { file_name: this.file.name } });
  }

  /** @param {object} settings */
  #enqueue(settings) {
    this.#say(fileSize(this.file.size));
    fill(this.#status, badge("waiting"));
    unsent++;
    const lane = sent++ % lanes.length;
    lanes[lane] = lanes[lane].then(() => this.#send(settings)).finally(() => unsent--);
  }

  /** @param {object} settings */
  async #send(settings) {
    try {
      const job = await submitPhoto(this.file, settings, this.#idempotencyKey, (status) =>
        fill(this.#status, badge(status, "busy")),
      );
      fill(this.#name, jobLink(job.job_id, this.file.name));
      this.#show(job);
      follow(job, (latest) => this.#show(latest)).catch((error) =>
        this.#say(`Sent, but not followed. ${messageOf(error)}`, true),
      );
    } catch (error) {
      this.#say(messageOf(error), true);
      // A refusal made no job, so the settings may change. After anything else only the same request is safe.
      this.isWaiting = error instanceof ApiError && error.status >= 400 && error.status < 500;
      fill(this.#status, this.isWaiting ? this.room : action("Try again", () => this.#enqueue(settings)), this.remove);
      this.onChange();
    }
  }

  /** @param {Generation} job */
  #show(job) {
    fill(this.#status, statusOf(job));
    if (job.failure) this.#say(job.failure.message, true);
    if (job.outputs.length > 0) fill(this.cover, outputImage(job, 0, { alt: "", loading: "lazy" }, "preview_url"));
  }

  /** @param {string} text */
  #say(text, isProblem = false) {
    fill(this.#note, text).classList.toggle("bad", isProblem);
  }
}
