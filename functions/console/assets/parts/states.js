// What a part of a page shows while it loads, when it is empty, and when it fails.

import { ApiError } from "../api/client.js";
import { fill, h } from "./dom.js";

/** @import { Child } from "./dom.js" */
/** @typedef {{ id: string, signal: AbortSignal }} Visit `signal` aborts when the page is left. */

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {unknown} error Leaving a page aborts its requests, which is no failure. */
export const isAbort = (error) => error instanceof DOMException && error.name === "AbortError";

/**
 * @param {string} title
 * @param {Child} explanation
 * @param {...Child} more
 */
export const empty = (title, explanation, ...more) =>
  h("div", { class: "state" }, h("p", { class: "state-title" }, title), h("p", {}, explanation), ...more);

/**
 * @param {unknown} error
 * @param {() => void} retry
 */
export function failure(error, retry) {
  const { status, requestId } = error instanceof ApiError ? error : { status: 0, requestId: undefined };
  const lasting = { 403: "This key cannot open this", 404: "Not found" }[status];
  const state = empty(
    lasting ?? "This did not load",
    messageOf(error),
    !lasting && h("button", { type: "button", onclick: retry }, "Try again"),
    requestId && h("small", {}, "Request ", h("code", {}, requestId)),
  );
  state.role = "alert";
  return state;
}

/**
 * An element that shows a placeholder, then what `build` makes or why it could not.
 * @param {(reload: () => void) => Promise<Child>} build
 */
export function loading(build) {
  const region = h(
    "div",
    {},
    h("div", { class: "skeleton", role: "img", "aria-label": "Loading" }, h("i"), h("i"), h("i")),
  );
  async function load() {
    region.ariaBusy = "true";
    try {
      fill(region, await build(load));
    } catch (error) {
      if (!isAbort(error)) fill(region, failure(error, load));
    }
    region.ariaBusy = null;
  }
  load();
  return region;
}
