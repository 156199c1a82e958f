import { Code, ConnectError } from "@connectrpc/connect";
import { session } from "./key.ts";

/** Calls one of the gateway's routes that are not RPCs. It fails as an RPC does. */
export async function callRoute(path: string, query: string[][] = [], init?: RequestInit): Promise<Response> {
  const headers = { Authorization: `Bearer ${session.get().key}` };
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, { ...init, headers }).catch(
    (error) => {
      throw ConnectError.from(error);
    },
  );
  if (response.ok) return response;
  const { code = Code.Unknown, message = `HTTP status ${response.status}` } = await response
    .json()
    .catch(() => ({}));
  throw new ConnectError(message, code);
}
