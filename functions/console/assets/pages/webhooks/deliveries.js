// The log of webhook deliveries, with their attempts and redelivery.

import { call, sleep } from "../../api/client.js";
import { valuesOf } from "../../api/spec.js";
import { fill, h } from "../../parts/dom.js";
import { counted, duration, time } from "../../parts/format.js";
import { jobLink } from "../../parts/jobs.js";
import { dateFilters, filtered, paged, statusFilter, table } from "../../parts/lists.js";
import { empty } from "../../parts/states.js";
import { action, badge, buttons, code, report } from "../../parts/widgets.js";

/** @import { DeliveryAttempt, WebhookDelivery } from "restage-api" */

const TABLE = table("Event", "Destination", "Status", "Attempts", "Created", "Actions");

/** A delivery whose next attempt is further off than this is not waited for. */
const WATCHED_MS = 90_000;

/** @param {WebhookDelivery} delivery */
const pathOf = (delivery) => `/webhooks/deliveries/${delivery.delivery_id}`;

/**
 * Reads a delivery again, ever less often, while an attempt is near.
 * @param {WebhookDelivery} delivery
 * @param {(delivery: WebhookDelivery) => void} onUpdate
 * @param {AbortSignal} signal
 */
export async function watch(delivery, onUpdate, signal) {
  for (
    let pause = 400;
    Date.parse(delivery.next_attempt_at ?? "") < Date.now() + WATCHED_MS;
    pause = Math.min(pause * 1.5, 10_000)
  ) {
    await sleep(pause, signal);
    delivery = await call("GET", pathOf(delivery), { signal });
    onUpdate(delivery);
  }
  return delivery;
}

/** @param {DeliveryAttempt} attempt */
const attemptLine = ({ attempted_at, status_code, error, duration_ms }) =>
  h(
    "li",
    {},
    error ?? `Answered ${status_code ?? "OK"}`,
    h("small", {}, time(attempted_at), ` · ${duration(duration_ms)}`),
  );

/**
 * @param {WebhookDelivery} first
 * @param {AbortSignal} signal
 */
function row(first, signal) {
  const [status, count, attempts] = [h("div"), h("summary"), h("ol", { class: "attempts" })];
  let watching = new AbortController();

  /** @param {WebhookDelivery} delivery */
  function show(delivery) {
    const next = delivery.next_attempt_at && h("small", {}, "Next: ", time(delivery.next_attempt_at));
    fill(status, badge(delivery.status), next, delivery.failure_reason && h("small", {}, delivery.failure_reason));
    fill(count, counted(delivery.attempts.length, "attempt"));
    fill(attempts, delivery.attempts.map(attemptLine));
  }

  /** @param {WebhookDelivery} delivery */
  function track(delivery) {
    watching.abort();
    watching = new AbortController();
    show(delivery);
    watch(delivery, show, AbortSignal.any([signal, watching.signal])).catch(report);
  }

  track(first);
  return h(
    "tr",
    {},
    TABLE.cells(
      [
        first.job_id ? jobLink(first.job_id, first.event_type) : first.event_type,
        h("small", {}, code(first.delivery_id)),
      ],
      first.url ?? "EventBridge",
      status,
      h("details", {}, count, attempts),
      time(first.created_at),
      buttons(action("Redeliver", () => call("POST", `${pathOf(first)}/redeliver`).then(track))),
    ),
  );
}

/**
 * @param {import("../../api/spec.js").Spec} spec
 * @param {AbortSignal} signal
 */
export const deliveries = (spec, signal) =>
  filtered(
    { controls: [statusFilter(valuesOf(spec, "DeliveryStatus")), ...dateFilters()], signal },
    (query, signal, noMatch) =>
      paged({
        path: "/webhooks/deliveries",
        query,
        signal,
        frame: TABLE.frame,
        show: (/** @type {WebhookDelivery} */ delivery) => row(delivery, signal),
        none:
          noMatch ??
          empty("Nothing sent yet", "Each event sent in the last 30 days is listed here, with every attempt."),
      }),
  );
