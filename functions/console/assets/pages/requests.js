// The log of writes and failed calls.

import { h } from "../parts/dom.js";
import { duration, time } from "../parts/format.js";
import { dateFilters, filtered, paged, table } from "../parts/lists.js";
import { empty } from "../parts/states.js";
import { badge, code, pageHead } from "../parts/widgets.js";

const TABLE = table("Request", "Answer", "Took", "Key", "Time");

/** @param {import("restage-api").LoggedRequest} request */
const show = (request) =>
  h(
    "tr",
    {},
    TABLE.cells(
      [code(`${request.method} ${request.path}`), h("small", {}, code(request.request_id))],
      [badge(String(request.status), request.status < 400 ? "good" : "bad"), h("small", {}, request.error_code)],
      duration(request.duration_ms),
      [code(request.key_id), h("small", {}, request.ip)],
      time(request.created_at),
    ),
  );

/** @param {import("../parts/states.js").Visit} visit */
export const render = ({ signal }) => [
  pageHead("Requests", "Thirty days of writes and failed calls. Bodies and secrets are never kept."),
  filtered(
    { controls: dateFilters(), signal },
    (query, signal, none = empty("No requests yet", "Reads that succeed are not logged.")) =>
      paged({ path: "/requests", query, signal, frame: TABLE.frame, show, none }),
  ),
];
