// The preview of one of the photos that wait to be started.

import { fill, h } from "../../parts/dom.js";
import { options } from "../../parts/fields.js";
import { LivePreview } from "../../parts/preview.js";
import { readRecipe } from "../../parts/recipe-form.js";

/** @import { UploadRow } from "./row.js" */

export class ShootPreview extends LivePreview {
  /** @type {UploadRow[]} */
  #rows = [];
  #chooser;

  constructor() {
    const chooser = h("select", { "aria-label": "Photo to preview", hidden: true });
    super((data) => requestFor(this.#rows[chooser.selectedIndex], data), chooser);
    this.#chooser = chooser;
  }

  /** @param {UploadRow[]} rows The chosen photo stays chosen, even if it has joined a set. */
  offer(rows) {
    if (rows.length !== this.#rows.length || rows.some((row, place) => row !== this.#rows[place])) {
      const chosen = this.#rows[this.#chooser.selectedIndex]?.photos[0];
      const place = rows.findIndex(({ photos }) => photos.includes(chosen));
      fill(
        this.#chooser,
        options(
          rows.map(({ name }, place) => [String(place), name]),
          String(place),
        ),
      );
      this.#chooser.hidden = rows.length < 2;
      this.#rows = rows;
    }
    if (rows.length > 0) this.refresh();
    else this.clear();
  }
}

/**
 * @param {UploadRow | undefined} row
 * @param {FormData} data
 */
async function requestFor(row, data) {
  if (!row) throw new Error("Add a photo first.");
  for (const photo of row.photos) {
    // A lone photo has not been sent yet.
    if (photo.state === "unsent") photo.send();
    await photo.sent;
    if (!photo.sourceId) throw new Error(photo.detail);
  }
  const { flow, settings } = readRecipe(data);
  return { path: "/generations/preview", body: { ...settings, ...flow?.fields, ...row.ownFields(settings) } };
}
