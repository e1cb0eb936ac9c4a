// The before and after slider.

import { h, withVariables } from "../../parts/dom.js";

/**
 * @param {string} originalUrl
 * @param {HTMLImageElement} result
 * @param {number} croppedShare How much of the original straightening cut off. It is enlarged to match, so both halves have one scale.
 */
export function compare(originalUrl, result, croppedShare) {
  const slider = h("input", {
    type: "range",
    min: 0,
    max: 100,
    value: 50,
    "aria-label": "Share of the original shown",
    oninput: draw,
  });
  const element = h(
    "div",
    { class: "compare", onpointerdown: grab, onpointermove: drag },
    result,
    h("span", { class: "tag after" }, "After"),
    h(
      "div",
      { class: "before" },
      h("img", { src: originalUrl, alt: "The original" }),
      h("span", { class: "tag" }, "Before"),
    ),
    slider,
    h("div", { class: "divider" }),
  );

  function draw() {
    withVariables(element, { split: slider.valueAsNumber });
  }

  /** @param {PointerEvent} event */
  function grab(event) {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    drag(event);
  }

  /** @param {PointerEvent} event */
  function drag({ pointerId, clientX }) {
    if (!element.hasPointerCapture(pointerId)) return;
    const { left, width } = element.getBoundingClientRect();
    const split = Math.min(100, Math.max(0, ((clientX - left) / width) * 100));
    slider.valueAsNumber = Math.round(split);
    withVariables(element, { split });
  }

  draw();
  return withVariables(element, { zoom: 1 / Math.sqrt(1 - croppedShare) });
}
