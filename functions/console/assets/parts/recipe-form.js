// The settings of a job, as fields that offer only what the API accepts.

import { call, collect } from "../api/client.js";
import { isSandbox } from "../api/session.js";
import { loadSpec, valuesOf } from "../api/spec.js";
import { adjustFields, readAdjust } from "./adjust-form.js";
import { fill, h } from "./dom.js";
import { choice, field, group, options, textOf } from "./fields.js";
import { words } from "./format.js";
import { FLOWS, ROOM_FAMILIES, flowOf } from "./jobs.js";
import { code, notice } from "./widgets.js";

/** @import { Generation, StyleProfile } from "restage-api" */
/** @import { Flow } from "./jobs.js" */

/**
 * @typedef {object} Offer
 * @property {[string, string][]} rooms Each value with its label.
 * @property {boolean} lacksBackbone True only if that is known.
 * @property {string[]} styles
 * @property {string[]} looks
 * @property {StyleProfile[] | null} profiles Null if they could not be read.
 * @property {boolean} canStage False only if it is known that no provider is configured.
 */

const AUTO = "auto";

/** @returns {Promise<Offer>} */
export async function loadOffer() {
  // A key may be allowed to make jobs but not to read these.
  const optional = (/** @type {string} */ path) =>
    collect(path, {}).then(
      ({ items }) => items,
      () => null,
    );
  const [spec, profiles, providers, review] = await Promise.all([
    loadSpec(),
    optional("/style-profiles"),
    optional("/providers"),
    call("GET", "/review").catch(() => null),
  ]);
  const lacksBackbone = review?.method === "geometry";
  const rooms = valuesOf(spec, "RoomTypeOrAuto").filter((room) => room !== AUTO || !lacksBackbone);
  return {
    rooms: rooms.map((room) => [room, room === AUTO ? "Auto: as the photo shows" : room]),
    lacksBackbone,
    styles: valuesOf(spec, "StylePreset"),
    looks: valuesOf(spec, "Look"),
    profiles,
    canStage: isSandbox() || providers?.length !== 0,
  };
}

/**
 * @param {Offer} offer
 * @param {string[]} chosen
 */
function roomFields({ rooms, lacksBackbone }, chosen) {
  const main = h("select", { name: "room_types", onchange: offerFamily }, options(rooms, chosen[0]));
  const others = h("div");
  function offerFamily() {
    const family = ROOM_FAMILIES.find((family) => family.includes(main.value))?.filter((room) => room !== main.value);
    const chips = family?.map((room) =>
      choice(room, { name: "room_types", value: room, checked: chosen.slice(1).includes(room) }),
    );
    fill(others, chips && group("Also in view", "chips", chips));
  }
  offerFamily();
  const hint = lacksBackbone
    ? "To be offered Auto, run “restage models fetch”, then start or deploy the service again."
    : "Auto, at the end of the list, fails unbilled for a photo whose room is uncertain.";
  return h("fieldset", { class: "stack" }, field("Room", main, hint), others);
}

/**
 * Brings a form's list of style profiles up to date. The chosen one stays chosen, unless it is gone.
 * @param {HTMLElement} fields What holds the result of `recipeFields`.
 * @param {StyleProfile[]} profiles
 */
export function offerProfiles(fields, profiles) {
  const select = /** @type {HTMLSelectElement} */ (fields.querySelector("[name=style_profile]"));
  const chosen = select.value;
  select.length = 1;
  select.append(
    ...options(
      profiles.map(({ name }) => [name, name]),
      chosen,
    ),
  );
  /** @type {HTMLElement} */ (select.parentElement).hidden = profiles.length === 0;
  if (select.value !== chosen) select.dispatchEvent(new Event("change"));
}

/** @param {HTMLElement} fields What holds the result of `recipeFields`. */
export const publishBox = (fields) => /** @type {HTMLInputElement} */ (fields.querySelector("[name=public_original]"));

/** @param {boolean} checked */
export const enhanceChoice = (checked) =>
  choice("Correct the photo first", { name: "enhance", checked }, "As Enhance would, at no extra cost.");

/** @param {Flow} flow */
const takesEnhance = ({ fields }) => fields.workflow === "staging" && fields.capture_type !== "floorplan";

/**
 * Hides a part, and disables it so that it is not submitted. What was typed there is kept.
 * @param {HTMLFieldSetElement} part
 * @param {unknown} wanted
 */
export function showIf(part, wanted) {
  part.hidden = part.disabled = !wanted;
}

/**
 * @param {Offer} offer
 * @param {{ parent?: Generation, preview?: HTMLElement, onFlow?: (flow: Flow) => void }} use With a `parent`, the
 * fields are for its regenerate.
 */
