// A job in figures: the review's scores, the corrections applied, and its settings.

import { h, withVariables } from "./dom.js";
import { duration, fileSize, percent, time, words } from "./format.js";
import { jobLink } from "./jobs.js";
import { code, facts, section } from "./widgets.js";

/** @import { Corrections, Generation, GenerationOutput, ReviewScores } from "restage-api" */

/**
 * @param {string} text
 * @param {number} from Where the bar starts and ends on its track, each from 0 to 1.
 * @param {number} to
 */
const gauge = (text, from, to) =>
  h(
    "span",
    { class: "gauge" },
    withVariables(h("i"), { from: Math.min(from, to), to: Math.max(from, to) }),
    h("span", {}, text),
  );

/** @param {number} value From 0 to 1. */
const share = (value) => gauge(percent(value), 0, Math.min(1, value));

/**
 * A change either way, drawn from the middle of its track.
 * @param {number} value
 * @param {number} range The change that fills half the track.
 * @param {string} unit
 */
function signed(value, range, unit) {
  const text = value.toLocaleString(undefined, {
    signDisplay: "exceptZero",
    minimumFractionDigits: 1,
    maximumFractionDigits: 1,
  });
  return gauge(text + unit, 0.5, 0.5 + Math.max(-1, Math.min(1, value / range)) / 2);
}

/** @param {Corrections} applied */
const corrections = (applied) =>
  section(
    "Corrections",
    facts([
      ["Look", words(applied.look)],
      ["Exposure", signed(applied.exposure_stops, 3, " EV")],
      ["Shadows", signed(applied.shadow_lift_stops, 3, " EV")],
      ["Windows", signed(-applied.highlight_hold_stops, 3, " EV")],
      ["Warmth", signed(applied.warmth_stops, 1.5, " EV")],
      ["Tint", signed(applied.tint_stops, 1.5, " EV")],
      ["Rotation", signed(applied.roll_degrees, 10, "°")],
      ["Verticals", signed(applied.keystone_degrees, 15, "°")],
      ["Cropped", share(applied.cropped_share)],
      ["Denoising", share(applied.noise_reduction)],
      ["Sharpening", share(applied.sharpening)],
    ]),
  );

/** @param {ReviewScores} scores */
const review = (scores) =>
  section(
    "Review",
    facts([
      ["Overall", share(scores.score)],
      ["Framing kept", share(scores.framing)],
      ["Structure kept", share(scores.structure)],
      ["Changed", share(scores.change)],
      ["Also approved by", scores.second_opinion],
    ]),
  );

/** @param {GenerationOutput} output */
export const outputFacts = (output) => [
  output.review && review(output.review),
  output.corrections && corrections(output.corrections),
  section(
    "Picture",
    facts([
      ["Size", `${output.width} × ${output.height}`],
      ["File", `${output.format.toUpperCase()}, ${fileSize(output.bytes)}`],
      ["Model", output.model && `${output.model} (${output.provider})`],
      ["Cached", output.cached && "Reused from an earlier job, free"],
    ]),
  ),
];

/** @param {Generation} job */
export function jobFacts(job) {
  const { queue_ms, processing_ms } = job.timings;
  const metadata = Object.entries(job.metadata ?? {});
  const listing = job.reference && `#/?${new URLSearchParams({ reference: job.reference })}`;
  return [
    section(
      "Job",
      facts([
        ["Id", code(job.job_id)],
        ["Reference", listing && h("a", { href: listing }, job.reference)],
        ["Regenerated from", job.parent_job_id && jobLink(job.parent_job_id, "The earlier job")],
        ["Batch", job.batch_id && code(job.batch_id)],
        ["Style profile", job.style_profile && `${job.style_profile}, version ${job.style_profile_version}`],
        ["Instructions", job.instructions],
        ["Label", job.label],
        ["Created", time(job.created_at)],
        ["Waited", queue_ms != null && duration(queue_ms)],
        ["Took", processing_ms != null && duration(processing_ms)],
        ["Kept until", job.outputs.length > 0 && job.outputs_expire_at && time(job.outputs_expire_at)],
        ["Warnings", job.warnings.join(" ")],
      ]),
    ),
    metadata.length > 0 &&
      section(
        "Metadata",
        facts(metadata.map(([name, value]) => [name, (typeof value === "string" && value) || JSON.stringify(value)])),
      ),
  ];
}
