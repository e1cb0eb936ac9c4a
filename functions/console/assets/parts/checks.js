// What was noticed about a delivered picture, or about most of a listing's. A check only warns.

import { h } from "./dom.js";
import { fileNameOf } from "./jobs.js";
import { badge } from "./widgets.js";

/** @import { Batch, GenerationOutput } from "restage-api" */
/** @typedef {Partial<Pick<GenerationOutput, "assurance" | "review" | "checks">>} Checked */

/** @param {Checked} output */
const doubtsOf = ({ review }) =>
  ["Approved, but worth a look.", ...(review?.doubts ?? []).map(({ message }) => message)].join(" ");

/**
 * A doubtful review counts as one.
 * @param {Checked} [output]
 */
export const checksOf = (output) => [
  ...(output?.assurance === "doubtful" ? [{ code: "doubtful", message: doubtsOf(output) }] : []),
  ...(output?.checks ?? []),
];

/**
 * An item's picture, with only the checks that its listing does not say.
 * @param {Batch["items"][number]} item
 * @returns {Checked}
 */
export const standingOut = ({ job, checks }) => ({ ...job?.outputs[0], checks });

/**
 * @param {Checked | undefined} output
 * @param {(message: string) => string} [reword]
 */
export const checkNotes = (output, reword = (message) => message) =>
  checksOf(output).map(({ code, message }) =>
    h("div", { class: "check" }, badge(code, "busy"), h("small", {}, reword(message))),
  );

/** @param {Batch} batch */
export const listingNotes = ({ checks = [], items }) =>
  checks.map(({ code, message }) => {
    const lacks = (/** @type {GenerationOutput} */ output) => output.checks.every((check) => check.code !== code);
    const others = items.flatMap(({ index, job }) =>
      job?.outputs[0] && lacks(job.outputs[0]) ? fileNameOf(job) || `photo ${index + 1}` : [],
    );
    return h("p", { class: "notice" }, message, others.length > 0 && ` Not among them: ${others.join(", ")}.`);
  });
