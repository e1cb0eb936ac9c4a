// The key that this tab is signed in with. It is gone when the tab closes.

const KEY = "restage.key";
const REASON = "restage.signed-out";

export const currentKey = () => sessionStorage.getItem(KEY);

export const isSandbox = () => currentKey()?.startsWith("kat_test_") === true;

/** The public part of the key, as the list of keys shows it. */
export const currentKeyId = () =>
  currentKey()
    ?.replace(/^kat_(live|test)_/, "")
    .split(".")[0];

/**
 * The key within whatever was pasted: a bare key, a header, a line of `.env` or a sign-in link.
 * @param {string} text
 */
export const keyIn = (text) => /kat_(live|test)_[\w-]+\.[\w-]+/.exec(text)?.[0];

/** @param {string} key */
export function signIn(key) {
  sessionStorage.setItem(KEY, key);
}

/**
 * Reloads, so that nothing fetched with the key stays in memory.
 * @param {string} [reason] For the sign-in page to show.
 */
export function signOut(reason = "") {
  sessionStorage.removeItem(KEY);
  sessionStorage.setItem(REASON, reason);
  location.reload();
}

export function takeSignOutReason() {
  const reason = sessionStorage.getItem(REASON);
  sessionStorage.removeItem(REASON);
  return reason;
}
