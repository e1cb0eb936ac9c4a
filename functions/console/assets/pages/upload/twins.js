// Telling by their names which files are the camera's JPEGs of RAW files. The service finds the renamed ones.

import { RAW_EXTENSION } from "../../parts/files.js";

/** @import { Photo } from "./photo.js" */

const JPEG_EXTENSION = /\.(jpe?g|hei[cf]|hif)$/i;

/**
 * Each twin with its RAW file, as `IMG_1.JPG` beside `IMG_1.CR2`.
 * @param {Photo[]} photos
 * @returns {[Photo, Photo][]}
 */
export function twinsByName(photos) {
  const named = (/** @type {RegExp} */ extension) =>
    photos.flatMap((photo) => {
      const path = photo.file.webkitRelativePath || photo.file.name;
      return extension.test(path) ? { photo, stem: path.replace(extension, "").toLowerCase() } : [];
    });
  const [raws, jpegs] = [named(RAW_EXTENSION), named(JPEG_EXTENSION)];
  return raws.flatMap(({ photo, stem }) => {
    const [sameRaws, sameJpegs] = [raws, jpegs].map((files) => files.filter((other) => other.stem === stem));
    // Files that were added one by one have no folder, so a name that comes twice proves nothing.
    return sameRaws.length === 1 && sameJpegs.length === 1 ? [[sameJpegs[0].photo, photo]] : [];
  });
}
