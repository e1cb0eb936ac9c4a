// A list that the API gives: its filters, its pages, and its table.

import { call } from "../api/client.js";
import { fill, h } from "./dom.js";
import { field, options } from "./fields.js";
import { words } from "./format.js";
import { empty, loading } from "./states.js";
import { action } from "./widgets.js";

/** @import { Page, Query } from "../api/client.js" */
/** @import { Child } from "./dom.js" */

/**
 * @template T
 * @typedef {object} List
 * @property {string} path
 * @property {Query} [query]
 * @property {AbortSignal} signal
 * @property {() => { element: HTMLElement, slot: HTMLElement }} frame What holds the items, which go into `slot`.
 * @property {(item: T) => HTMLElement} show
 * @property {HTMLElement} none Shown if there are no items.
 */

/**
 * @template T
 * @param {List<T>} list
 */
export function paged({ path, query, signal, frame, show, none }) {
  /** @type {string | null | undefined} */
  let cursor;
  async function nextItems() {
    for (;;) {
      /** @type {Page<T>} */
      const page = await call("GET", path, { query: { limit: 24, ...query, cursor }, signal });
      cursor = page.next_cursor;
      // A filtered page may be empty and still have a next one.
      if (page.items.length > 0 || !cursor) return page.items.map(show);
    }
  }
  return loading(async () => {
    const first = await nextItems();
    if (first.length === 0) return none;
    const { element, slot } = frame();
    slot.append(...first);
    const more = h("div", { class: "more" });
    const button = action("Show more", async () => {
      slot.append(...(await nextItems()));
      if (!cursor) fill(more, h("small", {}, "That is all."));
    });
    return [element, cursor && fill(more, button)];
  });
}

/**
 * A table whose rows become labelled cards on a narrow screen.
 * @param {string[]} headings A column headed "Actions" is for buttons.
 */
export function table(...headings) {
  return {
    frame() {
      const slot = h("tbody");
      const head = h(
        "tr",
        {},
        headings.map((name) => h("th", { scope: "col", "data-label": name }, h("span", {}, name))),
      );
      return { element: h("table", {}, h("thead", {}, head), slot), slot };
    },
    /** @param {...Child} values */
    cells: (...values) => values.map((value, index) => h("td", { "data-label": headings[index] }, h("div", {}, value))),
  };
}

/** @param {string[]} statuses */
export const statusFilter = (statuses) =>
  field(
    "Status",
    h(
      "select",
      { name: "status" },
      options([["", "Any"]]),
      statuses.map((value) => h("option", { value }, words(value))),
    ),
  );

export const dateFilters = (zone = "") => [
  field(`From${zone}`, h("input", { type: "date", name: "from", max: "9998-12-31" })),
  field(`Through${zone}`, h("input", { type: "date", name: "through", max: "9998-12-31" })),
];

/**
 * The API's query for a set of filters. The last day is included, whereas the API's `to` is not.
 * @param {URLSearchParams} filters
 * @param {boolean} utc Whether days are those of UTC or of the browser.
 * @returns {Query}
 */
function queryOf(filters, utc) {
  const { from, through, ...rest } = Object.fromEntries(filters);
  /** @type {(date: string, clock: string) => string | null} */
  const at = (date, clock) => new Date(`${date}T${clock}${utc ? "Z" : ""}`).toJSON();
  return { ...rest, from: from && at(from, "00:00"), to: through && at(through, "24:00") };
}

/**
 * Filters above their results. They are kept in the address, so a filtered page can be reloaded or shared.
 * @param {{ controls: HTMLElement[], signal: AbortSignal, utc?: boolean }} filters
 * @param {(query: Query, signal: AbortSignal, noMatch?: HTMLElement) => Child} list Gets `noMatch` if a filter is set.
 */
export function filtered({ controls, signal, utc = false }, list) {
  const [page, saved] = location.hash.split("?");
  const bar = h(
    "form",
    { class: "filters", role: "search", onchange: apply, onsubmit: (event) => event.preventDefault() },
    controls,
  );
  const inputs = /** @type {HTMLInputElement[]} */ ([...bar.elements]);
  for (const input of inputs) input.value = new URLSearchParams(saved).get(input.name) ?? "";

  const results = h("div");
  let shown = new AbortController();
  function apply() {
    const filters = new URLSearchParams(
      inputs.filter((input) => input.value).map((input) => [input.name, input.value]),
    );
    history.replaceState(null, "", `${page || "#/"}${filters.size > 0 ? "?" : ""}${filters}`);
    shown.abort();
    shown = new AbortController();
    const noMatch = empty("Nothing matches", "No entry fits these filters.", action("Clear filters", clear));
    fill(
      results,
      list(queryOf(filters, utc), AbortSignal.any([signal, shown.signal]), filters.size > 0 ? noMatch : undefined),
    );
  }
  function clear() {
    bar.reset();
    apply();
  }
  apply();
  return h("div", {}, bar, results);
}
