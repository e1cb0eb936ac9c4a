// What was noticed about a delivered picture. A check only warns.

import { h } from "./dom.js";
import { badge } from "./widgets.js";

/** @import { GenerationOutput } from "restage-api" */

/** @param {GenerationOutput} [output] */
export const checksOf = (output) => output?.checks ?? [];

/**
 * @param {GenerationOutput | undefined} output
 * @param {(message: string) => string} [reword]
 */
export const checkNotes = (output, reword = (message) => message) =>
  checksOf(output).map(({ code, message }) =>
    h("div", { class: "check" }, badge(code, "busy"), h("small", {}, reword(message))),
  );
