// Choosing photos and their treatment, and watching them go through.

import { isSandbox } from "../../api/session.js";
import { listingNotes } from "../../parts/checks.js";
import { ask } from "../../parts/dialog.js";
import { fill, h } from "../../parts/dom.js";
import { choice, field, form, textOf } from "../../parts/fields.js";
import { droppedFiles, objectionTo } from "../../parts/files.js";
import { counted } from "../../parts/format.js";
import { listingLink } from "../../parts/jobs.js";
import { loadOffer, offerProfiles, publishBox, readRecipe, recipeFields, showIf } from "../../parts/recipe-form.js";
import { loading } from "../../parts/states.js";
import { action, buttons, pageHead, report } from "../../parts/widgets.js";
import { ShootPreview } from "./preview.js";
import { Shoot } from "./shoot.js";
import { MAX_LISTING, Start, isStarting } from "./start.js";

/** @import { Batch } from "restage-api" */

/**
 * Kept while other pages are open, so that uploads go on and can be come back to.
 * @type {HTMLElement | undefined}
 */
let workbench;

/** @param {(files: File[]) => Promise<void>} add */
function dropZone(add) {
  /** @type {(label: string, attributes: import("../../parts/dom.js").Attributes) => HTMLElement[]} */
  const picker = (label, attributes) => {
    const input = h("input", { type: "file", hidden: true, ...attributes });
    input.addEventListener("change", () => {
      add([...(input.files ?? [])]).catch(report);
      input.value = "";
    });
    return [input, action(label, () => input.click())];
  };
  const zone = h(
    "div",
    { class: "drop-zone" },
    h("p", { class: "state-title" }, "Drop photos or a folder here"),
    h("small", {}, "JPEG, PNG, WebP, HEIC, AVIF, JPEG XL, TIFF, GIF, BMP or camera RAW, up to 100 MB each"),
    buttons(picker("Choose photos", { multiple: true }), picker("Choose a folder", { webkitdirectory: true })),
  );
  // The whole window takes the drop: a near miss would otherwise open the photo and leave the page.
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(type, (event) => {
      if (!zone.isConnected || !event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type === "drop") droppedFiles(event.dataTransfer).then(add).catch(report);
    });
  }
  return zone;
}

/** @param {string[]} objections */
const skippedNote = (objections) =>
  objections.length > 0 &&
  h(
    "details",
    { class: "notice", open: objections.length <= 3 },
    h("summary", {}, `Skipped ${counted(objections.length, "file")}`),
    objections.map((objection) => h("p", {}, objection)),
  );

/**
 * What Start would do, or what it is waiting for.
 * @param {Shoot} shoot
 * @returns {[headline: string, detail: string]}
 */
function tallyOf({ waiting, isSorting, sortProblem }) {
  const photos = waiting.flatMap((row) => row.photos);
  if (isSorting) {
    const sent = photos.filter(({ state }) => state !== "sending").length;
    return [
      sent < photos.length ? `Sending files: ${sent} of ${photos.length}` : "Looking for exposure brackets…",
      "This is free. You will see any bracketed sets before a job starts.",
    ];
  }
  const sets = waiting.filter((row) => row.isSet).length;
  const jobs = waiting.filter((row) => row.photos[0].state !== "unreadable").length;
  const kinds = [sets > 0 && counted(sets, "bracketed set"), jobs > sets && counted(jobs - sets, "single photo")];
  const listings = Math.ceil(jobs / MAX_LISTING);
  const details = [
    sortProblem && `The files could not be sorted into sets. ${sortProblem}`,
    sets > 0 && "Each set is merged into one photo.",
    "Tick exposures of one view to join them.",
    listings > 1 &&
      `A listing holds ${MAX_LISTING} photos, so these make ${listings} listings, each matched by itself.`,
  ];
  const bill = isSandbox() ? `${counted(jobs, "free job")}` : `${counted(jobs, "job")} to bill`;
  return [`${kinds.filter(Boolean).join(" and ") || "No readable photo"}: ${bill}`, details.filter(Boolean).join(" ")];
}

/** @param {Batch} batch */
const startedNote = ({ batch_id, reference, items }) =>
  h(
    "div",
    { class: "started", "data-batch": batch_id },
    h("p", {}, h("strong", {}, reference || "Untitled listing"), h("small", {}, counted(items.length, "photo"))),
    listingLink(batch_id, "Open the listing", { class: "button" }),
  );

/**
 * Unticking the box may be meant for the next photos, and a page cannot be put back, so this only offers.
 * @param {Start[]} starts
 * @param {number} count How many pages they have.
 */
function publishedNote(starts, count) {
  const pages = counted(count, "public page");
  // Each row tells how it went.
  const submit = async () => starts.forEach((start) => start.takeDown());
  const confirm = () =>
    ask(
      { title: `Take down ${pages}?`, verb: "Take down", danger: true, submit },
      h("p", {}, "Each link and any printed QR code stop working at once, for good."),
      h("p", {}, "A job that has not ended is canceled, unbilled, and made again without a page."),
    );
  return h(
    "div",
    { class: "notice pages" },
    h("p", {}, `${counted(count, "photo")} had already been started with a public page.`),
    action(`Take down ${pages}`, confirm),
  );
}

