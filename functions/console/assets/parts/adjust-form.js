// The fields of `adjust`. One that is left alone is not sent, so the profile or the parent job decides it.

import { h } from "./dom.js";
import { field, options, textOf } from "./fields.js";
import { words } from "./format.js";

/** @import { Adjust } from "restage-api" */

/**
 * @param {string[]} looks
 * @param {{ inherited?: Adjust, saved?: Adjust }} values What an empty field stands for, or what the fields start with.
 */
export function adjustFields(looks, { inherited, saved }) {
  /**
   * @param {keyof Adjust} name
   * @param {[value: string, label: string][]} choices
   */
  function select(name, choices) {
    // A regenerate that changes nothing moves on to the next look.
    const before = name !== "look" && choices.find(([value]) => value === String(inherited?.[name]));
    return h(
      "select",
      { name },
      options([["", before ? `Unchanged (${before[1]})` : "Automatic"], ...choices], String(saved?.[name])),
    );
  }
  /**
   * @param {"brightness" | "warmth"} name
   * @param {number} max
   */
  const stops = (name, max) =>
    h("input", {
      name,
      type: "number",
      min: -max,
      max,
      step: "any",
      value: saved?.[name],
      placeholder: inherited?.[name] ?? 0,
    });
  /** @type {[string, string][]} */
  const either = [
    ["true", "Correct"],
    ["false", "Leave as shot"],
  ];
  return h(
    "fieldset",
    {},
    h(
      "details",
      { class: "adjust", open: !!(inherited ?? saved) },
      h("summary", {}, "Adjustments"),
      h(
        "div",
        {},
        field(
          "Look",
          select(
            "look",
            looks.map((look) => [look, words(look)]),
          ),
        ),
        field("Brightness", stops("brightness", 2), "Stops, from −2 to 2."),
        field("Warmth", stops("warmth", 1), "From −1, cool, to 1."),
        field("Verticals", select("straighten", either)),
        field("Lens distortion", select("lens", either)),
      ),
    ),
  );
}

/** @param {FormData} data */
export function readAdjust(data) {
  /** @type {<T>(name: string, read: (text: string) => T) => T | undefined} */
  const given = (name, read) => {
    const text = textOf(data, name);
    return text === undefined ? undefined : read(text);
  };
  const adjust = {
    straighten: given("straighten", (text) => text === "true"),
    lens: given("lens", (text) => text === "true"),
    look: textOf(data, "look"),
    brightness: given("brightness", Number),
    warmth: given("warmth", Number),
  };
  return Object.values(adjust).some((value) => value !== undefined) ? adjust : undefined;
}

/** @param {Adjust} [adjust] */
export function summaryOfAdjust({ look, brightness, warmth, straighten, lens } = {}) {
  const signed = (/** @type {number} */ value) => value.toLocaleString(undefined, { signDisplay: "exceptZero" });
  const parts = [
    look && `${words(look)} look`,
    brightness && `Brightness ${signed(brightness)}`,
    warmth && `Warmth ${signed(warmth)}`,
    straighten === false && "Verticals as shot",
    lens === false && "Lens as shot",
  ];
  return parts.filter(Boolean).join(" · ") || "Automatic";
}
