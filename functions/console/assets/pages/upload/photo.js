// One chosen file, and its way to becoming a source.

import { fill, h } from "../../parts/dom.js";
import { mayBeRaw, thumbnailOf } from "../../parts/files.js";
import { fetchOriginal, fetchPicture } from "../../parts/jobs.js";
import { messageOf } from "../../parts/states.js";
import { queue } from "./queue.js";
import { ingested, upload, uploading } from "./submit.js";

/** Failures that are the file's own, which sending it again cannot mend. */
const UNREADABLE = ["unsupported_format", "corrupt_image", "image_too_large", "image_too_small"];

const drawing = queue(1);

export class Photo {
  cover = h("div", { class: "cover" });
  /** @type {"unsent" | "sending" | "ready" | "unreadable" | "interrupted"} */
  state = "unsent";
  /** How far the sending has come, or why it stopped. */
  detail = "";
  sourceId = "";
  /** @type {import("restage-api").Region[]} Kept here, so that no blur is lost when the rows are sorted anew. */
  regions = [];
  isRemoved = false;
  /** Settles once it is no longer `sending`. */
  sent = Promise.resolve();
  onChange = () => {};
  #hasThumbnail;

  /** @param {File} file */
  constructor(file) {
    this.file = file;
    // Areas must be marked on the very picture that the service works on.
    this.#hasThumbnail = mayBeRaw(file).then((isRaw) => !isRaw && this.#draw(async () => file));
  }

  send() {
    this.#set("sending", "waiting");
    this.sent = this.#ingest().catch((error) => this.#set("interrupted", messageOf(error)));
  }

  /** The file, or the service's JPEG of it if the browser cannot decode it. */
  async viewable() {
    if (await this.#hasThumbnail) return this.file;
    if (this.state === "unsent") this.send();
    await this.sent;
    if (!this.sourceId) throw new Error(this.detail);
    return fetchOriginal(this.sourceId);
  }

  async #ingest() {
    const onStatus = (/** @type {string} */ status) => this.#set("sending", status);
    const accepted = await uploading(async () => (this.isRemoved ? null : upload(this.file, onStatus)));
    if (!accepted) return;
    const { source_asset_id, failure, original_url } = await ingested(accepted, onStatus);
    if (failure) return this.#set(UNREADABLE.includes(failure.code) ? "unreadable" : "interrupted", failure.message);
    this.sourceId = source_asset_id ?? "";
    this.#set("ready");
    // The browser did not decode it, but the service has now made a JPEG.
    this.#hasThumbnail.then((has) => {
      if (!has && original_url) this.#draw(() => fetchPicture(original_url));
    });
  }

  /** @param {() => Promise<Blob>} read */
  #draw(read) {
    return drawing(async () => {
      const thumbnail = this.isRemoved ? null : await read().then(thumbnailOf, () => null);
      if (!this.cover.hasChildNodes()) fill(this.cover, thumbnail);
      return !!thumbnail;
    });
  }

  /** @param {Photo["state"]} state */
  #set(state, detail = "") {
    Object.assign(this, { state, detail });
    this.onChange();
  }
}
