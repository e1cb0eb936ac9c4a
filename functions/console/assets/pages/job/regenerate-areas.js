// The areas of a regenerate, and its offer to take down the public pages that lack their blurs.

import { fill, h } from "../../parts/dom.js";
import { choice } from "../../parts/fields.js";
import { counted } from "../../parts/format.js";
import { fetchOriginal, sourcesOf, titleOf } from "../../parts/jobs.js";
import { UNSEARCHED, blursOf, holds, pageList, unblurred } from "../../parts/public-pages.js";
import { markAreas, summaryOfRegions } from "../../parts/region-dialog.js";
import { messageOf } from "../../parts/states.js";
import { action } from "../../parts/widgets.js";

/** @import { Generation, Region } from "restage-api" */
/** @import { Found } from "../../parts/public-pages.js" */

/**
 * The blurs of the photo's later jobs, and of those with the same first job. A new job is how a blur is taken back.
 * @param {Found} found
 */
function blursToKeep({ job, jobs }) {
  /** @type {(of: Generation) => Generation} */
  const first = (of) => {
    const parent = jobs.find(({ job_id }) => job_id === of.parent_job_id);
    return parent ? first(parent) : of;
  };
  return jobs
    .filter((other) => first(other) === first(job) || Date.parse(other.created_at) > Date.parse(job.created_at))
    .flatMap((other) => blursOf(other.regions));
}

export class Areas {
  isMarking = false;
  /** @type {Generation[]} The jobs whose pages the offer names. */
  pages = [];
  #found;
  #onChange;
  /** @type {Region[]} Every area that was ever filled in, so that one which the user removed does not come back. */
  #offered;
  #summary = h("small", { role: "status" });
  #offer = h("div", { role: "status" });
  #pages = h("div");
  #choice = choice(
    "Take down the unblurred pages",
    { name: "take_down", checked: true },
    "These public pages show what you blur. Their links and QR codes would stop working for good.",
  );
  elements = [
    h(
      "div",
      { class: "tally" },
      this.#summary,
      action("Mark areas", () => this.#mark()),
    ),
    this.#offer,
  ];

  /**
   * @param {Found} found
   * @param {() => void} onChange
   */
  constructor(found, onChange) {
    this.#onChange = onChange;
    this.#found = found;
    this.regions = this.#offered = found.job.regions ?? [];
    /** The service adds the parent's blurs itself, even one that it would no longer accept. */
    this.fixed = blursOf(this.regions);
    this.update(found);
  }

  get toSend() {
    return this.regions.filter((region) => !this.fixed.includes(region));
  }

  /**
   * @param {Found} found
   * @returns {boolean} Whether there is now a blur or a page that was not shown before.
   */
  update(found) {
    const [{ length }, shown] = [this.regions, this.pages.map(({ job_id }) => job_id)];
    this.#found = found;
    for (const blur of blursToKeep(found)) {
      if (holds([...this.#offered, ...this.regions], blur)) continue;
      this.#offered = [...this.#offered, blur];
      this.regions = [...this.regions, blur];
    }
    this.#show();
    return this.regions.length > length || this.pages.some(({ job_id }) => !shown.includes(job_id));
  }

  #show() {
    const { jobs, isWhole } = this.#found;
    const kept = blursOf(this.toSend).filter((blur) => this.#offered.includes(blur)).length;
    const origin = kept > 0 && `, with ${counted(kept, "blur")} from other jobs of this photo`;
    fill(this.#summary, summaryOfRegions(this.regions), origin);
    this.pages = unblurred(jobs, this.regions);
    fill(this.#pages, pageList(this.pages));
    fill(
      this.#offer,
      this.pages.length > 0 && h("div", { class: "notice pages" }, this.#choice, this.#pages),
      !isWhole && blursOf(this.regions).length > 0 && h("small", {}, UNSEARCHED),
    );
    this.#onChange();
  }

  async #mark() {
    const { job } = this.#found;
    this.isMarking = true;
    try {
      const sources = sourcesOf(job);
      const file = await fetchOriginal(sources[sources.length >> 1]);
      const given = { regions: this.regions, fixed: this.fixed, isStaging: job.workflow === "staging" };
      this.regions = (await markAreas(titleOf(job), file, given)) ?? this.regions;
      this.#show();
      this.#offer.scrollIntoView({ block: "nearest" });
    } catch (error) {
      fill(this.#summary, messageOf(error));
    }
    this.isMarking = false;
  }
}