export function recipeFields(offer, { parent, preview, onFlow }) {
  const flows = FLOWS.filter(
    ({ fields }) => !parent || (fields.workflow === parent.workflow && fields.capture_type === parent.capture_type),
  );
  let flow = parent ? flowOf(parent) : flows[0];

  const tiles = flows.map((each) => {
    const disabled = !parent && !offer.canStage && each.fields.workflow === "staging";
    const onchange = () => adapt(each);
    return choice(
      each.name,
      { type: "radio", name: "flow", value: each.name, checked: each === flow, disabled, onchange },
      each.hint,
    );
  });
  const noProfile = parent?.style_profile ? `${parent.style_profile}, version ${parent.style_profile_version}` : "None";
  const profile = h("select", { name: "style_profile", onchange: changeProfile }, options([["", noProfile]]));
  const profilePart = field("Style profile", profile);
  offerProfiles(profilePart, offer.profiles ?? []);
  const noStyle = h("option", { value: "" });
  const style = h(
    "select",
    { name: "style_preset" },
    noStyle,
    options(
      offer.styles.map((name) => [name, words(name)]),
      parent?.style_preset,
    ),
  );
  const instructions = h("textarea", { name: "instructions", rows: 2, maxlength: 1000 }, parent?.instructions);
  const label = h("input", { name: "label", maxlength: 80, value: parent?.label });

  // A room that Auto could not tell would fail again.
  const wasRecognised = parent?.auto_room && parent.room_types.length > 0 && !offer.lacksBackbone;
  const roomPart = roomFields(offer, wasRecognised ? [AUTO] : (parent?.room_types ?? []));
  const stylePart = h("fieldset", {}, field("Style", style));
  const enhancePart = h("fieldset", {}, enhanceChoice(!parent || !!parent.enhance));
  const stagingPart = h("fieldset", { class: "stack" }, stylePart, field("Instructions", instructions), enhancePart);

  const adjustPart = adjustFields(offer.looks, { inherited: parent?.adjust, preview });

  function changeProfile() {
    if (profile.value) style.value = "";
    adapt(flow);
  }

  /** @param {Flow} chosen */
  function adapt(chosen) {
    flow = chosen;
    showIf(roomPart, flow.rooms);
    showIf(stylePart, flow.style);
    showIf(enhancePart, takesEnhance(flow));
    showIf(stagingPart, flow.fields.workflow === "staging");
    showIf(adjustPart, flow.fields.workflow === "pro_capture");
    noStyle.textContent = profile.value ? "As in the profile" : "No preference";
    noStyle.hidden = noStyle.disabled = !profile.value && (flow.style === "required" || !!parent?.style_preset);
    if (noStyle.disabled && !style.value) style.value = parent?.style_preset ?? offer.styles[0];
    onFlow?.(flow);
  }
  adapt(flow);

  return [
    isSandbox() && notice("This is a sandbox key. Jobs are free, every picture is stamped, and nothing is staged."),
    flows.length > 1 && group("Treatment", "tiles", tiles),
    !offer.canStage &&
      parent?.workflow !== "pro_capture" &&
      notice(
        "No image provider is configured, so photos can be enhanced but not staged. Set ",
        code("RESTAGE_PROVIDERS"),
        ", or rehearse with a sandbox key.",
      ),
    roomPart,
    profilePart,
    stagingPart,
    adjustPart,
    field("Label", label, "A notice printed on the picture, such as “Virtually staged”."),
    choice(
      "Add an alternate",
      { name: "include_alternates", checked: parent?.include_alternates },
      "A second picture at no extra cost.",
    ),
    choice(
      "Publish the original",
      { name: "public_original", checked: parent?.public_original },
      "A public page with both pictures and a QR code.",
    ),
  ];
}

/**
 * The fields of a regenerate. A create also needs those of its flow.
 * @param {FormData} data
 * @param {Generation} [parent]
 */
export function readRecipe(data, parent) {
  // An empty string drops what the parent had, where leaving the field out would keep it.
  const text = (/** @type {"instructions" | "label"} */ name) =>
    textOf(data, name) ?? (parent?.[name] ? "" : undefined);
  const flow = FLOWS.find(({ name }) => name === data.get("flow"));
  const rooms = data.getAll("room_types").map(String);
  const settings = {
    mode: flow?.fields.mode,
    room_types: rooms.length > 0 ? rooms : undefined,
    style_preset: textOf(data, "style_preset"),
    style_profile: textOf(data, "style_profile"),
    instructions: text("instructions"),
    label: text("label"),
    adjust: readAdjust(data),
    // A regenerate with one possible treatment has no field for it.
    enhance: takesEnhance(flow ?? (parent ? flowOf(parent) : FLOWS[0])) ? data.has("enhance") : undefined,
    include_alternates: data.has("include_alternates"),
    public_original: data.has("public_original"),
  };
  return { flow, settings };
}
