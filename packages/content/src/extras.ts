import type { Platform } from "@belfry/contracts/common/v1/platform";
import type { Payload } from "@belfry/contracts/messaging/v1/payload";
import type { JsonObject } from "@bufbuild/protobuf";
import { once } from "./once.ts";
import { linkOf } from "./open-action.ts";
import { parseTemplate, type Template } from "./template.ts";

/**
 * What a payload adds to the content of any locale. Each is filled when it is first asked for, so a value that
 * is missing in one that the notification cannot carry skips nobody.
 */
export interface Extras {
  data?: () => JsonObject;
  /** What a tap opens, or "". */
  link?: () => string;
}

/** Undefined if there are none. A silent payload always has data, even if that is empty. */
export function extrasOf(payload: Payload, platform: Platform): Template<Extras> | undefined {
  const { customData = {}, silent } = payload;
  const hasData = silent || Object.keys(customData).length > 0;
  const link = linkOf(payload, platform);
  if (!hasData && link === undefined) return undefined;
  const data = parseTemplate(customData, undefined, "custom_data");
  return {
    variables: [...(data?.variables ?? []), ...(link?.variables ?? [])],
    fill: (values) => ({
      data: hasData ? once(() => data?.fill(values) ?? customData) : undefined,
      link: link && once(() => link.fill(values)),
    }),
  };
}

/** Finds out which extras a rendering leaves out: their names are those that stay in `unsent`. */
export function watchExtras({ data, link }: Extras): { watched: Extras; unsent: ReadonlySet<string> } {
  const unsent = new Set<string>();
  function watch<T>(name: string, extra: (() => T) | undefined): (() => T) | undefined {
    if (extra === undefined) return undefined;
    unsent.add(name);
    return () => {
      unsent.delete(name);
      return extra();
    };
  }
  return { watched: { data: watch("custom_data", data), link: watch("the open action", link) }, unsent };
}
