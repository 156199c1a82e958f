import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { assertPortFree, freePorts } from "./ports.ts";

test("free ports are distinct", async () => {
  expect(new Set(await freePorts(20)).size).toBe(20);
});

test("a busy port is named, with what to do", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const { port } = server.address();
  await expect(assertPortFree(port)).rejects.toThrow(`Port ${port} is already in use. Stop the program`);
});

test("a number that is no port is refused", async () => {
  await expect(assertPortFree(70_000)).rejects.toThrow(/port 70000.*Choose another/);
});
