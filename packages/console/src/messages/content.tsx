import { MessagingService } from "@belfry/contracts/messaging/v1/messaging";
import { type Payload, PayloadSchema } from "@belfry/contracts/messaging/v1/payload";
import { toJsonString } from "@bufbuild/protobuf";
import { useQuery } from "@connectrpc/connect-query";
import { type ReactNode, useState } from "react";
import { BLOCK_NAMES } from "../compose/blocks.ts";
import { BlockPicture } from "../pictures/block-picture.tsx";
import { Choice } from "../ui/fields.tsx";
import { Card } from "../ui/page.tsx";
import { Loaded } from "../ui/states.tsx";

/** What a message says. */
export function Content({ code }: { code: string }): ReactNode {
  const query = useQuery(
    MessagingService.method.getMessage,
    { code, includePayload: true },
    { staleTime: 60_000 },
  );
  return (
    <Card title="Content">
      <Loaded query={query}>{({ payload }) => payload && <Locales payload={payload} />}</Loaded>
    </Card>
  );
}

function Locales({ payload }: { payload: Payload }): ReactNode {
  const byLocale = payload.content?.localizedContent ?? {};
  const locales = Object.keys(byLocale).sort((a, b) => Number(b === "default") - Number(a === "default"));
  const [locale, setLocale] = useState(locales[0] ?? "");
  const content = byLocale[locale];
  return (
    <>
      {locales.length > 1 && (
        <Choice
          label="Language"
          options={locales.map((each) => [each, each])}
          value={locale}
          onChange={setLocale}
        />
      )}
      {content &&
        BLOCK_NAMES.map((name) => content[name] && <BlockPicture key={name} name={name} content={content} />)}
      <details>
        <summary>Payload as JSON</summary>
        <pre>{toJsonString(PayloadSchema, payload, { prettySpaces: 2, useProtoFieldName: true })}</pre>
      </details>
    </>
  );
}
