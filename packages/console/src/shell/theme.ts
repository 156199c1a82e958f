import { createStore } from "../lib/store.ts";

export type Theme = "light" | "dark";

const ITEM = "belfry.theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = (): Theme => (systemIsDark.matches ? "dark" : "light");

export const theme = createStore<Theme>("light");

function apply(): void {
  const chosen = localStorage.getItem(ITEM);
  const current = chosen === "light" || chosen === "dark" ? chosen : systemTheme();
  document.documentElement.dataset.theme = current;
  theme.set(current);
}

export function startTheme(): void {
  apply();
  systemIsDark.addEventListener("change", apply);
}

/** Choosing the system's own theme goes back to following the system. */
export function chooseTheme(chosen: Theme): void {
  if (chosen === systemTheme()) localStorage.removeItem(ITEM);
  else localStorage.setItem(ITEM, chosen);
  apply();
}
