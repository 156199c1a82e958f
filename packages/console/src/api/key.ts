// The API key of this tab. It is kept in sessionStorage, so it ends with the tab.
import { createStore } from "../lib/store.ts";

const ITEM = "belfry.key";

export const session = createStore<{ key?: string; refusal?: string }>({
  key: sessionStorage.getItem(ITEM) ?? undefined,
});

export function signIn(key: string): void {
  if (!/^[\x21-\x7e]{1,256}$/.test(key)) {
    signOut("that is not an API key");
  } else if (key !== session.get().key) {
    sessionStorage.clear();
    sessionStorage.setItem(ITEM, key);
    session.set({ key });
  }
}

/** Drafts go with the key. */
export function signOut(refusal?: string): void {
  sessionStorage.clear();
  session.set({ refusal });
}

/** `#key=KEY` signs in. A fragment never reaches a server, and it is taken out of the address at once. */
export function watchAddressForKey(): void {
  function take(): void {
    const key = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("key");
    if (key === null) return;
    history.replaceState(history.state, "", location.pathname + location.search);
    signIn(key);
  }
  take();
  addEventListener("hashchange", take);
}
