// One job: its progress, then its result beside the original.

import { call } from "../../api/client.js";
import { fill, h, withVariables } from "../../parts/dom.js";
import { choice, group } from "../../parts/fields.js";
import { follow } from "../../parts/follow.js";
import { words } from "../../parts/format.js";
import {
  fetchOutput,
  framesOf,
  isFinished,
  outputImage,
  readJob,
  statusOf,
  summaryOf,
  titleOf,
  whyNoPicture,
} from "../../parts/jobs.js";
import { empty, loading } from "../../parts/states.js";
import { unblurredPages } from "../../parts/unblurred-pages.js";
import { action, badge, buttons, pageHead, report, section } from "../../parts/widgets.js";
import { actionsFor, revokeDisclosure } from "./actions.js";
import { compare } from "./compare.js";
import { jobFacts, outputFacts } from "./facts.js";
import { findingBoxes, findingList, findingsOf } from "./findings.js";
import { framesView } from "./frames.js";
import { panorama } from "./panorama.js";

/** @import { Generation, SourceAsset } from "restage-api" */

/**
 * @param {Generation} job
 * @param {AbortSignal} signal
 * @returns {Promise<SourceAsset | null>}
 */
const readSource = async ({ source_asset_id }, signal) =>
  source_asset_id ? call("GET", `/source-assets/${source_asset_id}`, { signal }) : null;

/**
 * @param {{ width?: number | null, height?: number | null } | null} size
 * @param {...import("../../parts/dom.js").Child} content
 */
const stage = (size, ...content) =>
  withVariables(h("div", { class: "mat" }, h("div", { class: "stage" }, ...content)), {
    ratio: (size?.width ?? 3) / (size?.height ?? 2),
  });

/**
 * @param {Generation} job
 * @param {number} index
 * @param {AbortSignal} signal
 */
async function flatView(job, index, signal) {
  const output = job.outputs[index];
  const result = outputImage(job, index, { alt: "The result" });
  const original = (await readSource(job, signal))?.original_url;
  if (!original)
    return [stage(output, result), h("small", { class: "caption" }, "The original was erased or has expired.")];
  return stage(output, compare(original, result, output.corrections?.cropped_share ?? 0));
}

/**
 * @param {Generation} job
 * @param {number} index
 */
const roundView = async (job, index) => [
  stage({ width: 16, height: 10 }, await panorama(await fetchOutput(job, index), job.outputs[index].width)),
  h("small", { class: "caption" }, "Drag or use the arrow keys to look around; + and − zoom."),
];

/**
 * A rejected candidate is never stored, so its faults are drawn on the original.
 * @param {Generation} job
 * @param {AbortSignal} signal
 */
async function findingsView(job, signal) {
  const source = await readSource(job, signal);
  const original =
    source?.original_url && h("img", { src: source.original_url, alt: "The original, with each finding boxed" });
  const findings = findingsOf(job);
  return [original && stage(source, original, findingBoxes(findings)), findingList(findings)];
}

/**
 * @param {Generation} job
 * @param {AbortSignal} signal
 */
async function withoutResult(job, signal) {
  if (isFinished(job)) {
    const retry = job.failure?.retryable && h("small", {}, "It was not billed, and regenerating may succeed.");
    const state = empty(job.failure ? words(job.failure.code) : "No picture", whyNoPicture(job), retry);
    if (job.failure && job.findings?.length) return [...(await findingsView(job, signal)), state];
    return [framesOf(job).length > 0 && (await framesView(job, signal)), state];
  }
  const source = await readSource(job, signal);
  return stage(
    source,
    source?.original_url && h("img", { src: source.original_url, alt: "The original" }),
    h("div", { class: "working" }, !source && "Reading the photo…"),
  );
}

/**
 * @param {string} name
 * @param {string[]} labels
 * @param {(index: number) => void} onChoose
 */
const switcher = (name, labels, onChoose) =>
  group(
    name,
    "chips",
    labels.map((label, index) =>
      choice(label, { type: "radio", name, checked: index === 0, onchange: () => onChoose(index) }),
    ),
  );

/**
 * @param {Generation} job
 * @param {{ status: HTMLElement, warning?: HTMLElement }} lasting The parts that outlast a redraw.
 * @param {(changed?: Generation) => void} onChange
 * @param {AbortSignal} signal
 */
function layout(job, { status, warning }, onChange, signal) {
  const isPanorama = job.capture_type === "panorama360" && job.outputs.length > 0;
  /** @type {Record<string, (job: Generation, index: number, signal: AbortSignal) => Promise<import("../../parts/dom.js").Child>>} */
  const views = {
    ...(isPanorama && { "360°": roundView }),
    "Before and after": flatView,
    ...(framesOf(job).length > 0 && { Frames: () => framesView(job, signal) }),
    ...(findingsOf(job).length > 0 && { Findings: () => findingsView(job, signal) }),
  };
  const viewNames = job.outputs.length > 0 ? Object.keys(views) : [];
  const shown = { output: 0, view: 0 };
  const [viewer, figures] = [h("div"), h("div", { class: "stack" })];

  /** @param {Partial<typeof shown>} change */
  function show(change) {
    const { output, view } = Object.assign(shown, change);
    const hasResult = job.outputs.length > 0;
    const picture = loading(() =>
      hasResult ? views[viewNames[view]](job, output, signal) : withoutResult(job, signal),
    );
    fill(viewer, picture);
    fill(figures, hasResult && outputFacts(job.outputs[output]));
  }
  show({});

  const disclosure =
    job.outputs.length > 0 &&
    job.disclosure_url &&
    section(
      "Public page",
      h("small", {}, "Anyone with the link sees the original beside the result."),
      buttons(
        h(
          "a",
          { class: "button", href: job.disclosure_url, target: "_blank", rel: "noreferrer" },
          "Open the public page",
        ),
        action("Withdraw", () => revokeDisclosure(job).then(onChange), { class: "quiet" }),
      ),
    );
  return [
    pageHead(
      titleOf(job),
      [status, job.sandbox && badge("sandbox"), summaryOf(job)],
      actionsFor(job, () => shown.output, onChange),
    ),
    warning,
    h(
      "div",
      { class: "with-aside job" },
      h(
        "div",
        {},
        viewer,
        h(
          "div",
          { class: "switchers" },
          job.outputs.length > 1 && switcher("Picture", ["Primary", "Alternate"], (output) => show({ output })),
          viewNames.length > 1 && switcher("View", viewNames, (view) => show({ view })),
        ),
      ),
      h("div", { class: "stack figures" }, figures, disclosure, jobFacts(job)),
    ),
  ];
}

/** @param {import("../../parts/states.js").Visit} visit */
export const render = ({ id, signal }) =>
  loading(async () => {
    const first = await readJob(id, signal);
    const [page, status] = [h("div"), h("span", { role: "status" })];
    /** @type {HTMLElement | undefined} */
    let warning;
    let drawn = "";

    /** @param {Generation} job A change of stage alone redraws only the badge, so the picture does not flicker. */
    function update(job) {
      fill(status, statusOf(job));
      if (job.source_asset_id) warning ??= unblurredPages(job, signal);
      const shape = `${isFinished(job)} ${job.source_asset_id}`;
      if (shape !== drawn) redraw(job);
      drawn = shape;
    }

    /** @param {Generation} [job] */
    function redraw(job) {
      if (job) fill(page, layout(job, { status: fill(status, statusOf(job)), warning }, redraw, signal));
    }

    document.title = `${titleOf(first)} · Restage`;
    update(first);
    follow(first, update, signal).catch(report);
    return page;
  });
