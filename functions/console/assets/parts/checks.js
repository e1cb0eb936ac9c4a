// What was noticed about a delivered picture. A check only warns.

import { h } from "./dom.js";
import { badge } from "./widgets.js";

/** @import { GenerationOutput } from "restage-api" */

/** @param {GenerationOutput} output */
const doubtsOf = ({ review }) =>
  ["Approved, but worth a look.", ...(review?.doubts ?? []).map(({ message }) => message)].join(" ");

/**
 * A doubtful review counts as one.
 * @param {GenerationOutput} [output]
 */
export const checksOf = (output) => [
  ...(output?.assurance === "doubtful" ? [{ code: "doubtful", message: doubtsOf(output) }] : []),
  ...(output?.checks ?? []),
];

/**
 * @param {GenerationOutput | undefined} output
 * @param {(message: string) => string} [reword]
 */
export const checkNotes = (output, reword = (message) => message) =>
  checksOf(output).map(({ code, message }) =>
    h("div", { class: "check" }, badge(code, "busy"), h("small", {}, reword(message))),
  );
