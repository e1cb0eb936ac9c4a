// Finding the photos among dropped files and folders.

/** The API's limit. A larger file is refused here, before it is sent. */
const MAX_PHOTO_BYTES = 100_000_000;

/** TIFF, as which most RAW files begin, and then the other RAW files, in their first bytes. */
const TIFF_OR_RAW = /^(II[*+U]\0|MM\0[*+]|IIR[OS]|MMOR|FUJIFILMCCD-RAW|FOVb|\0MRM|.{6}HEAPCCDR|.{4}ftypcrx )/s;

export const RAW_EXTENSION = /\.(dng|cr[23w]|nef|nrw|arw|raf|orf|rw2|pef|srw)\s*$/i;

/** Those, JPEG, PNG, WebP, JPEG XL, GIF and BMP, then the brands of HEIC and AVIF. */
const SIGNATURES = [
  TIFF_OR_RAW,
  /^\xff\xd8\xff/,
  /^\x89PNG/,
  /^RIFF.{4}WEBP/s,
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
  const text = await headOf(file);
  if (text === null) return "could not be read";
  if (!SIGNATURES.some((signature) => signature.test(text)))
    return "is not a JPEG, PNG, WebP, HEIC, AVIF, JPEG XL, TIFF, GIF, BMP or RAW photo";
  return file.size > MAX_PHOTO_BYTES ? "is over 100 MB" : undefined;
}

/**
 * Whether a browser that can show the file might show other pixels than the service takes, such as a preview's.
 * @param {File} file
 */
export const mayBeRaw = async (file) => TIFF_OR_RAW.test((await headOf(file)) ?? "");

/** @param {File} file */
function headOf(file) {
  const asText = (/** @type {ArrayBuffer} */ head) => String.fromCharCode(...new Uint8Array(head));
  return file
    .slice(0, 64)
    .arrayBuffer()
    .then(asText, () => null);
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
