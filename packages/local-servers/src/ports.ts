import { once } from "node:events";
import { type AddressInfo, createServer, type Server } from "node:net";
import { codeOf, messageOf } from "./errors.ts";

export const LOOPBACK = "127.0.0.1";

/** Distinct loopback ports that were free a moment ago. Nothing reserves them, so bind them soon. */
export async function freePorts(count: number): Promise<number[]> {
  const held: Server[] = [];
  try {
    while (held.length < count) held.push(await listen(0));
    return held.map((server) => (server.address() as AddressInfo).port);
  } finally {
    await Promise.all(held.map(close));
  }
}

/** Throws an error that says what to do unless a server could listen on this loopback port now. */
export async function assertPortFree(port: number): Promise<void> {
  try {
    await close(await listen(port));
  } catch (cause) {
    const message =
      codeOf(cause) === "EADDRINUSE"
        ? `Port ${port} is already in use. Stop the program that listens on it, or choose another port.`
        : `Cannot listen on port ${port} (${messageOf(cause)}). Choose another port, from 1024 to 65535.`;
    throw new Error(message, { cause });
  }
}

async function listen(port: number): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).listen(port, LOOPBACK);
  await once(server, "listening");
  return server;
}

async function close(server: Server): Promise<void> {
  await once(server.close(), "close");
}
