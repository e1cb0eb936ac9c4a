// This period's usage: totals, a chart by day, and the organization's limits.

import { call, collect } from "../api/client.js";
import { h, withVariables } from "../parts/dom.js";
import { counted, money, utcDay, words } from "../parts/format.js";
import { empty, loading } from "../parts/states.js";
import { facts, notice, pageHead, section } from "../parts/widgets.js";

/** @import { BillingEvent, BillingPeriod, UsageSummary } from "restage-api" */

const DAY_MS = 86_400_000;

/**
 * @param {BillingPeriod} period
 * @param {BillingEvent[]} lines
 */
function countByDay(period, lines) {
  const start = Date.parse(period.start_at);
  const length = Math.round((Date.parse(period.end_at) - start) / DAY_MS);
  const days = Array.from({ length }, (_, index) => ({ at: start + index * DAY_MS, billed: 0, free: 0 }));
  for (const line of lines)
    days[Math.floor((Date.parse(line.occurred_at) - start) / DAY_MS)][line.billable ? "billed" : "free"]++;
  return days;
}

/** @param {ReturnType<typeof countByDay>} days */
function chart(days) {
  const busiest = Math.max(...days.map(({ billed, free }) => billed + free));
  // An even, round top, so that the middle line is a whole number too.
  const step = 2 * 10 ** Math.max(0, Math.floor(Math.log10(busiest / 2)));
  const top = Math.ceil(busiest / step) * step;
  const bars = days.map(({ at, billed, free }, index) => {
    const title = `${utcDay(at)}: ${billed} billable, ${free} free`;
    const bar = h(
      "div",
      { title, role: "img", "aria-label": title },
      h("i", { class: "free" }),
      h("i", { class: "billed" }),
      index % 7 === 0 && h("small", {}, utcDay(at)),
    );
    return withVariables(bar, { billed: billed / top, free: free / top });
  });
  return h(
    "figure",
    { class: "panel chart" },
    h(
      "div",
      { class: "axis", "aria-hidden": "true" },
      [top, top / 2, 0].map((count) => h("small", {}, count.toLocaleString())),
    ),
    h("div", { class: "bars" }, bars),
    h("figcaption", {}, h("i", { class: "billed" }), "Billable", h("i", { class: "free" }), "Free: cached or sandbox"),
  );
}

/**
 * @param {BillingPeriod} period
 * @param {AbortSignal} signal
 */
async function daily(period, signal) {
  const { items, next_cursor } = await collect("/billing/events", {
    query: { from: period.start_at, to: period.end_at },
    signal,
  });
  if (items.length === 0) return empty("Nothing this period", "Jobs are counted here as they succeed.");
  const partial = `The chart has only the latest ${counted(items.length, "job")}. The totals above are complete.`;
  return [next_cursor && notice(partial), chart(countByDay(period, items))];
}

/**
 * @param {string} name
 * @param {string} value
 * @param {string} note
 */
const total = (name, value, note) =>
  h("div", {}, h("dt", {}, name), h("dd", {}, h("strong", {}, value), h("small", {}, note)));

/** @param {import("../parts/states.js").Visit} visit */
export const render = ({ signal }) => [
  pageHead("Usage", "This calendar month, in UTC."),
  loading(async () => {
    /** @type {UsageSummary} */
    const { access, billing_period, usage, jobs, rate_limits } = await call("GET", "/usage/summary", { signal });
    const limits = Object.entries(rate_limits).map(
      ([name, size]) => /** @type {[string, string]} */ ([words(name), size.toLocaleString()]),
    );
    const outOf = (used = 0, most = 0) => `${used.toLocaleString()} of ${most.toLocaleString()}`;
    limits.push(
      ["Candidates ordered", outOf(usage.paid_candidates, usage.max_paid_candidates)],
      ["Megabytes stored", outOf(usage.stored_mb, usage.max_stored_mb)],
      ["Megabytes stored by test keys", outOf(usage.sandbox_stored_mb, usage.max_stored_mb)],
    );
    return h(
      "div",
      { class: "sections" },
      h(
        "dl",
        { class: "totals" },
        total(
          "Billable",
          usage.consumed.toLocaleString(),
          `${usage.remaining.toLocaleString()} of ${usage.included.toLocaleString()} included left`,
        ),
        total("Overage", money(usage.projected_overage_amount_usd), `${counted(usage.overage, "job")} past the plan`),
        total(
          "Succeeded",
          jobs.succeeded.toLocaleString(),
          `${counted(jobs.outputs_returned, "picture")}, ${jobs.cache_hit_count.toLocaleString()} cached`,
        ),
        total("Failed", jobs.failed.toLocaleString(), "Never billed"),
      ),
      section(
        "Succeeded jobs by day",
        loading(() => daily(billing_period, signal)),
      ),
      section("Limits", h("div", { class: "limits" }, facts([["Plan", access.plan], ...limits]))),
    );
  }),
];
