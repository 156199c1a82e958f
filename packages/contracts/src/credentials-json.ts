import type { JsonValue } from "@bufbuild/protobuf";
import { FcmCredentialsSchema } from "./gen/belfry/channels/v1/fcm_pb.ts";
import { type Credentials, CredentialsSchema } from "./gen/belfry/registry/v1/application_pb.ts";
import { readJson, refuseStray, type Stray } from "./json.ts";

/** The members of Google's key file that signing in has no use for. */
const REST_OF_KEY_FILE = /^(type|client_id|auth_uri|\w+_x509_cert_url|universe_domain)$/;

/** Reads a channel's credentials from a file that a person has written or downloaded. */
export function readCredentials(channel: string, json: JsonValue): Credentials {
  function onStray(stray: Stray): void {
    if (stray.schema !== FcmCredentialsSchema || !REST_OF_KEY_FILE.test(stray.key)) refuseStray(stray);
  }
  return readJson(CredentialsSchema, { [channel]: json }, { onStray });
}
