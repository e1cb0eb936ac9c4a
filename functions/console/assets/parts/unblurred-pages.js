// Telling of other jobs' public pages that show what a job blurs.

import { ask } from "./dialog.js";
import { fill, h } from "./dom.js";
import { counted } from "./format.js";
import { UNSEARCHED, blursOf, jobsOfPhoto, pageList, takeDownAll, unblurred } from "./public-pages.js";
import { isAbort, messageOf } from "./states.js";
import { action } from "./widgets.js";

/**
 * Empty unless there is something to say.
 * @param {import("restage-api").Generation} job One whose photo has been ingested.
 * @param {AbortSignal} [signal]
 */
export function unblurredPages(job, signal) {
  const element = h("div", { class: "unblurred", role: "status" });
  /** @param {...import("./dom.js").Child} content */
  const say = (...content) => fill(element, h("div", { class: "notice pages" }, ...content));

  async function search() {
    try {
      const { jobs, isWhole } = await jobsOfPhoto(job.job_id, signal);
      const pages = unblurred(jobs, job.regions);
      if (pages.length > 0) offer(pages, isWhole);
      else fill(element, !isWhole && h("small", {}, UNSEARCHED));
    } catch (error) {
      if (isAbort(error)) return;
      const problem = `Other jobs of this photo could not be searched for public pages. ${messageOf(error)}`;
      say(h("p", {}, problem), action("Search again", search));
    }
  }

  /**
   * @param {import("restage-api").Generation[]} pages
   * @param {boolean} isWhole
   */
  function offer(pages, isWhole) {
    const count = counted(pages.length, "public page");
    const confirm = () =>
      ask(
        { title: `Take down ${count}?`, verb: "Take down", danger: true, submit: () => takeDownAll(pages) },
        h("p", {}, "Each link and any printed QR code stop working at once, for good."),
      ).then(search);
    say(
      h("strong", {}, `What this job blurs can still be seen on ${count}.`),
      pageList(pages),
      !isWhole && h("small", {}, UNSEARCHED),
      action(`Take down ${count}`, confirm),
    );
  }

  if (blursOf(job.regions).length > 0) search();
  return element;
}
