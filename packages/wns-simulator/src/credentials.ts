import { createHmac } from "node:crypto";
import type { Credentials, Flow } from "./types.ts";

export interface AppIdentity {
  /** The simulator's secret and URL. */
  secret: string;
  url: string;
  flow: Flow;
  name: string;
}

export function deriveAppId(identity: AppIdentity): string {
  return derive(identity, "id").toString("hex", 0, 8);
}

/** The same identity always gives the same credentials. `rotations` changes the secret alone. */
export function deriveCredentials(identity: AppIdentity, rotations: number): Credentials {
  // These characters break a form that was not URL-encoded.
  const secret = `${derive(identity, `secret ${rotations}`).toString("base64url", 0, 21)}+/&=`;
  const client = derive(identity, "client");
  if (identity.flow === "sid") {
    const numbers = Array.from({ length: 7 }, (_, index) => client.readUInt32BE(index * 4));
    const packageSid = `ms-app://s-1-15-2-${numbers.join("-")}`;
    return { packageSid, secret, tokenUrl: `${identity.url}/accesstoken.srf` };
  }
  const tenantId = guid(derive(identity, "tenant"));
  const tokenUrl = `${identity.url}/${tenantId}/oauth2/v2.0/token`;
  return { tenantId, clientId: guid(client), secret, tokenUrl };
}

export function clientIdOf(credentials: Credentials): string {
  return "packageSid" in credentials ? credentials.packageSid : credentials.clientId;
}

function derive({ secret, flow, name }: AppIdentity, purpose: string): Buffer {
  return createHmac("sha256", secret).update(`${purpose}\n${flow}\n${name}`).digest();
}

function guid(bytes: Buffer): string {
  return bytes.toString("hex", 0, 16).replace(/^(.{8})(.{4}).(.{3}).(.{3})/, "$1-$2-4$3-8$4-");
}
