// The console's frame, and which page the address stands for.

import { currentKey, isSandbox, keyIn, signIn, signOut } from "./api/session.js";
import { byId, fill, focus, h } from "./parts/dom.js";
import { empty, loading } from "./parts/states.js";
import { action, badge, pageHead } from "./parts/widgets.js";

/** @import { Visit } from "./parts/states.js" */
/** @typedef {() => Promise<{ render: (visit: Visit) => import("./parts/dom.js").Child }>} PageModule */

/** @type {{ path: string, title: string, inMenu?: boolean, load: PageModule }[]} */
const PAGES = [
  { path: "", title: "Gallery", inMenu: true, load: () => import("./pages/gallery.js") },
  { path: "styles", title: "Styles", inMenu: true, load: () => import("./pages/styles.js") },
  { path: "usage", title: "Usage", inMenu: true, load: () => import("./pages/usage.js") },
  { path: "ledger", title: "Ledger", inMenu: true, load: () => import("./pages/ledger.js") },
  { path: "webhooks", title: "Webhooks", inMenu: true, load: () => import("./pages/webhooks/index.js") },
  { path: "keys", title: "Keys", inMenu: true, load: () => import("./pages/keys.js") },
  { path: "requests", title: "Requests", inMenu: true, load: () => import("./pages/requests.js") },
  { path: "new", title: "Add photos", load: () => import("./pages/upload/index.js") },
  { path: "jobs", title: "Job", load: () => import("./pages/job/index.js") },
  { path: "listings", title: "Listing", load: () => import("./pages/listing/index.js") },
];

/** @type {(typeof PAGES)[number]} */
const SIGN_IN = { path: "", title: "Sign in", load: () => import("./pages/sign-in.js") };

let visit = new AbortController();

/** `restage serve` prints a link with the key in its fragment, which must not stay in the address. */
function takeKeyFromAddress() {
  if (!location.hash.startsWith("#key=")) return;
  const [key, previous] = [keyIn(location.hash), currentKey()];
  history.replaceState(null, "", location.pathname);
  if (!key) return signOut("The link did not hold a whole key.");
  signIn(key);
  if (previous && previous !== key) location.reload();
}

/**
 * @param {(typeof PAGES)[number] | undefined} current
 * @param {HTMLElement} main
 */
function masthead(current, main) {
  const links = PAGES.filter((page) => page.inMenu).map((page) =>
    h("a", { href: `#/${page.path}`, "aria-current": page === current && "page" }, page.title),
  );
  return h(
    "header",
    { class: "masthead" },
    action("Skip to content", () => focus(main), { class: "skip" }),
    h("a", { class: "brand", href: "#/" }, "Restage"),
    h("nav", { "aria-label": "Console" }, links, h("a", { href: "/docs" }, "API")),
    h(
      "div",
      { class: "masthead-end" },
      isSandbox() && badge("sandbox", "busy"),
      action("Sign out", () => signOut(), { class: "quiet" }),
      h("a", { class: "button primary", href: "#/new" }, "Add photos"),
    ),
  );
}

function show() {
  takeKeyFromAddress();
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const [, path = "", id = ""] = location.hash.split("?")[0].split("/");
  const page = currentKey() ? PAGES.find((page) => page.path === path) : SIGN_IN;
  const content = loading(async () => {
    if (!page)
      return [pageHead("Not found", null), empty("There is no such page", h("a", { href: "#/" }, "Go to the gallery"))];
    const { render } = await page.load();
    signal.throwIfAborted();
    return render({ id, signal });
  });
  const main = h("main", {}, content);
  document.title = `${page?.title ?? "Not found"} · Restage`;
  fill(byId("app"), page !== SIGN_IN && masthead(page, main), main);
  return main;
}

addEventListener("hashchange", () => {
  focus(show());
  scrollTo(0, 0);
});
show();
