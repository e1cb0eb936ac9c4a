// Marking the areas of a photo that are to be edited, kept or blurred.

import { ask } from "./dialog.js";
import { fill, h } from "./dom.js";
import { choice, field, group } from "./fields.js";
import { thumbnailOf } from "./files.js";
import { counted, percent, words } from "./format.js";
import { boundsOf, boxOutline, strokeOutline } from "./outlines.js";
import { regionCanvas } from "./region-canvas.js";
import { action } from "./widgets.js";

/** @import { Region } from "restage-api" */
/** @import { Point } from "./outlines.js" */

/** The API's limits. */
const MAX_REGIONS = 50;
const MAX_POINTS = 2000;
/** A box thinner than this is a slip of the hand. */
const THINNEST = 0.002;
const DRAWING_WIDTH = 1400;

/** @type {[Region["action"], string][]} */
const ACTIONS = [
  ["edit", "Only here may change"],
  ["keep", "This may not change"],
  ["blur", "Hidden for good"],
];

/** @param {Region[]} regions */
export const summaryOfRegions = (regions) =>
  ACTIONS.flatMap(([name]) => {
    const count = regions.filter(({ action }) => action === name).length;
    return count > 0 ? `${counted(count, "area")} to ${name}` : [];
  }).join(" · ");

/**
 * A refusal with its areas named as the dialog numbers them.
 * @param {string} message
 * @param {(index: number) => number} placeOf Where a region of the request is in the dialog's list.
 */
export function withAreaNumbers(message, placeOf = (index) => index) {
  const named = message.replaceAll(/\S*regions\[(\d+)\]\S*/g, (_, index) => `Area ${placeOf(Number(index)) + 1}`);
  return named === message ? message : `${named} Open Mark areas, remove it and draw it again.`;
}

/** @param {Region} region */
function describe({ action, polygon }) {
  const { left, top, width, height } = boundsOf(polygon);
  return `${words(action)}: ${percent(width)} × ${percent(height)}, ${percent(left)} from the left and ${percent(top)} from the top`;
}

/**
 * The way to mark an area without a pointer.
 * @param {(polygon: Point[]) => boolean} add Says whether it took the box.
 */
function typedBox(add) {
  const names = ["Left", "Top", "Width", "Height"];
  const inputs = names.map(() => h("input", { type: "number", min: 0, max: 100, step: "any", onkeydown: addOnEnter }));

  function take() {
    const [left, top, width, height] = inputs.map((input) => input.valueAsNumber / 100);
    const isTaken = add(boxOutline([left, top], [left + width, top + height]));
    if (isTaken) for (const input of inputs) input.value = "";
    return isTaken;
  }

  /** @param {KeyboardEvent} event */
  function addOnEnter(event) {
    if (event.key !== "Enter") return;
    event.preventDefault();
    take();
  }

  const fields = inputs.map((input, index) => field(names[index], input));
  return {
    element: group("Or type a box, in percent of the photo", "typed-box", [...fields, action("Add the box", take)]),
    finish: () => inputs.every((input) => !input.value) || take(),
  };
}

/**
 * @param {string} name
 * @param {Blob} file
 * @param {{ regions: Region[], isStaging: boolean, fixed?: Region[] }} given The `fixed` regions cannot be removed.
 * @returns {Promise<Region[] | undefined>} Nothing if the user went back.
 */
export async function markAreas(name, file, { regions, isStaging, fixed = [] }) {
  const photo = await thumbnailOf(file, DRAWING_WIDTH);
  if (!photo) throw new Error(`This browser cannot show ${name}.`);
  const ratio = photo.width / photo.height;
  let chosen = isStaging ? ACTIONS[0][0] : "blur";
  let isBrush = true;
  const size = h("input", { type: "range", min: 1, max: 20, value: 6 });
  const sizePart = field("Brush size", size);
  const list = h("ol", { class: "areas", "aria-label": "Marked areas" });
  const status = h("small", { role: "status" });
  const canvas = regionCanvas(photo, {
    shape: (path) => ({
      action: chosen,
      polygon: isBrush
        ? strokeOutline(path, size.valueAsNumber / 200, ratio)
        : boxOutline(path[0], path[path.length - 1]),
    }),
    onDrawn: add,
  });
  const typed = typedBox((polygon) => add({ action: chosen, polygon }));

  /** @param {Region} region */
  function add(region) {
    const objection = objectionTo(region);
    if (objection) fill(status, objection);
    else show([...regions, region]);
    return !objection;
  }

  /** @param {Region} region */
  function objectionTo(region) {
    const { width, height } = boundsOf(region.polygon);
    if (!(width >= THINNEST && height >= THINNEST)) return "A box needs a place on the photo, a width and a height.";
    if (regions.length >= MAX_REGIONS) return `A photo has at most ${MAX_REGIONS} areas. Remove one first.`;
    if ([...regions, region].flatMap(({ polygon }) => polygon).length > MAX_POINTS)
      return "That is more detail than a job takes. Use a larger brush or a box, or remove an area.";
  }

  /** @param {Region[]} changed */
  function show(changed) {
    regions = changed;
    canvas.show(regions);
    fill(status, summaryOfRegions(regions) || "Nothing is marked.");
    const rows = regions.map((region, index) => {
      const remove = action("Remove", () => show(regions.toSpliced(index, 1)), {
        class: "quiet",
        "aria-label": `Remove area ${index + 1}`,
      });
      return h(
        "li",
        {},
        `${index + 1}. ${describe(region)}`,
        fixed.includes(region) ? h("small", {}, "Stays") : remove,
      );
    });
    fill(list, rows);
  }
  show(regions);

  const actions = ACTIONS.filter(([value]) => isStaging || value === "blur").map(([value, hint]) =>
    choice(
      words(value),
      { type: "radio", name: "action", checked: value === chosen, onchange: () => (chosen = value) },
      hint,
    ),
  );
  const tools = ["Brush", "Box"].map((tool) => {
    const onchange = () => (sizePart.hidden = !(isBrush = tool === "Brush"));
    return choice(tool, { type: "radio", name: "tool", checked: tool === "Brush", onchange });
  });
  async function submit() {
    if (!typed.finish())
      throw new Error("The box that you typed could not be added. Complete it, or empty its fields.");
    return regions;
  }
  return ask(
    { title: `Mark areas of ${name}`, verb: "Save", submit },
    h("div", { class: "region-tools" }, group("Area", "tiles", actions), group("Tool", "chips", tools), sizePart),
    canvas.element,
    status,
    list,
    typed.element,
  );
}
