// Writing a ZIP archive. Entries are stored as they are, since pictures are compressed already.

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
  return value;
});

const VERSION = 20;
/** Info-ZIP's unzip reads the names of an archive made on DOS in a code page, whatever the UTF-8 flag says. */
const MADE_ON_UNIX = (3 << 8) | VERSION;
const UTF8_NAMES = 1 << 11;
const READABLE_FILE = 0o100644 * 2 ** 16;

/** Offsets have 32 bits, and the highest value stands for ZIP64. */
const MAX_BYTES = 0xfffffffe;

/** @param {Blob} blob */
async function crc32(blob) {
  const bytes = new Uint8Array(await blob.arrayBuffer());
  let crc = -1;
  for (let index = 0; index < bytes.length; index++) crc = CRC_TABLE[(crc ^ bytes[index]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/**
 * @param {2 | 4} width
 * @returns {(...values: number[]) => number[]} The values' bytes, the lowest first.
 */
const littleEndian =
  (width) =>
  (...values) =>
    values.flatMap((value) => Array.from({ length: width }, (_, index) => (value >>> (8 * index)) & 255));
const [u16, u32] = [littleEndian(2), littleEndian(4)];

/** @param {Date} date In local time, to two seconds. */
const dosTime = (date) =>
  u16(
    (date.getHours() << 11) | (date.getMinutes() << 5) | (date.getSeconds() >> 1),
    ((date.getFullYear() - 1980) << 9) | ((date.getMonth() + 1) << 5) | date.getDate(),
  );

/**
 * The archive refers to the files' blobs, so only one of them is in the page's memory at a time.
 * @param {File[]} files
 */
export async function zip(files) {
  /** @type {BlobPart[]} */
  const entries = [];
  const directory = [];
  let offset = 0;
  for (const file of files) {
    const name = new TextEncoder().encode(file.name);
    const description = [
      ...u16(VERSION, UTF8_NAMES, 0), // 0 is the method "stored".
      ...dosTime(new Date(file.lastModified)),
      ...u32(await crc32(file), file.size, file.size),
      ...u16(name.length, 0), // No extra field.
    ];
    const header = Uint8Array.of(...u32(0x04034b50), ...description, ...name);
    entries.push(header, file);
    directory.push(
      ...u32(0x02014b50),
      ...u16(MADE_ON_UNIX),
      ...description,
      ...u16(0, 0, 0), // No comment, the first disk, and not text.
      ...u32(READABLE_FILE, offset),
      ...name,
    );
    offset += header.length + file.size;
    if (offset > MAX_BYTES) throw new Error("The pictures are over 4 GB, too much for one ZIP. Download them singly.");
  }
  const end = [
    ...u32(0x06054b50),
    ...u16(0, 0, files.length, files.length), // The first and only disk.
    ...u32(directory.length, offset),
    ...u16(0), // No comment.
  ];
  return new Blob([...entries, Uint8Array.from(directory), Uint8Array.from(end)], { type: "application/zip" });
}
