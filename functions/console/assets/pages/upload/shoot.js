// The files that were added, as sets and singles: sorted by the service, and then as the user likes.

import { call } from "../../api/client.js";
import { focus, h } from "../../parts/dom.js";
import { messageOf } from "../../parts/states.js";
import { Photo } from "./photo.js";
import { UploadRow } from "./row.js";
import { twinsByName } from "./twins.js";

/** @typedef {{ source_asset_id: string, raw_source_asset_id: string }} Twin */
/** @typedef {{ source_asset_ids: string[], twins?: Twin[] }} Group */

/** The API's limits. */
const MAX_FRAMES = 9;
const MAX_SORTED = 450;

/** @param {Group} group */
const membersOf = ({ source_asset_ids, twins = [] }) => [...source_asset_ids, ...twins.map((it) => it.source_asset_id)];

/**
 * Sources in groups, each darkest first, with the twins of its RAW files.
 * @param {string[]} ids In the order of their files' names.
 */
async function groupsOf(ids) {
  /** @type {Group[]} */
  const settled = [];
  while (ids.length > 0) {
    const body = { source_asset_ids: ids.slice(0, MAX_SORTED) };
    /** @type {{ groups: Group[] }} */
    const { groups } = await call("POST", "/source-assets/groups", { body, onLimit() {} });
    // A group at the end of a full request may go on past it, so it is asked about again with the rest.
    const edge = ids.length > MAX_SORTED ? body.source_asset_ids.slice(1 - MAX_FRAMES) : [];
    const whole = groups.filter((group) => !membersOf(group).some((id) => edge.includes(id)));
    settled.push(...whole);
    const done = new Set(whole.flatMap(membersOf));
    ids = ids.filter((id) => !done.has(id));
  }
  return settled;
}

export class Shoot {
  list = h("ul", { class: "uploads" });
  sortProblem = "";
  /** Whether the chosen treatment is one that a model does. */
  isStaging = false;
  /** @type {UploadRow[]} */
  #rows = [];
  #sorted = Promise.resolve();
  #sorts = 0;
  /** @type {Set<Promise<void>>} One for each row whose areas are being marked. */
  #markings = new Set();
  #isStale = false;
  #listeners;

  /**
   * @param {[string, string][]} rooms
   * @param {{ onChange: () => void, onSkip: (reason: string) => void }} listeners
   */
  constructor(rooms, listeners) {
    this.rooms = rooms;
    this.#listeners = listeners;
  }

  get waiting() {
    return this.#rows.filter((row) => row.isWaiting);
  }

  get isSorting() {
    return this.#sorts > 0;
  }

  /** @param {File[]} files */
  add(files) {
    const rows = files.map((file) => new UploadRow([new Photo(file)], this));
    this.#rows.push(...rows);
    this.list.append(...rows.map(({ element }) => element));
    // A lone photo has nothing to be sorted with, and is sent only when it is started.
    if (rows.length > 0 && this.waiting.length > 1) this.#send("unsent");
  }

  sendAgain() {
    this.#send("interrupted");
  }

