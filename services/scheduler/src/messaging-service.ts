import { checkRequired, invalid, notFound, readPage, timestampOf } from "@belfry/contracts";
import {
  type Message,
  MessageSchema,
  MessageState,
  type MessagingService,
} from "@belfry/contracts/messaging/v1/messaging";
import type { Clock, Handlers } from "@belfry/runtime";
import { create } from "@bufbuild/protobuf";
import { timestampFromDate } from "@bufbuild/protobuf/wkt";
import { type Intake, requestKeyOf } from "./intake.ts";
import type { Ledger } from "./ledger.ts";
import type { MessageSummary, Messages } from "./messages.ts";

export function messagingHandlers(
  clock: Clock,
  intake: Intake,
  messages: Messages,
  ledger: Ledger,
): Handlers<typeof MessagingService> {
  async function describe(summaries: MessageSummary[]): Promise<Message[]> {
    const unfinished = summaries.filter(({ finishTime }) => finishTime === undefined).map(({ _id }) => _id);
    const progress = unfinished.length > 0 ? await ledger.progress(unfinished) : undefined;
    return summaries.map((message) => {
      const live = progress?.get(message._id);
      return create(MessageSchema, {
        code: message._id,
        applications: message.applications,
        lane: message.lane,
        state: stateOf(message, clock.now()),
        ...(message.totals ?? live?.totals),
        holdReason: live?.holdReason,
        problem: message.problem,
        requestId: message.requestId,
        createTime: timestampFromDate(message.createTime),
        startTime: timestampFromDate(message.startTime),
        expireTime: timestampFromDate(message.expireTime),
        finishTime: timestampOf(message.finishTime),
      });
    });
  }

  return {
    async notify(request, { caller }) {
      return { result: { messageCode: await intake.accept(request, caller, clock.now()) } };
    },

    async getMessage({ code }, { caller }) {
      const summary = await messages.summary(checkRequired("code", code, 64).toUpperCase());
      if (summary === null) throw notFound("message", code);
      for (const application of summary.applications) caller.require(application);
      const [message] = await describe([summary]);
      return { message };
    },

    async listMessages(request, { caller }) {
      const application = caller.require(request.application);
      const filter = { applications: application, requestKey: requestKeyOf(application, request.requestId) };
      const { items, nextPageToken } = await readPage(
        request,
        async (after, limit) => {
          const before = after === "" ? null : await messages.summary(after);
          if (after !== "" && before === null) throw invalid("page_token is not one that was handed out");
          return messages.list(filter, before, limit);
        },
        ({ _id }) => _id,
      );
      return { messages: await describe(items), nextPageToken };
    },
  };
}

function stateOf({ finishTime, startTime }: MessageSummary, now: number): MessageState {
  if (finishTime !== undefined) return MessageState.DONE;
  return now < Number(startTime) ? MessageState.SCHEDULED : MessageState.SENDING;
}
