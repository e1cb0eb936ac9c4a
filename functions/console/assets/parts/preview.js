// A free picture of what a form's adjustments would make, which follows the form.

import { call, sleep } from "../api/client.js";
import { checkNotes } from "./checks.js";
import { fill, h } from "./dom.js";
import { thumbnailOf } from "./files.js";
import { messageOf } from "./states.js";
import { action } from "./widgets.js";

/** @import { Preview } from "restage-api" */
/** @import { Child } from "./dom.js" */
/** @typedef {{ path: string, body: object }} Request */

const INVITATION = "It is free, and follows your changes.";

/** Longer than the pause between two keys of one number. */
const SETTLE_MS = 400;
const WAIT_SECONDS = 10;
/** Past the organization's limit on waiting requests, the answer comes at once. */
const POLL_MS = 500;

/**
 * @param {Request} request
 * @param {AbortSignal} signal
 * @param {(seconds: number) => void} onLimit
 */
async function pictureFor({ path, body }, signal, onLimit) {
  const { preview_id } = await call("POST", path, { body, signal, onLimit });
  /** @type {() => Promise<Preview>} */
  const read = () => call("GET", `/previews/${preview_id}`, { wait: WAIT_SECONDS, signal, onLimit });
  let preview = await read();
  while (!preview.picture) {
    if (preview.failure) throw new Error(preview.failure.message);
    preview = await sleep(POLL_MS, signal).then(read);
  }
  const { image_base64, width, checks } = preview.picture;
  // The content security policy allows no data URL.
  const jpeg = Uint8Array.from(atob(image_base64), (byte) => byte.charCodeAt(0));
  const canvas = await thumbnailOf(new Blob([jpeg]), width);
  if (!canvas) throw new Error("This browser could not draw it.");
  return { canvas: Object.assign(canvas, { role: "img", ariaLabel: "Preview" }), checks };
}

/** It goes inside the fieldset of the adjustments, and asks for nothing until one changes or its button is pressed. */
export class LivePreview {
  #picture = h("div", { class: "mat" });
  #status = h("small", { role: "status" }, INVITATION);
  #checks = h("div");
  #button = action("Show a preview", () => this.#start());
  #requestFor;
  #isWanted = false;
  #timer = 0;
  /** The request that is shown or under way, as JSON. */
  #asked = "";
  #asking = new AbortController();
  #updates = 0;

  /**
   * @param {(data: FormData) => Request | Promise<Request>} requestFor What it throws is shown.
   * @param {Child} [chooser] For the photo, if there are several.
   */
  constructor(requestFor, chooser) {
    this.#requestFor = requestFor;
    const caption = h("figcaption", {}, chooser, this.#button, this.#status);
    this.element = h("div", { class: "preview" }, h("figure", {}, this.#picture, caption), this.#checks);
  }

  /** @param {HTMLElement} fields Every field that bears on the picture. */
  follow(fields) {
    fields.addEventListener("input", ({ target }) => {
      this.#isWanted ||= !!this.element.closest("fieldset")?.contains(/** @type {Node} */ (target));
      this.refresh();
    });
  }

  /** For a change that no field tells of. One that leaves the request as it was costs nothing. */
  refresh() {
    clearTimeout(this.#timer);
    if (this.#isWanted) this.#timer = setTimeout(() => this.#update(), SETTLE_MS);
  }

  /** For when there is no longer a photo to show. */
  clear() {
    clearTimeout(this.#timer);
    this.#updates++;
    this.#drop();
    this.#say(INVITATION);
    this.#button.hidden = false;
  }

  #start() {
    this.#isWanted = true;
    this.#update();
  }

  async #update() {
    const form = this.element.closest("form");
    if (!form?.isConnected || this.element.closest("fieldset:disabled")) return;
    const turn = ++this.#updates;
    if (!this.#asked) this.#say("Making a preview…");
    try {
      const request = await this.#requestFor(new FormData(form));
      if (turn === this.#updates && JSON.stringify(request) !== this.#asked) this.#show(request);
    } catch (error) {
      if (turn === this.#updates) this.#fail(error);
    }
  }

  /** @param {Request} request */
  async #show(request) {
    this.#asking.abort();
    const asking = (this.#asking = new AbortController());
    this.#asked = JSON.stringify(request);
    this.#picture.ariaBusy = "true";
    this.#say("Making a preview…");
    try {
      const { canvas, checks } = await pictureFor(request, asking.signal, (seconds) => {
        if (!this.element.isConnected) this.clear();
        else this.#say(`The limit on previews was reached. Trying again in ${seconds} s.`);
      });
      asking.signal.throwIfAborted();
      const isFirst = !this.#picture.hasChildNodes();
      this.#draw(canvas, checkNotes({ checks }));
      // It has pushed the fields down.
      if (isFirst) this.element.closest("fieldset")?.querySelector(":focus")?.scrollIntoView({ block: "nearest" });
      this.#say("A small, free preview. Nothing has been billed.");
    } catch (error) {
      if (!asking.signal.aborted) this.#fail(error);
    }
  }

  /** @param {unknown} error The last picture goes, since it is of other settings. */
  #fail(error) {
    this.#drop();
    this.#say(`No preview. ${messageOf(error)}`, true);
  }

  #drop() {
    this.#asking.abort();
    this.#asked = "";
    this.#draw(null, null);
  }

  /**
   * @param {Child} canvas
   * @param {Child} checks
   */
  #draw(canvas, checks) {
    fill(this.#picture, canvas).ariaBusy = null;
    fill(this.#checks, checks);
  }

  /** @param {string} text */
  #say(text, isProblem = false) {
    fill(this.#status, text).classList.toggle("bad", isProblem);
    this.#button.hidden = !isProblem;
  }
}
