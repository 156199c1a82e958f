import { MessageType } from "@belfry/contracts/messaging/v1/request";
import type { JsonObject } from "@bufbuild/protobuf";
import { useEffect, useState } from "react";
import { attempt } from "../lib/attempt.ts";
import type { BlockName, WindowsKind } from "./blocks.ts";

/** A message as it is being written. Numbers and times are the texts of their fields. */
export interface Draft {
  blocks: BlockName[];
  windowsKind: WindowsKind;
  /** Form values by locale and block. They outlast a change of platform or kind. */
  content: Record<string, Partial<Record<BlockName, JsonObject>>>;
  /** Form values for the rest of the payload. */
  extras: JsonObject;
  audience: "everyone" | "segment" | "expression";
  segment: string;
  expression: string;
  when: "now" | "later" | "recurring";
  time: string;
  cron: string;
  byDeviceClock: boolean;
  expiryHours: string;
  type: MessageType;
  campaign: string;
  rate: string;
  capCount: string;
  capDays: string;
  testDevice: string;
}

export interface DraftProps {
  draft: Draft;
  change(fields: Partial<Draft>): void;
}

export const BLANK: Draft = {
  blocks: ["windows"],
  windowsKind: "toast",
  content: { default: {} },
  extras: {},
  audience: "everyone",
  segment: "",
  expression: "",
  when: "now",
  time: "",
  cron: "",
  byDeviceClock: false,
  expiryHours: "",
  type: MessageType.MARKETING,
  campaign: "",
  rate: "",
  capCount: "",
  capDays: "",
  testDevice: "",
};

const itemOf = (application: string): string => `belfry.draft.${application}`;

/** An application's draft, which lasts as long as the tab is signed in. */
export function useDraft(application: string): DraftProps {
  const [draft, setDraft] = useState<Draft>(() => ({
    ...BLANK,
    ...JSON.parse(sessionStorage.getItem(itemOf(application)) ?? "{}"),
  }));
  useEffect(() => {
    // A draft whose attachments are too large for the storage lasts only as long as the page.
    if (attempt(() => sessionStorage.setItem(itemOf(application), JSON.stringify(draft))).error)
      forgetDraft(application);
  }, [application, draft]);
  return { draft, change: (fields) => setDraft((old) => ({ ...old, ...fields })) };
}

export function forgetDraft(application: string): void {
  sessionStorage.removeItem(itemOf(application));
}
