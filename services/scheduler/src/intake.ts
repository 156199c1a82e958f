import { randomBytes } from "node:crypto";
import { checkPayload } from "@belfry/channels";
import { checkEnum, checkLength, invalid, isRefusal } from "@belfry/contracts";
import { Lane } from "@belfry/contracts/common/v1/channel";
import {
  MessageType,
  MessageTypeSchema,
  type NotifyRequest,
  type NotifySegment,
} from "@belfry/contracts/messaging/v1/messaging";
import {
  type Audience,
  type AudienceService,
  SelectionSchema,
} from "@belfry/contracts/segmentation/v1/segmentation";
import { type Caller, type Client, type Host, isDuplicateKey } from "@belfry/runtime";
import { create, toBinary } from "@bufbuild/protobuf";
import { Binary } from "mongodb";
import { ContentDraft } from "./content.ts";
import type { MessageDocument, Messages } from "./messages.ts";
import type { Pump } from "./pump.ts";
import { readSchedule } from "./schedule.ts";

const MAX_REQUEST_ID_LENGTH = 256;

/** The scheduler that accepts a message starts it at once. Any other takes over after this long. */
const HEAD_START_MS = 10_000;

export function requestKeyOf(application: string, requestId: string): string | undefined {
  return requestId === "" ? undefined : `${application}/${requestId}`;
}

/** Checks notify requests and stores them, however they came in. */
export class Intake {
  constructor(
    private readonly host: Host,
    private readonly audiences: Client<typeof AudienceService>,
    private readonly messages: Messages,
    private readonly pump: Pump,
  ) {}

  /** Returns the message's code once it is stored. A repeated `request_id` gets the first request's. */
  async accept({ target, requestId }: NotifyRequest, caller: Caller, askedAt: number): Promise<string> {
    if (target.case === undefined) throw invalid("segment is required");
    const application = caller.require(target.value.application);
    const requestKey = requestKeyOf(application, checkLength("request_id", requestId, MAX_REQUEST_ID_LENGTH));
    try {
      const message = await this.#check(target.value, application, caller, askedAt);
      await this.messages.insert({ ...message, ...(requestKey && { requestId, requestKey }) });
      if (Number(message.startTime) <= this.host.clock.now()) void this.pump.pump(message._id, message);
      return message._id;
    } catch (error) {
      // A repeat gets the first result even if it would be refused today, as after its expiry time.
      const repeated = requestKey && (isDuplicateKey(error) || isRefusal(error));
      const first = repeated ? await this.messages.confirm(requestKey) : null;
      if (first === null) throw error;
      return first._id;
    }
  }

  async #check(
    request: NotifySegment,
    application: string,
    caller: Caller,
    askedAt: number,
  ): Promise<MessageDocument> {
    const { startTime, expireTime } = readSchedule(request.schedule, askedAt);
    const type = checkEnum("message_type", MessageTypeSchema, request.messageType || MessageType.MARKETING);
    const content = new ContentDraft(request.payload, request.dynamicContentPlaceholders);
    const platforms = checkPayload(request.payload, request.platforms);
    const { selection } = await this.audiences.resolveAudience({
      audience: { notation: notationOf(request), application, platforms },
      reach: caller.reach,
      valueNames: content.valueNames,
    });

    const now = this.host.clock.now();
    return {
      _id: newMessageCode(),
      applications: [application],
      lane: type === MessageType.TRANSACTIONAL ? Lane.TRANSACTIONAL : Lane.MARKETING,
      selection: new Binary(toBinary(SelectionSchema, create(SelectionSchema, selection))),
      content: new Binary(content.finish(selection?.valueTags ?? [])),
      createTime: new Date(now),
      startTime,
      expireTime,
      dueTime: Number(startTime) > now ? startTime : new Date(now + HEAD_START_MS),
    };
  }
}

function notationOf({ audience }: NotifySegment): Audience["notation"] {
  switch (audience.case) {
    case "expression":
      return audience;
    case "filterExpression":
      return { case: "tree", value: audience.value };
    case "code":
      return { case: "segment", value: audience.value };
    case "audienceJson":
      return { case: "json", value: JSON.stringify(audience.value) };
    default:
      throw invalid(
        'segment needs an expression, a code, a filter_expression or audience_json; A("<application>") means everyone',
      );
  }
}

function newMessageCode(): string {
  const hex = randomBytes(10).toString("hex").toUpperCase();
  return `${hex.slice(0, 4)}-${hex.slice(4, 12)}-${hex.slice(12)}`;
}
