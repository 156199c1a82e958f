// Writes out what a request may say in short, so that every channel finds its own block.
import { localeKey, localesOf } from "@belfry/content";
import { invalid } from "@belfry/contracts";
import { EmailContentSchema, type EmailPayload } from "@belfry/contracts/channels/v1/email";
import { SmsContentSchema } from "@belfry/contracts/channels/v1/sms";
import { Platform } from "@belfry/contracts/common/v1/platform";
import {
  ContentSchema,
  type LocalizedContent,
  LocalizedContentSchema,
  type Payload,
  PayloadSchema,
} from "@belfry/contracts/messaging/v1/payload";
import { create } from "@bufbuild/protobuf";

/** A payload with blocks added to its locales, or put in place of those that they have. */
export function withBlocks(
  payload: Payload,
  blocks: [locale: string, blocks: Partial<LocalizedContent>][],
): Payload {
  const locales = new Map(localesOf(payload));
  const spellings = new Map([...locales.keys()].map((locale) => [localeKey(locale), locale]));
  for (const [given, added] of blocks) {
    const locale = spellings.get(localeKey(given)) ?? given;
    locales.set(locale, { ...(locales.get(locale) ?? create(LocalizedContentSchema)), ...added });
  }
  return { ...payload, content: create(ContentSchema, { localizedContent: Object.fromEntries(locales) }) };
}

export function withEmailPayload(
  given: Payload | undefined,
  emailPayload: EmailPayload | undefined,
): Payload | undefined {
  if (emailPayload === undefined) return given;
  const payload = create(PayloadSchema, given);
  if (
    localesOf(payload).some(([, { email }]) => email) ||
    payload.emailBody ||
    payload.attachments.length > 0
  ) {
    throw invalid("give the e-mail in email_payload or in payload, not in both");
  }
  const {
    subject: subjects,
    body,
    emailTemplate: template,
    from,
    replyTo,
    listUnsubscribe,
    attachments,
  } = emailPayload;
  const locales = Object.keys(subjects).length > 0 ? Object.entries(subjects) : [["default", ""] as const];
  return withBlocks(
    { ...payload, emailBody: body, attachments },
    locales.map(([locale, subject]) => [
      locale,
      { email: create(EmailContentSchema, { subject, template, from, replyTo, listUnsubscribe }) },
    ]),
  );
}

/** A text message costs money, so it borrows another block's body only when `platforms` asks for it. */
export function withSmsTexts(payload: Payload, platforms: Platform[]): Payload {
  const locales = localesOf(payload);
  if (!platforms.includes(Platform.SMS) || locales.some(([, { sms }]) => sms)) return payload;
  return withBlocks(
    payload,
    locales.flatMap(([locale, { $typeName, $unknown, email, ...blocks }]) => {
      const body = Object.values(blocks)
        .map((block) => (block && "body" in block ? block.body : ""))
        .find(Boolean);
      return body ? [[locale, { sms: create(SmsContentSchema, { body }) }]] : [];
    }),
  );
}

/** Keeps once a body that all the locales of an e-mail share. */
export function withSharedEmailBody(payload: Payload): Payload {
  const emails = localesOf(payload).flatMap(([locale, { email }]) => (email ? { locale, email } : []));
  const [emailBody, other] = new Set(emails.map(({ email }) => email.body || payload.emailBody));
  if (emailBody === undefined || other !== undefined) return payload;
  return withBlocks(
    { ...payload, emailBody },
    emails.map(({ locale, email }) => [locale, { email: { ...email, body: "" } }]),
  );
}
