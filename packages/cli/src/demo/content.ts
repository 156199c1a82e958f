import type { JsonObject } from "@bufbuild/protobuf";

const TITLE = "Belfry";

export function onWindows(body: string): JsonObject {
  return { windows: { title: TITLE, body } };
}

/** A block for each platform that the demo has devices on. */
export function onEveryChannel(body: string): JsonObject {
  const push = { title: TITLE, body };
  return {
    windows: push,
    ios: push,
    android: push,
    amazon: push,
    chrome: push,
    email: { subject: TITLE, text: body },
    sms: { body },
    whatsapp: { content: body },
    line: { content: body },
    kakao: { template: "notice", content_variables: JSON.stringify({ text: body }) },
  };
}

export function notifyRequest(
  application: string,
  expression: string,
  locales: Record<string, JsonObject>,
): JsonObject {
  return { segment: { application, expression, payload: { content: { localized_content: locales } } } };
}
