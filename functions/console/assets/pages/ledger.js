// The ledger, and its export as CSV.

import { send } from "../api/client.js";
import { h, saveFile } from "../parts/dom.js";
import { money, time } from "../parts/format.js";
import { flowOf, jobLink } from "../parts/jobs.js";
import { dateFilters, filtered, paged, table } from "../parts/lists.js";
import { empty } from "../parts/states.js";
import { action, badge, pageHead } from "../parts/widgets.js";

const TABLE = table("Job", "Treatment", "Reference", "Time", "Amount");

/** @param {import("restage-api").BillingEvent} line */
const show = (line) =>
  h(
    "tr",
    {},
    TABLE.cells(
      h("code", {}, jobLink(line.job_id, line.job_id)),
      flowOf(line).name,
      line.reference,
      time(line.occurred_at),
      [
        !line.billable && badge(line.sandbox ? "sandbox" : "cached"),
        line.included && badge("included"),
        money(line.amount_usd),
      ],
    ),
  );

/** @param {import("../parts/states.js").Visit} visit */
export function render({ signal }) {
  /** @type {import("../api/client.js").Query} */
  let range = {};
  async function exportCsv() {
    const response = await send("GET", "/billing/events", { query: { ...range, format: "csv" } });
    saveFile(await response.blob(), "restage-ledger.csv");
  }
  return [
    pageHead("Ledger", "One line for each job that succeeded.", action("Export CSV", exportCsv)),
    // Billing periods are months of UTC, so a range of days here must be too.
    filtered({ controls: dateFilters(" (UTC)"), signal, utc: true }, (query, signal, noMatch) => {
      range = query;
      const none =
        noMatch ?? empty("No lines yet", "A job gets its line when it succeeds. Failed jobs are never billed.");
      return paged({ path: "/billing/events", query, signal, frame: TABLE.frame, show, none });
    }),
  ];
}