/** @param {import("../../parts/recipe-form.js").Offer} offer */
function build(offer) {
  /** @type {string[]} */
  let objections = [];
  const preview = new ShootPreview();
  const shoot = new Shoot(offer.rooms, { onChange, onSkip });
  /** @type {Start[]} */
  const starts = [];
  const published = h("div", { role: "status" });
  let publishedCount = 0;
  const skipped = h("div", { role: "status" });
  const started = h("div", { class: "stack", role: "status" });
  const [headline, detail] = [h("strong"), h("small")];
  const sortAgain = action("Sort again", () => shoot.sort());
  const splitAll = action("Split all", () => shoot.splitAll());
  const tally = h("div", { class: "tally" }, h("p", { role: "status" }, headline, detail), sortAgain, splitAll);
  const startButton = h("button", { class: "primary" });
  const matchPart = h(
    "fieldset",
    {},
    choice("Match the photos", { name: "match" }, "One brightness and one white for all the interiors."),
  );

  function onChange() {
    const { waiting } = shoot;
    fill(startButton, waiting.length > 0 ? `Start ${counted(waiting.length, "photo")}` : "Start");
    showIf(matchPart, !shoot.isStaging && waiting.length > 1);
    preview.offer(waiting);
    tally.hidden = waiting.flatMap((row) => row.photos).length < 2;
    sortAgain.hidden = shoot.isSorting || !shoot.sortProblem;
    splitAll.hidden = !waiting.some((row) => row.isSet);
    const texts = tallyOf(shoot);
    // A screen reader would repeat text that is written again.
    for (const [index, part] of [headline, detail].entries())
      if (part.textContent !== texts[index]) fill(part, texts[index]);
  }

  /** @param {string[]} more */
  function onSkip(...more) {
    objections.push(...more);
    fill(skipped, skippedNote(objections));
  }

  /** @param {File[]} files */
  async function add(files) {
    const pathOf = (/** @type {File} */ file) => file.webkitRelativePath || file.name;
    files.sort((a, b) => pathOf(a).localeCompare(pathOf(b), undefined, { numeric: true }));
    const found = await Promise.all(files.map(objectionTo));
    objections = [];
    onSkip(...files.flatMap(({ name }, index) => (found[index] ? `${name} ${found[index]}.` : [])));
    shoot.add(files.filter((_, index) => !found[index]));
  }

  function showPublished() {
    const count = publishBox(settingsForm).checked ? 0 : starts.reduce((sum, { published }) => sum + published.size, 0);
    if (count !== publishedCount) fill(published, count > 0 && publishedNote(starts, count));
    publishedCount = count;
  }

  async function submit() {
    const rows = await shoot.approved();
    // Read only now, since the settings can be changed during that wait.
    if (!settingsForm.checkValidity()) throw new Error("Nothing has started. Check the settings, then press Start.");
    const data = new FormData(settingsForm);
    const { flow, settings } = readRecipe(data);
    if (flow?.fields.capture_type !== "photo" && rows.some((row) => row.isSet))
      throw new Error("Panoramas and floor plans cannot be merged. Split the sets, or choose another treatment.");
    const masked = rows.find((row) => row.regions.some(({ action }) => action !== "blur"));
    if (masked && !shoot.isStaging)
      throw new Error(`Enhance can only blur. Remove the other areas of ${masked.name}, or choose another treatment.`);
    const start = new Start(
      { ...settings, ...flow?.fields, reference: textOf(data, "reference") },
      {
        match: data.has("match"),
        onListing: (batch) => started.append(startedNote(batch)),
        onEnded: (batch) => started.querySelector(`[data-batch="${batch.batch_id}"]`)?.append(...listingNotes(batch)),
        onChange: showPublished,
      },
    );
    starts.push(start);
    start.send(rows);
    shoot.list.scrollIntoView({ block: "nearest" });
  }

  /** @param {import("../../parts/jobs.js").Flow} flow */
  function onFlow(flow) {
    shoot.list.classList.toggle("with-rooms", !!flow.rooms);
    shoot.isStaging = flow.fields.workflow === "staging";
    onChange();
  }

  addEventListener("beforeunload", (event) => {
    if (isStarting() || shoot.waiting.some((row) => row.photos[0].state !== "unsent")) event.preventDefault();
  });
  const fields = [
    ...recipeFields(offer, { onFlow, preview: preview.element }),
    published,
    matchPart,
    field(
      "Reference",
      h("input", { name: "reference", maxlength: 200 }),
      "Your name for the listing. The gallery can filter by it.",
    ),
  ];
  const settingsForm = form(submit, fields, startButton);
  preview.follow(settingsForm);
  publishBox(settingsForm).addEventListener("change", () => {
    if (!publishBox(settingsForm).checked) for (const start of starts) start.stopPublishing();
    showPublished();
    published.scrollIntoView({ block: "nearest" });
  });
  return h(
    "div",
    { class: "with-aside" },
    h("div", { class: "stack" }, dropZone(add), skipped, started, tally, shoot.list),
    h("section", { class: "panel", "aria-label": "Settings" }, settingsForm),
  );
}

export function render() {
  const kept = workbench;
  if (kept) loadOffer().then(({ profiles }) => profiles && offerProfiles(kept, profiles), report);
  return [
    pageHead("Add photos", "One photo or a whole shoot, brackets included. Only jobs that succeed are billed."),
    kept ?? loading(async () => (workbench = build(await loadOffer()))),
  ];
}
