// Making, editing and deleting style profiles.

import { call, collect } from "../api/client.js";
import { loadSpec, valuesOf } from "../api/spec.js";
import { adjustFields, readAdjust, summaryOfAdjust } from "../parts/adjust-form.js";
import { ask } from "../parts/dialog.js";
import { fill, h } from "../parts/dom.js";
import { field, options, textOf } from "../parts/fields.js";
import { time, words } from "../parts/format.js";
import { sourcesOf } from "../parts/jobs.js";
import { table } from "../parts/lists.js";
import { LivePreview } from "../parts/preview.js";
import { blursOf } from "../parts/public-pages.js";
import { enhanceChoice } from "../parts/recipe-form.js";
import { empty, loading } from "../parts/states.js";
import { action, buttons, pageHead, toast } from "../parts/widgets.js";

/** @import { Generation, StyleProfile } from "restage-api" */
/** @import { Spec } from "../api/spec.js" */

const TABLE = table("Name", "Enhancing", "Staging", "Changed", "Actions");

/** @param {StyleProfile} profile */
const pathOf = ({ name }) => `/style-profiles/${encodeURIComponent(name)}`;

/** The fields of a correction of the latest job's photo, with that job's blurs. */
async function latestPhoto() {
  /** @type {{ items: Generation[] }} */
  const { items } = await call("GET", "/generations", { query: { status: "succeeded" } });
  const job = items.find(({ capture_type, outputs }) => capture_type === "photo" && outputs.length > 0);
  if (!job) throw new Error("It shows the photo of your latest job, and there is none yet.");
  const ids = sourcesOf(job);
  const source = ids.length > 1 ? { source_asset_ids: ids } : { source_asset_id: ids[0] };
  return { workflow: "pro_capture", capture_type: "photo", ...source, regions: blursOf(job.regions) };
}

/**
 * Makes a profile, or a new version of the one given.
 * @param {Spec} spec
 * @param {StyleProfile} [profile]
 * @returns {Promise<StyleProfile | undefined>}
 */
function edit(spec, profile) {
  /** @param {FormData} data */
  function submit(data) {
    // Null clears what the profile had, where leaving the field out would keep it.
    const body = {
      name: textOf(data, "name"),
      style_preset: textOf(data, "style_preset"),
      instructions: textOf(data, "instructions") ?? null,
      label: textOf(data, "label") ?? null,
      adjust: readAdjust(data) ?? null,
      enhance: data.has("enhance"),
    };
    return profile ? call("PATCH", pathOf(profile), { body }) : call("POST", "/style-profiles", { body });
  }
  const styles = options(
    valuesOf(spec, "StylePreset").map((name) => [name, words(name)]),
    profile?.style_preset,
  );
  /** @type {object | undefined} */
  let photo;
  const preview = new LivePreview(async (data) => ({
    path: "/generations/preview",
    body: { ...(photo ??= await latestPhoto()), adjust: readAdjust(data) },
  }));
  const adjustments = adjustFields(valuesOf(spec, "Look"), { saved: profile?.adjust ?? {}, preview: preview.element });
  preview.follow(adjustments);
  return ask(
    { title: profile ? `Edit “${profile.name}”` : "Make a style profile", verb: "Save", submit },
    !profile &&
      field(
        "Name",
        h("input", { name: "name", required: true, maxlength: 64 }),
        "Letters, digits, spaces, - and _. It cannot be changed later.",
      ),
    h("h3", {}, "For enhancing"),
    adjustments,
    h("h3", {}, "For staging"),
    field("Style", h("select", { name: "style_preset" }, styles)),
    field("Instructions", h("textarea", { name: "instructions", rows: 2, maxlength: 1000 }, profile?.instructions)),
    field(
      "Label",
      h("input", { name: "label", maxlength: 80, value: profile?.label }),
      "A notice printed on the picture, such as “Virtually staged”.",
    ),
    enhanceChoice(!profile || !!profile.enhance),
  );
}

/**
 * @param {StyleProfile} profile
 * @returns {Promise<StyleProfile | undefined>}
 */
const remove = (profile) =>
  ask(
    { title: `Delete “${profile.name}”?`, verb: "Delete", danger: true, submit: () => call("DELETE", pathOf(profile)) },
    h("p", {}, "New jobs can no longer name it. Those already made keep the version that they used."),
  );

/**
 * @param {StyleProfile} profile
 * @param {HTMLElement[]} actions
 */
const row = (profile, actions) =>
  h(
    "tr",
    {},
    TABLE.cells(
      [h("strong", {}, profile.name), h("small", {}, `Version ${profile.version}`)],
      summaryOfAdjust(profile.adjust),
      [
        words(profile.style_preset),
        !!profile.enhance && h("small", {}, "Corrected first"),
        profile.instructions && h("small", {}, profile.instructions),
        profile.label && h("small", {}, `Labelled “${profile.label}”`),
      ],
      time(profile.updated_at),
      buttons(actions),
    ),
  );

/** @param {import("../parts/states.js").Visit} visit */
export const render = ({ signal }) =>
  loading(async () => {
    const [spec, { items }] = await Promise.all([loadSpec(), collect("/style-profiles", { signal })]);
    /** @type {StyleProfile[]} Changed by the answers to writes, since the API's list may lag behind them. */
    let profiles = items;
    const list = h("div");

    /** @param {StyleProfile} [old] */
    async function save(old) {
      const saved = await edit(spec, old);
      if (!saved) return;
      profiles = old ? profiles.map((each) => (each === old ? saved : each)) : [saved, ...profiles];
      draw();
      toast(`Saved as version ${saved.version}.`);
    }

    /** @param {StyleProfile} profile */
    async function drop(profile) {
      if (!(await remove(profile))) return;
      profiles = profiles.filter((each) => each !== profile);
      draw();
    }

    function draw() {
      const { element, slot } = TABLE.frame();
      for (const profile of profiles) {
        const actions = [
          action("Edit", () => save(profile), { "aria-label": `Edit ${profile.name}` }),
          action("Delete", () => drop(profile), { "aria-label": `Delete ${profile.name}` }),
        ];
        slot.append(row(profile, actions));
      }
      const none = empty("No style profiles yet", "Save your house style once, and choose it when you add photos.");
      fill(list, profiles.length > 0 ? element : none);
    }

    draw();
    const button = action("Make a profile", () => save(), { class: "primary" });
    return [pageHead("Styles", "House styles, by name. A job's own settings take precedence.", button), list];
  });
