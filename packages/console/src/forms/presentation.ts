// What the contracts do not say about their forms. Everything works without an entry here.
import { COMMENTS } from "@belfry/contracts/comments";
import type { DescField, DescMessage } from "@bufbuild/protobuf";

/** By message: the fields that always show. Of any other message the first does. The rest are added from a menu. */
const MAIN_FIELDS: Record<string, string[]> = {
  PushContent: ["title", "body"],
  PushButton: ["title", "url"],
  EmailContent: ["subject", "body", "text"],
  Mailbox: ["name", "email"],
  Attachment: ["name", "content"],
  KakaoContent: ["template", "content_variables"],
  Toast: [],
  Button: ["content", "arguments"],
  Progress: ["value", "status"],
  Header: ["id", "title", "arguments"],
  Selection: ["id", "content"],
  TileBinding: ["template", "elements"],
  Removal: ["tag", "group"],
  WnsCredentials: ["package_sid", "tenant_id", "client_id", "secret"],
  ApnsCredentials: ["key_id", "team_id", "private_key", "topic", "sandbox"],
  FcmCredentials: ["project_id", "client_email", "private_key"],
  WebPushCredentials: ["public_key", "private_key", "subject"],
  AdmCredentials: ["client_id", "client_secret"],
  EmailCredentials: ["host", "port", "username", "password", "from"],
  SmsCredentials: ["account_sid", "auth_token", "from"],
  WhatsAppCredentials: ["phone_number_id", "access_token", "app_secret", "verify_token"],
  LineCredentials: ["channel_id", "channel_secret"],
  KakaoCredentials: ["app_key", "secret_key", "sender_key", "webhook_signature"],
};

const SUGGESTIONS: Record<string, string[]> = {
  "TileBinding.template": ["TileSmall", "TileMedium", "TileWide", "TileLarge"],
  "WindowsContent.badge": ["1", "+1", "-1", "none", "alert", "attention", "newMessage"],
  "Audio.src": ["Default", "IM", "Mail", "Reminder", "SMS", "Looping.Alarm", "Looping.Call"],
};

const PROSE = /\.body$|^EmailContent\.text$|^\w+Content\.content$/;
const CODE =
  /^(WindowsContent\.xml|Raw\.text|EmailContent\.body|ApnsCredentials\.certificate)$|^(Apns|Fcm)Credentials\.private_key$|_variables$/;
const SECRET = /Credentials\.\w*(secret|secret_key|password|passphrase|_token|private_key|signature)$/;

const shortName = ({ parent, name }: DescField): string => `${parent.name}.${name}`;

export function mainFieldsOf({ name, fields: [first] }: DescMessage): string[] {
  return MAIN_FIELDS[name] ?? (first && !first.oneof ? [first.name] : []);
}

export function hintOf({ parent, name }: DescField): string | undefined {
  return COMMENTS[`${parent.typeName}.${name}`];
}

export function suggestionsOf(field: DescField): string[] | undefined {
  return SUGGESTIONS[shortName(field)];
}

export function textStyleOf(field: DescField): "code" | "prose" | "secret" | "line" {
  const name = shortName(field);
  if (CODE.test(name)) return "code";
  if (SECRET.test(name)) return "secret";
  return PROSE.test(name) ? "prose" : "line";
}
