import { setTimeout as sleep } from "node:timers/promises";
import { enumName } from "@belfry/contracts";
import { type Message, MessageState, MessageStateSchema } from "@belfry/contracts/messaging/v1/messaging";
import type { Api } from "./api.ts";
import { Patience } from "./patience.ts";

const LOOK_MS = 200;

/** Reads a message again and again, and gives it when it is done. */
export async function untilDone(
  api: Api,
  code: string,
  onProgress: (message: Message) => void,
): Promise<Message> {
  const patience = new Patience();
  for (;;) {
    const response = await api.messaging.getMessage({ code }).catch((error) => patience.bear(error));
    if (response?.message === undefined) continue;
    patience.answered();
    if (response.message.state === MessageState.DONE) return response.message;
    onProgress(response.message);
    await sleep(LOOK_MS);
  }
}

export function progressText({
  state,
  targeted,
  accepted,
  dropped,
  failed,
  skipped,
  holdReason,
}: Message): string {
  const counts = Object.entries({ targeted, accepted, dropped, failed, skipped }).map(
    ([name, count]) => `${count} ${name}`,
  );
  return `${enumName(MessageStateSchema, state)}: ${counts.join(", ")}${holdReason && `; held by ${holdReason}`}`;
}

/** Shows progress on standard error: in one line on a terminal, and else in a line every two seconds if there is news. */
export async function watch(api: Api, code: string): Promise<Message> {
  const { stderr } = process;
  let shown = { text: "", time: Number.NEGATIVE_INFINITY };
  try {
    return await untilDone(api, code, (message) => {
      const text = progressText(message);
      if (text === shown.text || (!stderr.isTTY && performance.now() < shown.time + 2000)) return;
      shown = { text, time: performance.now() };
      stderr.write(stderr.isTTY ? `\r\x1b[K${text.slice(0, (stderr.columns || 80) - 1)}` : `${text}\n`);
    });
  } finally {
    if (stderr.isTTY) stderr.write("\r\x1b[K");
  }
}
