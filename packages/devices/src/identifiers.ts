import { hash } from "node:crypto";
import { IdentifierKind } from "@belfry/contracts/registry/v1/device";
import type { Document } from "mongodb";
import type { InstallationDocument } from "./document.ts";

export interface Identifier {
  kind: IdentifierKind;
  value: string;
}

/** These are UUIDs, which each system prints in its own letter case. */
const CASELESS = [IdentifierKind.ADVERTISING_ID, IdentifierKind.IDFA, IdentifierKind.IDFV];

export function identifierKey(kind: IdentifierKind, value: string): string {
  return `${kind}:${CASELESS.includes(kind) ? value.toLowerCase() : value}`;
}

/** 132 bits of a digest, which keeps the index small however long addresses are. */
export function addressKey(application: string, address: string): string {
  return hash("sha256", `${application} ${endpointOf(address)}`, "base64url").slice(0, 22);
}

/** A mailbox's owner who opts out means it in any letter case. */
export function optOutKey(application: string, address: string): string {
  return addressKey(application, address.trim().toLowerCase());
}

/** A browser's subscription is known by its endpoint, as callers name it without its keys. */
export function endpointOf(address: string): string {
  if (!address.startsWith("{")) return address;
  try {
    return String(JSON.parse(address).endpoint ?? address);
  } catch {
    return address;
  }
}

/** Those beside the hwid and the address. */
export function identifiersOf({ identifiers = [] }: InstallationDocument): Identifier[] {
  return identifiers.map((key) => ({
    kind: Number.parseInt(key, 10),
    value: key.slice(key.indexOf(":") + 1),
  }));
}

export function userIdOf(installation: InstallationDocument): string | undefined {
  return identifiersOf(installation).find(({ kind }) => kind === IdentifierKind.USER_ID)?.value;
}

/** An empty value removes the identifier. */
export function putIdentifier(installation: InstallationDocument, { kind, value }: Identifier): void {
  const others = installation.identifiers?.filter((key) => !key.startsWith(`${kind}:`)) ?? [];
  const all = value === "" ? others : [...others, identifierKey(kind, value)].sort();
  if (all.length > 0) installation.identifiers = all;
  else delete installation.identifiers;
}

/** The filter for devices whose installation in an application has one of some identifiers. */
export function identifiedBy(application: string, kind: IdentifierKind, values: string[]): Document {
  if (kind === IdentifierKind.HWID)
    return { hwid: { $in: values }, "installations.application": application };
  if (kind === IdentifierKind.ADDRESS)
    return { addressKeys: { $in: values.map((value) => addressKey(application, value)) } };
  const identifiers = { $in: values.map((value) => identifierKey(kind, value)) };
  return { installations: { $elemMatch: { application, identifiers } } };
}
