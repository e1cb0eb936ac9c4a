// What the review found wrong with a job's candidates, drawn on the original.

import { h, withVariables } from "../../parts/dom.js";
import { percent } from "../../parts/format.js";

/** @import { Finding, Generation } from "restage-api" */

/** @param {Generation} job With its pictures' doubts, of which the overruled are among its findings already. */
export function findingsOf({ findings = [], outputs }) {
  const doubts = outputs.flatMap(({ review }) => review?.doubts ?? []);
  return [...findings, ...doubts.filter(({ overruled }) => !overruled || findings.length === 0)];
}

/**
 * A numbered box for each finding, to lay over the original.
 * @param {Finding[]} findings
 */
export const findingBoxes = (findings) =>
  findings.map(({ box, overruled }, index) =>
    withVariables(
      h("div", { class: "finding-box", "data-overruled": overruled, "aria-hidden": "true" }, number(index)),
      // Boxes often coincide from one candidate to the next, and their numbers must not.
      { ...box, before: findings.slice(0, index).filter((other) => startsNear(other.box, box)).length },
    ),
  );

/**
 * @param {Finding["box"]} one
 * @param {Finding["box"]} other
 */
const startsNear = (one, other) => Math.hypot(one.x - other.x, one.y - other.y) < 0.05;

/** @param {number} index */
const number = (index) => h("span", { class: "finding-number" }, String(index + 1));

/** @param {Finding} finding */
const origin = ({ candidate, found_by, confidence, overruled }) =>
  [
    `Candidate ${candidate}`,
    `${found_by === "geometry" ? "the review" : "the second opinion"}, ${percent(confidence)} confident`,
    overruled && "overruled by the second opinion",
  ]
    .filter(Boolean)
    .join(" · ");

/** @param {Finding[]} findings */
export const findingList = (findings) =>
  h(
    "ol",
    { class: "findings", "aria-label": "Findings" },
    findings.map((finding, index) =>
      h(
        "li",
        { "data-overruled": finding.overruled },
        number(index),
        h("div", {}, finding.message, finding.detail && h("q", {}, finding.detail), h("small", {}, origin(finding))),
      ),
    ),
  );
