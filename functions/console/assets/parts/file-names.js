// Names for downloaded files that Windows, macOS and Linux all take, and that stay inside their folder.

import { RAW_EXTENSION } from "./files.js";
import { fileNameOf } from "./jobs.js";

/** @import { Generation, GenerationOutput } from "restage-api" */

const PHOTO_EXTENSION = /\.(jpe?g|jpe|jfif|png|webp|hei[cf]|hif|avif|jxl|tiff?|gif|bmp)\s*$/i;
const FORBIDDEN = /[<>:"/\\|?*\p{Cc}\p{Cs}\p{Bidi_Control}]/gu;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\.|$)/i;

/** File systems allow 255, of which the rest is left for an ending. */
const MAX_STEM_BYTES = 200;

/**
 * A name without its extension. It is empty if nothing of the text is left.
 * @param {string} text
 */
export function safeStem(text) {
  const clean = text
    .normalize()
    .replace(FORBIDDEN, "_")
    .replace(/^[.\s]+/, "");
  const { read } = new TextEncoder().encodeInto(clean, new Uint8Array(MAX_STEM_BYTES));
  const stem = clean.slice(0, read).replace(/[.\s]+$/, "");
  return WINDOWS_DEVICE.test(stem) ? `_${stem}` : stem;
}

/** @param {Generation} job Another client may have recorded a whole path. */
export const stemOf = (job) =>
  safeStem(fileNameOf(job)?.split(/[/\\]/).at(-1)?.replace(PHOTO_EXTENSION, "").replace(RAW_EXTENSION, "") ?? "") ||
  job.job_id;

/** @param {GenerationOutput} output */
export const extensionOf = ({ format }) => format.replace("jpeg", "jpg");

/**
 * Numbers the repeats, whatever their letter case. No number takes a name that another file has of its own.
 * @param {{ stem: string, extension: string }[]} files
 */
export function uniqueNames(files) {
  const folded = (/** @type {string} */ name) => name.toUpperCase().toLowerCase();
  const own = new Set(files.map(({ stem, extension }) => folded(`${stem}.${extension}`)));
  const given = new Set();
  return files.map(({ stem, extension }) => {
    let name = `${stem}.${extension}`;
    if (given.has(folded(name)))
      for (let count = 2; given.has(folded(name)) || own.has(folded(name)); count++)
        name = `${stem} (${count}).${extension}`;
    given.add(folded(name));
    return name;
  });
}
