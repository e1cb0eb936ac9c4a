// Finding the photos among dropped files and folders.

/** The API's limit. A larger file is refused here, before it is sent. */
const MAX_PHOTO_BYTES = 100_000_000;

/** JPEG, PNG, WebP, TIFF, JPEG XL, GIF and BMP, then the brands of HEIC and AVIF, in a file's first bytes. */
const SIGNATURES = [
  /^\xff\xd8\xff/,
  /^\x89PNG/,
  /^RIFF.{4}WEBP/s,
  /^(II[*+]\0|MM\0[*+])/,
  /^(\xff\n|.{4}JXL )/s,
  /^GIF8[79]a/,
  /^BM.{13}\0{3}/s,
  /^.{4}ftyp(.{4})*(hei[cxms]|hev[cx]|m[is]f1|avi[fs])/s,
];

/**
 * Why a file cannot be sent, if it cannot. Its bytes decide, since names and declared types are often wrong.
 * @param {File} file
 */
export async function objectionTo(file) {
  const head = await file
    .slice(0, 64)
    .arrayBuffer()
    .catch(() => null);
  if (!head) return "could not be read";
  const text = String.fromCharCode(...new Uint8Array(head));
  if (!SIGNATURES.some((signature) => signature.test(text)))
    return "is not a JPEG, PNG, WebP, HEIC, AVIF, JPEG XL, TIFF, GIF or BMP photo";
  return file.size > MAX_PHOTO_BYTES ? "is over 100 MB" : undefined;
}

/**
 * Every file of a drop, those in folders included.
 * @param {DataTransfer} drop
 */
export async function droppedFiles(drop) {
  // The items can be read only until the event's handler first waits.
  const found = [...drop.items].map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesUnder(entry) : (item.getAsFile() ?? []);
  });
  return (await Promise.all(found)).flat();
}

/**
 * @param {FileSystemEntry} entry
 * @returns {Promise<File[]>}
 */
async function filesUnder(entry) {
  if (entry.isFile)
    return [await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject))];
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const files = [];
  for (;;) {
    // A folder is read in parts, of which the last is empty.
    /** @type {FileSystemEntry[]} */
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return files;
    for (const inner of entries) files.push(...(await filesUnder(inner)));
  }
}

/**
 * A small copy, so that a listing's full-size pixels are not all held at once. Null if the browser cannot decode it.
 * @param {Blob} file
 */
export async function thumbnailOf(file, width = 240) {
  const bitmap = await createImageBitmap(file, { resizeWidth: width, resizeQuality: "medium" }).catch(() => null);
  if (!bitmap) return null;
  const canvas = Object.assign(document.createElement("canvas"), { width: bitmap.width, height: bitmap.height });
  canvas.getContext("2d")?.drawImage(bitmap, 0, 0);
  bitmap.close();
  return canvas;
}