  /** @param {Photo["state"]} state */
  #send(state) {
    for (const photo of this.waiting.flatMap((row) => row.photos)) if (photo.state === state) photo.send();
    this.sort();
  }

  sort() {
    this.#sorts++;
    this.sortProblem = "";
    this.changed();
    this.#sorted = this.#sorted
      .then(() => this.#sortOnce())
      .catch((error) => void (this.sortProblem = messageOf(error)))
      .finally(() => {
        this.#sorts--;
        this.changed();
      });
  }

  async #sortOnce() {
    await Promise.all(this.waiting.flatMap((row) => row.photos.map(({ sent }) => sent)));
    // A later sort has more files to go by.
    if (this.#sorts > 1) return;
    const sortable = () => this.waiting.filter((row) => !row.isArranged && row.sourceIds.length > 0);
    const photos = () => sortable().flatMap((row) => row.photos);
    const pairs = twinsByName(photos());
    const others = photos().filter((photo) => !pairs.some(([twin]) => twin === photo));
    const ids = [...new Set(others.map(({ sourceId }) => sourceId))];
    const groups = ids.length > 1 ? await groupsOf(ids) : [];
    while (this.#markings.size > 0) await Promise.allSettled(this.#markings);
    for (const { source_asset_id, raw_source_asset_id } of groups.flatMap(({ twins }) => twins ?? [])) {
      const raw = others.find(({ sourceId }) => sourceId === raw_source_asset_id);
      for (const twin of others) if (raw && twin.sourceId === source_asset_id) pairs.push([twin, raw]);
    }
    for (const [twin, raw] of pairs) {
      const row = sortable().find((row) => row.photos.includes(twin));
      if (row && !raw.isRemoved) this.#leaveOut(row, twin, raw);
    }
    for (const { source_asset_ids: group } of groups) {
      // The user may have changed the rows meanwhile.
      const rows = sortable().filter((row) => row.sourceIds.some((id) => group.includes(id)));
      if (group.length > 1 && rows.length > 1) this.#gather(rows, group);
    }
  }

  /**
   * A camera corrects and may crop its JPEG, so areas that were marked on that would miss on the RAW file.
   * @param {UploadRow} row
   * @param {Photo} twin
   * @param {Photo} raw
   */
  #leaveOut(row, twin, raw) {
    const same = `${twin.file.name} is the same photo as ${raw.file.name}`;
    if (twin.regions.length > 0) return this.#listeners.onSkip(`${same}, but has marked areas. Remove one of them.`);
    this.#listeners.onSkip(`${same}, which is used instead.`);
    const rest = row.photos.filter((photo) => photo !== twin);
    this.#replace([row], rest.length > 0 ? [rest] : []);
  }

  /**
   * @param {UploadRow[]} rows
   * @param {string[]} group
   */
  #gather(rows, group) {
    const photos = rows.flatMap((row) => row.photos);
    const frames = group.flatMap((id) => photos.find(({ sourceId }) => sourceId === id) ?? []);
    const others = photos.filter(({ sourceId }) => !group.includes(sourceId));
    for (const photo of photos) {
      const first = frames.find((frame) => frame !== photo && frame.sourceId === photo.sourceId);
      if (!first) continue;
      first.regions = [...first.regions, ...photo.regions];
      this.#listeners.onSkip(`${photo.file.name} is a copy of ${first.file.name}, which is in a set.`);
    }
    this.#replace(rows, [frames, ...others.map((photo) => [photo])]);
  }

  /**
   * Holds back sorting and starting, which would go on without the areas that are being drawn.
   * @param {Promise<void>} marking
   */
  waitFor(marking) {
    this.#markings.add(marking);
    return marking.finally(() => this.#markings.delete(marking));
  }

  /** The rows to start, once they are sorted and marked. It throws unless they are the rows that the user saw. */
  async approved() {
    const [seen, knownProblem] = [this.waiting, this.sortProblem];
    while (this.isSorting || this.#markings.size > 0) await Promise.allSettled([this.#sorted, ...this.#markings]);
    const rows = this.waiting;
    if (rows.length === 0) throw new Error("Add a photo first.");
    const unsent = rows.find((row) => row.photos[0].state === "interrupted");
    if (unsent) throw new Error(`${unsent.name} could not be sent. Try it again, or remove it.`);
    if (this.sortProblem && !knownProblem)
      throw new Error(
        "Nothing has started, since the files could not be sorted. Sort again, or start them as they are.",
      );
    if (rows.some((row) => !seen.includes(row)))
      throw new Error("Nothing has started yet. Check the sets and singles, then press Start again.");
    return rows;
  }

  /** @param {UploadRow} row */
  remove(row) {
    for (const photo of row.photos) photo.isRemoved = true;
    const next = this.#rows[this.#rows.indexOf(row) + 1];
    this.#replace([row], []);
    focus(next?.element ?? this.list);
  }

  /** @param {UploadRow} row */
  split(row) {
    this.#arrange(
      [row],
      row.photos.map((photo) => [photo]),
    );
  }

  splitAll() {
    for (const row of this.waiting.reverse()) if (row.isSet) this.split(row);
  }

  /**
   * @param {UploadRow} row
   * @param {Photo} photo
   */
  takeOut(row, photo) {
    this.#arrange([row], [row.photos.filter((other) => other !== photo), [photo]]);
  }

  joinTicked() {
    const rows = this.#ticked();
    const ids = rows.flatMap((row) => row.sourceIds);
    if (ids.length > MAX_FRAMES)
      throw new Error(`A set has at most ${MAX_FRAMES} frames, and these are ${ids.length}.`);
    if (new Set(ids).size < ids.length) throw new Error("Two of these are the same file. Remove one of them first.");
    this.#arrange(rows, [rows.flatMap((row) => row.photos)]);
  }

  /** Redraws what depends on all the rows, once however many of them changed. */
  changed() {
    if (this.#isStale) return;
    this.#isStale = true;
    queueMicrotask(() => {
      this.#isStale = false;
      const ticked = this.#ticked();
      for (const row of this.waiting) row.join.hidden = ticked.length < 2 || !ticked.includes(row);
      this.#listeners.onChange();
    });
  }

  #ticked() {
    return this.waiting.filter((row) => row.tick.checked);
  }

  /**
   * @param {UploadRow[]} old
   * @param {Photo[][]} groups
   */
  #arrange(old, groups) {
    const rows = this.#replace(old, groups);
    for (const row of rows) row.isArranged = true;
    rows[0].tick.focus();
  }

  /**
   * Puts new rows where the first of the old ones was.
   * @param {UploadRow[]} old
   * @param {Photo[][]} groups
   */
  #replace(old, groups) {
    const rows = groups.map((photos) => new UploadRow(photos, this));
    const room = old.find((row) => row.room.value)?.room.value ?? "";
    for (const row of rows) row.room.value = room;
    old[0].element.before(...rows.map(({ element }) => element));
    for (const { element } of old) element.remove();
    this.#rows = this.#rows.flatMap((row) => (row === old[0] ? rows : old.includes(row) ? [] : row));
    this.changed();
    return rows;
  }
}
