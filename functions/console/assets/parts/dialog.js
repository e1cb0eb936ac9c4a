// Modal dialogs: a question with a form, and text to be copied.

import { h } from "./dom.js";
import { form } from "./fields.js";
import { action, buttons } from "./widgets.js";

/** @import { Child } from "./dom.js" */

/**
 * @param {string} title
 * @param {(close: () => void) => Child} content
 * @returns {Promise<void>} Settles once the dialog has closed.
 */
function open(title, content) {
  const dialog = h("dialog", { "aria-label": title });
  const close = () => dialog.close();
  dialog.append(h("div", { class: "stack" }, h("h2", {}, title), content(close)));
  document.body.append(dialog);
  dialog.showModal();
  addEventListener("hashchange", close);
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      removeEventListener("hashchange", close);
      dialog.remove();
      resolve();
    });
  });
}

/**
 * Stays open until `submit` succeeds or the user gives up.
 * @template T
 * @param {{
 *   title: string, verb: string, danger?: boolean, submit: (data: FormData, dismissed: AbortSignal) => Promise<T>
 * }} question
 * @param {...Child} fields
 * @returns {Promise<T | undefined>} What `submit` gave.
 */
export async function ask({ title, verb, danger, submit }, ...fields) {
  /** @type {Promise<T> | undefined} */
  let answer;
  const dismissal = new AbortController();
  await open(title, (close) =>
    form(
      (data) => (answer = submit(data, dismissal.signal)).then(close),
      fields.flat(),
      buttons(
        h("button", { type: "button", onclick: close }, "Back"),
        h("button", { class: danger ? "danger" : "primary" }, verb),
      ),
    ),
  );
  dismissal.abort();
  // A request that was under way when the dialog was dismissed still takes effect, so its answer still counts.
  return answer?.catch(() => undefined);
}

/**
 * @param {string} title
 * @param {string} explanation
 * @param {string} text
 */
export function showText(title, explanation, text) {
  const block = h("pre", { class: "copyable" }, text);
  const copy = action("Copy", () => copyText(block, copy), { class: "primary" });
  return open(title, (close) => [
    h("p", {}, explanation),
    block,
    buttons(h("button", { type: "button", onclick: close }, "Done"), copy),
  ]);
}

/**
 * Where the browser withholds the clipboard, the text is selected for the user to copy.
 * @param {HTMLElement} block
 * @param {HTMLElement} button
 */
async function copyText(block, button) {
  try {
    await navigator.clipboard.writeText(block.textContent ?? "");
    button.textContent = "Copied";
  } catch {
    getSelection()?.selectAllChildren(block);
    button.textContent = "Selected: copy it now";
  }
}

/**
 * @param {string} title
 * @param {string | null | undefined} secret Null if the first answer was lost and this one is its replay.
 */
export function showSecret(title, secret) {
  if (!secret) throw new Error("It was made, but the answer that held the secret was lost. Rotate it to get another.");
  return showText(title, "Copy it now. It is shown only this once.", secret);
}
