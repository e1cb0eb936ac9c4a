// The exposures that a job merges.

import { call } from "../../api/client.js";
import { h } from "../../parts/dom.js";
import { frameNameOf, framesOf } from "../../parts/jobs.js";
import { badge } from "../../parts/widgets.js";

/** @import { Generation, SourceAsset } from "restage-api" */

/**
 * @param {Generation} job
 * @param {AbortSignal} signal
 */
export async function framesView(job, signal) {
  const frames = framesOf(job).map(async (id, index) => {
    /** @type {SourceAsset} */
    const { original_url } = await call("GET", `/source-assets/${id}`, { signal });
    const picture = original_url
      ? h("img", { src: original_url, alt: `Frame ${index + 1}`, loading: "lazy", decoding: "async" })
      : h("small", {}, "Erased or expired");
    const isOdd = job.failure?.code === "brackets_do_not_match" && job.failure.message.includes(id);
    return h(
      "li",
      {},
      h("div", { class: "cover" }, picture),
      h("small", {}, frameNameOf(job, id) ?? id),
      isOdd && badge("does not match", "bad"),
      job.status === "succeeded" && id === job.source_asset_id && badge("shown as the original"),
    );
  });
  return h("ul", { class: "job-frames", "aria-label": "Frames" }, await Promise.all(frames));
}
