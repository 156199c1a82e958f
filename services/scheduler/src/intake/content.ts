import { checkPayload } from "@belfry/channels";
import { draftValues, type Variable } from "@belfry/content";
import { checkCount, invalid, nameKey, quote } from "@belfry/contracts";
import type { Platform } from "@belfry/contracts/common/v1/platform";
import { type MessageContent, MessageContentSchema } from "@belfry/contracts/dispatch/v1/dispatch";
import type { Submission } from "@belfry/contracts/messaging/v1/request";
import type { Tag } from "@belfry/contracts/registry/v1/tag";
import { create, toBinary } from "@bufbuild/protobuf";

/** The content rides in every batch, beside a page of recipients. */
const MAX_CONTENT_BYTES = 256 * 1024;
const MAX_VALUE_NAMES = 100;

/** A message's content while it is being accepted, before it is known which of its placeholders name tags. */
export class ContentDraft {
  readonly #content: MessageContent;
  readonly #variables: Variable[];
  /** The names that must come from each device's tags. */
  readonly valueNames: string[];

  /** The platforms that it goes to. */
  readonly platforms: Platform[];
  /** What the request asks for and will not get. */
  readonly warnings: string[];

  constructor(submission: Submission) {
    const { payload, dynamicContentPlaceholders: placeholders, templateBindings: bindings } = submission;
    this.#content = create(MessageContentSchema, { payload, placeholders, bindings });
    const { length } = toBinary(MessageContentSchema, this.#content);
    if (length > MAX_CONTENT_BYTES)
      throw invalid(`the payload has ${length} bytes; the limit is ${MAX_CONTENT_BYTES}`);

    const given = draftValues(this.#content);
    const { platforms, variables, warnings } = checkPayload(payload, submission.platforms, given);
    this.platforms = platforms;
    this.warnings = warnings;
    this.#variables = variables.filter(({ name }) => given.get(nameKey(name)) === undefined);
    this.valueNames = [...new Set(this.#variables.map(({ name }) => nameKey(name)))];
    checkCount("the list of tags in placeholders and Liquid", this.valueNames, MAX_VALUE_NAMES);
  }

  /**
   * The content as it is stored. A placeholder that would make every device be skipped is refused, and a Liquid
   * variable that no device can have adds a warning.
   */
  finish(valueTags: Tag[]): Uint8Array {
    const valueNames = valueTags.map(({ name }) => nameKey(name));
    for (const { name, need } of this.#variables) {
      if (need === "optional" || valueNames.includes(nameKey(name))) continue;
      if (need === "required") {
        throw invalid(
          `the placeholder for ${quote(name)} names no tag, and has neither a default nor a given value`,
        );
      }
      this.warnings.push(`the Liquid variable ${quote(name)} names no tag and no binding, so it is nil`);
    }
    return toBinary(MessageContentSchema, { ...this.#content, valueNames });
  }
}
