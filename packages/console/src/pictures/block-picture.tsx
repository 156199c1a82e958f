import type { LocalizedContent } from "@belfry/contracts/messaging/v1/payload";
import type { WindowsContent } from "@belfry/contracts/wns/v1/content";
import type { ReactNode } from "react";
import { BLOCKS, type BlockName } from "../compose/blocks.ts";
import { PlainPicture } from "./plain-picture.tsx";
import { useWnsRequest, type WnsRequest } from "./windows-preview.ts";
import { XmlPicture } from "./xml-picture.tsx";

/** A likeness of one platform's content. */
export function BlockPicture({ name, content }: { name: BlockName; content: LocalizedContent }): ReactNode {
  if (name === "windows") return content.windows && <WindowsPicture content={content.windows} />;
  const block: Partial<
    Record<"title" | "subject" | "text" | "body" | "content" | "template" | "contentId", string>
  > = content[name] ?? {};
  const template = block.template || block.contentId;
  return (
    <div className="desktop">
      <PlainPicture
        source={BLOCKS[name].label}
        title={block.title || block.subject}
        body={block.text || block.body || block.content || (template && `Template ${template}`)}
      />
    </div>
  );
}

/** Content that cannot be rendered without a device's values is shown as it is written. */
function WindowsPicture({ content }: { content: WindowsContent }): ReactNode {
  const { data } = useWnsRequest(content);
  return data ? (
    <RequestPicture request={data} />
  ) : (
    <div className="desktop">
      <PlainPicture source="Windows" title={content.title} body={content.body} />
    </div>
  );
}

export function RequestPicture({ request: { isXml, text, method } }: { request: WnsRequest }): ReactNode {
  const unseen =
    method === "DELETE" ? "Toasts are taken off the device." : "Nothing is shown: the data goes to the app.";
  return <div className="desktop">{isXml ? <XmlPicture xml={text} /> : <p>{unseen}</p>}</div>;
}
