import type { DescEnum } from "@bufbuild/protobuf";

/** The words of the contracts that people spell otherwise. */
const SPELLINGS = new Map(
  Object.entries({
    adm: "ADM",
    api: "API",
    apns: "APNs",
    email: "E-mail",
    fcm: "FCM",
    id: "ID",
    idfa: "IDFA",
    idfv: "IDFV",
    ios: "iOS",
    json: "JSON",
    line: "LINE",
    osx: "macOS",
    pfn: "PFN",
    pkcs12: "PKCS #12",
    sid: "SID",
    sms: "SMS",
    src: "source",
    tls: "TLS",
    ttl: "TTL",
    uri: "URI",
    url: "URL",
    webpush: "Web Push",
    whatsapp: "WhatsApp",
    wns: "WNS",
    xml: "XML",
  }),
);

/** `package_sid` as `Package SID`. */
export function labelOf(name: string): string {
  const words = name.toLowerCase().replace("whats_app", "whatsapp").split("_");
  return words
    .map((word) => SPELLINGS.get(word) ?? word)
    .join(" ")
    .replace(/^[a-z](?![A-Z]|acOS)/, (first) => first.toUpperCase());
}

export function enumLabel(schema: DescEnum, value: number): string {
  return value === 0 ? "" : labelOf(schema.value[value]?.localName ?? String(value));
}

/** The values of an enum but the unspecified one, as a select takes them. */
export function enumOptions<Value extends number>(schema: DescEnum): [Value, string][] {
  return schema.values.slice(1).map(({ number }) => [number as Value, enumLabel(schema, number)]);
}
