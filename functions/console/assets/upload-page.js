// Choosing photos and their treatment, and watching them go through.

import { fill, h } from "./dom.js";
import { field, form, textOf } from "./fields.js";
import { droppedFiles, objectionTo, thumbnailOf } from "./files.js";
import { counted } from "./format.js";
import { loadOffer, readRecipe, recipeFields } from "./recipe-form.js";
import { loading } from "./states.js";
import { UploadRow } from "./upload-row.js";
import { action, buttons, pageHead, report } from "./widgets.js";

/**
 * Kept while other pages are open, so that uploads go on and can be come back to.
 * @type {HTMLElement | undefined}
 */
let workbench;

/** @param {(files: File[]) => Promise<void>} add */
function dropZone(add) {
  /** @type {(label: string, attributes: import("./dom.js").Attributes) => HTMLElement[]} */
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
    h("small", {}, "JPEG, PNG, WebP, HEIC, AVIF or TIFF, up to 100 MB each"),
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

/** @param {import("./recipe-form.js").Offer} offer */
function build(offer) {
  /** @type {Set<UploadRow>} */
  const rows = new Set();
  const list = h("ul", { class: "uploads" });
  const skipped = h("div", { role: "status" });
  const start = h("button", { class: "primary" }, "Start");
  const waiting = () => [...rows].filter((row) => row.isWaiting);
  const onChange = () => fill(start, waiting().length > 0 ? `Start ${counted(waiting().length, "photo")}` : "Start");

  /** @param {File} file */
  function addRow(file) {
    const row = new UploadRow(file, offer.rooms, { onChange, onRemove });
    function onRemove() {
      rows.delete(row);
      fill(
        list,
        [...rows].map(({ element }) => element),
      );
      onChange();
    }
    rows.add(row);
    list.append(row.element);
    return row;
  }

  /** @param {File[]} files */
  async function add(files) {
    files.sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
    const objections = await Promise.all(files.map(objectionTo));
    fill(
      skipped,
      skippedNote(files.flatMap(({ name }, index) => (objections[index] ? `${name} ${objections[index]}.` : []))),
    );
    const added = files.filter((_, index) => !objections[index]).map(addRow);
    onChange();
    for (const { file, cover } of added) {
      const thumbnail = await thumbnailOf(file);
      if (!cover.hasChildNodes()) fill(cover, thumbnail);
    }
  }

  /** @param {FormData} data */
  function submit(data) {
    if (waiting().length === 0) throw new Error("Add a photo first.");
    const { flow, settings } = readRecipe(data);
    for (const row of waiting()) row.start({ ...settings, ...flow?.fields, reference: textOf(data, "reference") });
    onChange();
    list.scrollIntoView({ block: "nearest" });
  }

  const fields = [
    ...recipeFields(offer, { onFlow: (flow) => list.classList.toggle("with-rooms", !!flow.rooms) }),
    field(
      "Reference",
      h("input", { name: "reference", maxlength: 200 }),
      "Your name for the listing. The gallery can filter by it.",
    ),
  ];
  return h(
    "div",
    { class: "with-aside" },
    h("div", { class: "stack" }, dropZone(add), skipped, list),
    h("section", { class: "panel", "aria-label": "Settings" }, form(submit, fields, start)),
  );
}

export const render = () => [
  pageHead("Add photos", "One photo or a whole listing. Only jobs that succeed are billed."),
  workbench ?? loading(async () => (workbench = build(await loadOffer()))),
];
