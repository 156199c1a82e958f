import { onTestFinished, vi } from "vitest";

/** Until the test ends, timeouts and `performance.now()` move only by the function given back. Sockets work as ever. */
export function stopTimers() {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
  onTestFinished(() => void vi.useRealTimers());
  return (ms) => void vi.advanceTimersByTime(ms);
}
