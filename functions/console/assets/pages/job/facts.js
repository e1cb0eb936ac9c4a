// A job in figures: the review's scores, the corrections applied, and its settings.

import { checkNotes, checksOf } from "../../parts/checks.js";
import { h, withVariables } from "../../parts/dom.js";
import { duration, fileSize, percent, time, words } from "../../parts/format.js";
import { framesOf, jobLink, listingLink } from "../../parts/jobs.js";
import { summaryOfRegions } from "../../parts/region-dialog.js";
import { code, facts, section } from "../../parts/widgets.js";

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

/** @param {Corrections} applied What was found and left in, since taking it out would have cropped too much. */
function heldBack({ roll_held_back_degrees, keystone_held_back_degrees, lens_held_back_percent }) {
  /** @type {[string, number, string][]} */
  const amounts = [
    ["Rotation", roll_held_back_degrees, "°"],
    ["Verticals", keystone_held_back_degrees, "°"],
    ["Lens distortion", lens_held_back_percent, "%"],
  ];
  const held = amounts.filter(([, amount]) => amount);
  return (
    held.length > 0 &&
    section("Held back to crop less", facts(held.map(([name, amount, unit]) => [name, `${Math.abs(amount)}${unit}`])))
  );
}

/** @param {Corrections} applied */
const corrections = (applied) =>
  section(
    "Corrections",
    facts([
      ["Scene", applied.scene && words(applied.scene)],
      ["Look", words(applied.look)],
      ["Exposure", signed(applied.exposure_stops, 3, " EV")],
      ["Shadows", signed(applied.shadow_lift_stops, 3, " EV")],
      ["Windows", signed(-applied.highlight_hold_stops, 3, " EV")],
      ["Warmth", signed(applied.warmth_stops, 1.5, " EV")],
      ["Tint", signed(applied.tint_stops, 1.5, " EV")],
      ["Rotation", signed(applied.roll_degrees, 10, "°")],
      ["Verticals", signed(applied.keystone_degrees, 15, "°")],
      ["Lens distortion", !!applied.lens_distortion_percent && signed(-applied.lens_distortion_percent, 15, "%")],
      ["Cropped", share(applied.cropped_share)],
      ["Denoising", share(applied.noise_reduction)],
      ["Sharpening", share(applied.sharpening)],
      ["Unsure of", applied.doubts.map(words).join(", ")],
    ]),
  );

/** @param {NonNullable<Corrections["merge"]>} merged */
const merge = (merged) =>
  section(
    "Merge",
    facts([
      ["Frames", String(merged.frames)],
      ["With flash", merged.flash_frames > 0 && String(merged.flash_frames)],
      ["Range", `${merged.range_stops.toFixed(1)} EV`],
      ["Camera shake", `${merged.shake_pixels.toFixed(1)} px`],
      ["Moved", share(merged.moved_share)],
    ]),
  );

/** @param {ReviewScores} scores */
const review = (scores) =>
  section(
    "Review",
    facts([
      ["Assurance", scores.assurance && words(scores.assurance)],
      ["Overall", share(scores.score)],
      ["Framing kept", share(scores.framing)],
      ["Structure kept", share(scores.structure)],
      ["Changed", share(scores.change)],
      [scores.overruled ? "Doubts overruled by" : "Also approved by", scores.second_opinion],
      [
        "Second opinion",
        scores.second_opinion_error && `Not had, so the review decided alone: ${scores.second_opinion_error}.`,
      ],
    ]),
  );

const COMPOSITIONS = { composited: "The changes, over your photo", whole: "The model's whole picture" };

/** @param {GenerationOutput} output */
export const outputFacts = (output) => [
  checksOf(output).length > 0 && section("Checks", checkNotes(output)),
  output.review && review(output.review),
  output.corrections?.merge && merge(output.corrections.merge),
  output.corrections && corrections(output.corrections),
  output.corrections && heldBack(output.corrections),
  section(
    "Picture",
    facts([
      ["Size", `${output.width} × ${output.height}`],
      ["File", `${output.format.toUpperCase()}, ${fileSize(output.bytes)}`],
      ["Model", output.model && `${output.model} (${output.provider})`],
      ["Made of", output.composition && COMPOSITIONS[output.composition]],
      ["Signed", !!output.content_credentials && "With Content Credentials"],
      ["Cached", output.cached && "Reused from an earlier job, free"],
    ]),
  ),
];

/** @param {Generation} job */
export function jobFacts(job) {
  const { queue_ms, processing_ms } = job.timings;
  // The frames' names are shown with the frames.
  const metadata = Object.entries(job.metadata ?? {}).filter(([name]) => !framesOf(job).includes(name));
  const gallery = job.reference && `#/?${new URLSearchParams({ reference: job.reference })}`;
  return [
    section(
      "Job",
      facts([
        ["Id", code(job.job_id)],
        ["Reference", gallery && h("a", { href: gallery }, job.reference)],
        ["Regenerated from", job.parent_job_id && jobLink(job.parent_job_id, "The earlier job")],
        ["Listing", job.batch_id && listingLink(job.batch_id, "All its photos")],
        ["Seen as", job.seen && `${words(job.seen.room)}, ${percent(job.seen.confidence)} confident`],
        ["Reviewed by", job.review?.method && [words(job.review.method), job.review.advice].filter(Boolean).join(". ")],
        ["Matched", job.matched && "To its listing"],
        ["Batch", job.batch_id && code(job.batch_id)],
        ["Style profile", job.style_profile && `${job.style_profile}, version ${job.style_profile_version}`],
        ["Instructions", job.instructions],
        ["Marked", summaryOfRegions(job.regions ?? [])],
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
