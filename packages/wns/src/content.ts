import {
  badgeAfter,
  givenValues,
  isRelativeBadge,
  parseTemplate,
  SOME_VALUE,
  someValues,
  type Values,
} from "@belfry/content";
import { invalid } from "@belfry/contracts";
import type { WindowsContent } from "@belfry/contracts/wns/v1/content";
import {
  type PreviewRequest,
  type PreviewResponse,
  PreviewResponseSchema,
} from "@belfry/contracts/wns/v1/preview";
import { create } from "@bufbuild/protobuf";
import { headersToSend, type Notification, renderNotification } from "./notification.ts";
import { badgeValue } from "./rules/badge.ts";
import { readXml } from "./xml/read.ts";
import { escapeXml } from "./xml/write.ts";

/** Renders for one recipient. `badge` is that installation's, with this message's change applied. */
export type Render = (values: Values, badge: string) => Notification;

const ESCAPES = { xml: escapeXml };

/** Content that is the same for every recipient is rendered once. */
export function prepareContent(content: WindowsContent, messageCode: string): Render {
  const template = parseTemplate(content, ESCAPES);
  const { notification } = content;
  if (template !== undefined || (notification.case === "badge" && isRelativeBadge(notification.value))) {
    return (values, badge) =>
      renderNotification(template?.fill(values) ?? content, {
        messageCode,
        badge,
        isFilled: template !== undefined,
      });
  }
  let rendered: Notification | undefined;
  return () => (rendered ??= renderNotification(content, { messageCode, badge: "" }));
}

/** Refuses content that no recipient could be sent. */
export function checkContent(content: WindowsContent): void {
  const template = parseTemplate(content, ESCAPES);
  const draft = template?.fill(someValues) ?? content;
  const sections =
    draft.notification.case === "xml" ? draft.notification.value.split("<![CDATA[").slice(1) : [];
  if (template && sections.some((section) => section.split("]]>", 1)[0]?.includes(SOME_VALUE))) {
    throw invalid("a placeholder cannot stand inside CDATA, where its value could not be escaped");
  }
  renderNotification(draft, {
    messageCode: "",
    badge: "0",
    isDraft: template !== undefined,
  });
}

/** What checked content does to the installation's badge: a number, a glyph, `+n`, `-n`, or "" for nothing known. */
export function badgeChangeOf({ notification }: WindowsContent): string {
  let value = notification.case === "badge" ? notification.value : "";
  if (notification.case === "xml" && parseTemplate(notification.value) === undefined) {
    value = readXml(notification.value).attributes.value ?? "";
  }
  return isRelativeBadge(value) || badgeValue.test(value) ? value : "";
}

export function previewContent({ content, values, badge, messageCode }: PreviewRequest): PreviewResponse {
  if (content === undefined) throw invalid("content is required");
  checkContent(content);
  const notification = prepareContent(content, messageCode)(
    givenValues(values),
    badgeAfter(badge, badgeChangeOf(content)),
  );
  return create(PreviewResponseSchema, {
    ...notification,
    headers: headersToSend(notification, "<access token>"),
  });
}
