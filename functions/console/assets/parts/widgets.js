// The small parts that every page is made of.

import { byId, h } from "./dom.js";
import { words } from "./format.js";
import { isAbort, messageOf } from "./states.js";

/** @import { Attributes, Child } from "./dom.js" */

/**
 * @param {string} title
 * @param {Child} lead
 * @param {...Child} actions
 */
export const pageHead = (title, lead, ...actions) =>
  h("div", { class: "page-head" }, h("div", {}, h("h1", {}, title), h("p", {}, lead)), buttons(...actions));

/**
 * @param {string} title
 * @param {...Child} content
 */
export const section = (title, ...content) => h("section", {}, h("h2", {}, title), ...content);

/** @param {...Child} children */
export const buttons = (...children) => h("div", { class: "buttons" }, ...children);

/** @param {...Child} children */
export const notice = (...children) => h("p", { class: "notice" }, ...children);

/** @param {string} text */
export const code = (text) => h("code", {}, text);

/** @type {Record<string, string>} */
const TONES = {
  succeeded: "good",
  delivered: "good",
  active: "good",
  enabled: "good",
  failed: "bad",
  failing: "bad",
  pending: "busy",
};

/** @param {string} status */
export const badge = (status, tone = TONES[status]) => h("span", { class: "badge", "data-tone": tone }, words(status));

/** @param {[string, Child][]} pairs Those with no value are left out. */
export const facts = (pairs) =>
  h(
    "dl",
    { class: "facts" },
    pairs.map(([name, value]) => !!value && h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );

/** @param {string} message */
export function toast(message, tone = "good") {
  const note = h("p", { "data-tone": tone }, message);
  byId("toasts").replaceChildren(note);
  setTimeout(() => note.remove(), tone === "bad" ? 12_000 : 4000);
}

/** @param {unknown} error */
export function report(error) {
  if (!isAbort(error)) toast(messageOf(error), "bad");
}

/**
 * A button that runs once at a time and reports a failure. It is never `disabled`, which would drop the focus.
 * @param {string} label
 * @param {() => unknown} run
 * @param {Attributes} [attributes]
 */
export function action(label, run, attributes = {}) {
  const button = h("button", { type: "button", ...attributes }, label);
  button.addEventListener("click", async () => {
    if (button.ariaDisabled) return;
    button.ariaDisabled = "true";
    try {
      await run();
    } catch (error) {
      report(error);
    }
    button.ariaDisabled = null;
  });
  return button;
}
