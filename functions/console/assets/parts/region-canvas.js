// A photo with its regions over it, to draw on with a mouse, a pen or a finger.

import { h, withVariables } from "./dom.js";

/** @import { Region } from "restage-api" */
/** @import { Point } from "./outlines.js" */

const COLOURS = { edit: "#1d6fe0", keep: "#14a05a", blur: "#e0401d" };

/**
 * @param {HTMLCanvasElement} photo
 * @param {{ shape: (path: Point[]) => Region, onDrawn: (region: Region) => void }} tool
 */
export function regionCanvas(photo, { shape, onDrawn }) {
  const { width, height } = photo;
  const overlay = h("canvas", {
    width,
    height,
    class: "drawing",
    role: "img",
    "aria-label": "The photo, with its marked areas",
    onpointerdown: begin,
    onpointermove: extend,
    onpointerup: end,
    onpointercancel: end,
  });
  /** @type {Region[]} */
  let shown = [];
  /** @type {Point[]} */
  let path = [];

  function draw() {
    const pen = overlay.getContext("2d");
    if (!pen) return;
    pen.clearRect(0, 0, width, height);
    pen.globalAlpha = 0.5;
    for (const { action, polygon } of path.length > 0 ? [...shown, shape(path)] : shown) {
      pen.beginPath();
      for (const [x, y] of polygon) pen.lineTo(x * width, y * height);
      pen.fillStyle = COLOURS[action];
      pen.fill();
    }
  }

  /** @param {PointerEvent} event */
  function begin(event) {
    if (event.button !== 0 || !event.isPrimary) return;
    overlay.setPointerCapture(event.pointerId);
    path = [];
    extend(event);
  }

  /** @param {PointerEvent} event */
  function extend({ pointerId, isPrimary, clientX, clientY }) {
    if (!isPrimary || !overlay.hasPointerCapture(pointerId)) return;
    const frame = overlay.getBoundingClientRect();
    path.push([(clientX - frame.left) / frame.width, (clientY - frame.top) / frame.height]);
    draw();
  }

  /** @param {PointerEvent} event */
  function end({ type, isPrimary }) {
    if (!isPrimary || path.length === 0) return;
    const region = shape(path);
    path = [];
    if (type === "pointerup") onDrawn(region);
    draw();
  }

  return {
    element: withVariables(h("div", { class: "stage" }, photo, overlay), { ratio: width / height }),
    /** @param {Region[]} regions */
    show(regions) {
      shown = regions;
      draw();
    },
  };
}
