// What each of Vitest's workers has to itself.
import { randomInt } from "node:crypto";
import { freePorts } from "@belfry/local-servers";
import { inject } from "vitest";

const WORKER = Number(process.env.VITEST_POOL_ID) - 1;
/** From 7,000 up, this leaves out the ports that `fetch` refuses. */
const PORTS = 750;
let nextPort = randomInt(PORTS);

export function ownNatsUrl() {
  const urls = inject("natsUrls");
  return urls[WORKER % urls.length];
}

/** A port is unbound while its service starts or is stopped, when a random pick of another worker could take it. */
export function ownPorts(count: number) {
  return freePorts(
    count,
    Array.from({ length: count }, () => 7000 + WORKER * PORTS + (nextPort++ % PORTS)),
  );
}
