// The fields of `adjust`. One that is left alone is not sent, so the profile or the parent job decides it.

import { h } from "./dom.js";
import { field, options, textOf } from "./fields.js";
import { percent, words } from "./format.js";

/** @import { Adjust } from "restage-api" */

/** Each with its label, its range and what it is unless set. */
const AMOUNTS = /** @type {const} */ ({
  strength: { label: "Strength", min: 0, max: 1, usual: 1, hint: "From 0, as shot, to 1." },
  brightness: { label: "Brightness", min: -2, max: 2, usual: 0, hint: "Stops, from −2 to 2." },
  warmth: { label: "Warmth", min: -1, max: 1, usual: 0, hint: "From −1, cool, to 1." },
  tint: { label: "Tint", min: -1, max: 1, usual: 0, hint: "From −1, green, to 1." },
  contrast: { label: "Contrast", min: -1, max: 1, usual: 0, hint: "From −1, flat, to 1." },
  shadows: { label: "Shadows", min: -1, max: 1, usual: 0, hint: "Stops, from −1 to 1." },
  windows: { label: "Windows or sky", min: -2, max: 2, usual: 0, hint: "Stops, from −2 to 2." },
  roll: { label: "Rotation", min: -15, max: 15, usual: 0, hint: "Degrees clockwise, from −15 to 15." },
  max_crop: { label: "Largest crop", min: 0, max: 0.5, usual: "Automatic", hint: "A share of the photo, up to 0.5." },
});

const SWITCHES = /** @type {const} */ (["straighten", "lens", "keep_colour"]);

/** @type {(keyof Adjust)[]} Those that are folded away, unless one has a value. */
const RARER = ["tint", "contrast", "shadows", "windows", "keep_colour", "scene", "roll", "max_crop"];

/**
 * @param {string[]} looks
 * @param {{ inherited?: Adjust, saved?: Adjust, preview?: HTMLElement }} parts What an empty field stands for, or what
 * the fields start with; and what shows their effect.
 */
export function adjustFields(looks, { inherited, saved, preview }) {
  /**
   * @param {string} label
   * @param {keyof Adjust} name
   * @param {[value: string, label: string][]} choices
   */
  function select(label, name, choices) {
    // A regenerate that changes nothing moves on to the next look.
    const before = name !== "look" && choices.find(([value]) => value === String(inherited?.[name]));
    const unset = before ? `Unchanged (${before[1]})` : "Automatic";
    return field(label, h("select", { name }, options([["", unset], ...choices], String(saved?.[name]))));
  }
  /** @param {keyof typeof AMOUNTS} name */
  function amount(name) {
    const { label, min, max, usual, hint } = AMOUNTS[name];
    const [value, placeholder] = [saved?.[name], inherited?.[name] ?? usual];
    return field(label, h("input", { name, type: "number", min, max, step: "any", value, placeholder }), hint);
  }
  /** @type {(corrects: boolean) => [string, string][]} */
  const either = (corrects) => [
    [String(corrects), "Correct"],
    [String(!corrects), "Leave as shot"],
  ];
  /** @type {(names: string[]) => [string, string][]} */
  const named = (names) => names.map((name) => [name, words(name)]);
  const given = inherited ?? saved;
  const rarer = h(
    "details",
    { class: "adjust", open: RARER.some((name) => given?.[name] != null) },
    h("summary", {}, "More controls"),
    h(
      "div",
      {},
      amount("contrast"),
      amount("shadows"),
      amount("windows"),
      amount("tint"),
      select("White balance", "keep_colour", either(false)),
      select("Scene", "scene", [["auto", "As recognised"], ...named(["interior", "exterior", "dusk"])]),
      amount("roll"),
      amount("max_crop"),
    ),
  );
  const all = h(
    "details",
    { class: "adjust", open: !!given },
    h("summary", {}, "Adjustments"),
    preview,
    h(
      "div",
      {},
      select("Look", "look", named(looks)),
      amount("strength"),
      amount("brightness"),
      amount("warmth"),
      select("Verticals", "straighten", either(true)),
      select("Lens distortion", "lens", either(true)),
    ),
    rarer,
  );
  // The browser can point at a wrong value only if it is in sight.
  for (const fold of [all, rarer]) fold.addEventListener("invalid", () => (fold.open = true), { capture: true });
  return h("fieldset", {}, all);
}

/** @param {FormData} data */
export function readAdjust(data) {
  /** @type {(names: readonly string[], read: (text: string) => unknown) => [string, unknown][]} */
  const given = (names, read) =>
    names.flatMap((name) => {
      const text = textOf(data, name);
      return text === undefined ? [] : [[name, read(text)]];
    });
  const wishes = [
    ...given(SWITCHES, (text) => text === "true"),
    ...given(["look", "scene"], String),
    ...given(Object.keys(AMOUNTS), Number),
  ];
  return wishes.length > 0 ? Object.fromEntries(wishes) : undefined;
}

/** @param {Adjust} [adjust] */
export function summaryOfAdjust(adjust = {}) {
  const { look, strength, keep_colour, scene, max_crop, straighten, lens } = adjust;
  const added = /** @type {const} */ (["brightness", "warmth", "tint", "contrast", "shadows", "windows", "roll"]);
  const signed = (/** @type {number} */ value) => value.toLocaleString(undefined, { signDisplay: "exceptZero" });
  const parts = [
    look && `${words(look)} look`,
    strength != null && strength < 1 && `Strength ${percent(strength)}`,
    ...added.map((name) => adjust[name] && `${AMOUNTS[name].label} ${signed(adjust[name])}`),
    keep_colour && "White balance as shot",
    scene && scene !== "auto" && `${words(scene)} scene`,
    max_crop != null && `Crop at most ${percent(max_crop)}`,
    straighten === false && "Verticals as shot",
    lens === false && "Lens as shot",
  ];
  return parts.filter(Boolean).join(" · ") || "Automatic";
}
