// Labelled form controls, and a form that shows why it was refused.

import { fill, h } from "./dom.js";
import { messageOf } from "./states.js";

/** @import { Attributes, Child } from "./dom.js" */

let ids = 0;

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string | false} [hint]
 */
export function field(label, control, hint) {
  control.id = `field-${++ids}`;
  if (hint) control.setAttribute("aria-describedby", `hint-${ids}`);
  return h(
    "div",
    { class: "field" },
    h("label", { for: control.id }, label),
    control,
    hint && h("small", { id: `hint-${ids}` }, hint),
  );
}

/**
 * @param {[value: string, label: string][]} choices
 * @param {string | null} [chosen]
 */
export const options = (choices, chosen) =>
  choices.map(([value, label]) => h("option", { value, selected: value === chosen }, label));

/**
 * A checkbox, unless the attributes say otherwise.
 * @param {string} label
 * @param {Attributes} attributes
 * @param {string} [hint]
 */
export const choice = (label, attributes, hint) =>
  h(
    "label",
    { class: "choice" },
    h("input", { type: "checkbox", ...attributes }),
    h("span", {}, label, hint && h("small", {}, hint)),
  );

/**
 * @param {string} legend
 * @param {string} layout A class: `chips`, `tiles` or `checks`.
 * @param {Child} choices
 */
export const group = (legend, layout, choices) =>
  h("fieldset", {}, h("legend", {}, legend), h("div", { class: layout }, choices));

/**
 * A field's trimmed text, or `undefined` if it is empty, which leaves it out of JSON.
 * @param {FormData} data
 * @param {string} name
 */
export const textOf = (data, name) => String(data.get(name) ?? "").trim() || undefined;

/**
 * A field's entries, however they were separated.
 * @param {FormData} data
 * @param {string} name
 */
export const listOf = (data, name) =>
  textOf(data, name)
    ?.split(/[\s,;]+/)
    .filter(Boolean);

/**
 * @param {(data: FormData) => unknown} submit What it throws is shown above the footer, and nothing typed is lost.
 * @param {Child} fields
 * @param {Child} footer
 */
export function form(submit, fields, footer) {
  const problem = h("p", { class: "problem", role: "alert" });
  const element = h("form", { class: "stack" }, fields, problem, footer);
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    fill(problem);
    try {
      await submit(new FormData(element));
    } catch (error) {
      fill(problem, messageOf(error));
      // A footer that stays in view may be pressed far from here.
      problem.scrollIntoView({ block: "center" });
    }
    element.ariaBusy = null;
  });
  return element;
}
