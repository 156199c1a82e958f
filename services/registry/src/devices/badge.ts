import { badgeAfter } from "@belfry/content";
import type { InstallationDocument } from "@belfry/devices";

/** A change is asked for again only until its batch is first claimed, so few messages can come in between. */
const REMEMBERED_MESSAGES = 64;

/** Applies a message's change unless it has been applied, and returns the badge as it is now. */
export function applyBadge(
  installation: InstallationDocument | undefined,
  messageCode: string,
  change: string,
): string {
  const applied = installation?.badgeMessages ?? [];
  const badge = badgeAfter(installation?.badge ?? "", applied.includes(messageCode) ? "" : change);
  if (installation !== undefined && change !== "" && !applied.includes(messageCode)) {
    installation.badge = badge;
    installation.badgeMessages = [...applied, messageCode].slice(-REMEMBERED_MESSAGES);
  }
  return badge;
}
