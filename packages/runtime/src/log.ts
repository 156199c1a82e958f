import { type Logger, pino } from "pino";

export type { Logger };

export const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"] as const;

/** JSON lines on standard output. */
export function createLogger(service: string, level: (typeof LOG_LEVELS)[number]): Logger {
  return pino({
    level,
    base: { service, pid: process.pid },
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label) => ({ level: label }) },
    serializers: { err: describeError },
  });
}

/** Leaves out an error's other properties: a driver's error can carry whole documents, addresses included. */
function describeError(error: unknown): unknown {
  if (!(error instanceof Error)) return String(error);
  return { stack: error.stack, cause: error.cause === undefined ? undefined : describeError(error.cause) };
}
