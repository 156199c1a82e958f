import { collectDefaultMetrics, Registry } from "prom-client";

/** Its timers and observers cannot be stopped, so services that share a process share them. */
let ofProcess: Registry | undefined;

/** A service's registry, which starts with Node's own metrics. */
export function createMetrics(): Registry {
  if (ofProcess === undefined) {
    ofProcess = new Registry();
    collectDefaultMetrics({ register: ofProcess });
  }
  return Registry.merge([ofProcess]);
}
