import { DeviceService } from "@belfry/contracts/registry/v1/device";
import type { WindowsContent } from "@belfry/contracts/wns/v1/content";
import { toJson } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
import { skipToken, useQuery } from "@connectrpc/connect-query";
import type { ReactNode } from "react";
import { attempt } from "../lib/attempt.ts";
import { useDebounced } from "../lib/debounce.ts";
import { formatCount } from "../lib/format.ts";
import { BlockPicture, RequestPicture } from "../pictures/block-picture.tsx";
import { useWnsRequest } from "../pictures/windows-preview.ts";
import { useApplication } from "../shell/application.ts";
import { Problem } from "../ui/notice.tsx";
import { Card } from "../ui/page.tsx";
import { Loading } from "../ui/states.tsx";
import type { Draft } from "./draft.ts";
import { contentOf } from "./request.ts";
import type { Open } from "./switcher.tsx";
import { XmlSource } from "./xml-source.tsx";

const WNS_MAX_BYTES = 5000;

export function PreviewCard(props: { draft: Draft } & Open): ReactNode {
  const { draft, locale, block } = useDebounced(props, 150);
  const { value: content, error } = attempt(() => contentOf(draft, locale, [block]));
  return (
    <Card title="Preview">
      <Problem error={error} />
      {!content && !error && <p className="desktop">What you write shows here.</p>}
      {content?.windows && (
        <WindowsPreview
          content={content.windows}
          hwid={draft.testDevice.trim()}
          hasExtras={Object.keys(draft.extras).length > 0}
        />
      )}
      {content && !content.windows && <BlockPicture name={block} content={content} />}
    </Card>
  );
}

function WindowsPreview({
  content,
  hwid,
  hasExtras,
}: {
  content: WindowsContent;
  hwid: string;
  hasExtras: boolean;
}): ReactNode {
  const { code: application } = useApplication();
  const tags =
    useQuery(DeviceService.method.getTags, hwid ? { application, hwid } : skipToken).data?.tags ?? [];
  const bindings = Object.fromEntries(
    tags.map(({ name, value }) => [name, value ? toJson(ValueSchema, value) : null]),
  );
  const { data: request, error } = useWnsRequest(content, bindings);
  if (error) return <Problem error={error} />;
  if (request === undefined) return <Loading />;
  return (
    <>
      <RequestPicture request={request} />
      <div className="stack tight">
        <p className="row spread small">
          <span className="label">Sent to WNS</span>
          <span className="muted">
            {formatCount(request.bytes)} of {formatCount(WNS_MAX_BYTES)} bytes
            {hasExtras && ", before link and data"}
          </span>
        </p>
        {request.isXml ? <XmlSource xml={request.text} /> : request.text && <pre>{request.text}</pre>}
        <details>
          <summary>Headers</summary>
          <pre>
            {[request.method, ...Object.entries(request.headers).map((header) => header.join(": "))].join(
              "\n",
            )}
          </pre>
        </details>
      </div>
    </>
  );
}
