const FIRST_DELAY_MS = 1000;
const MAX_DELAY_MS = 300_000;

/** The wait after a number of failures in a row. It doubles up to a cap; `jitter`, 0 to 1, takes off up to half. */
export function backoffMs(failures: number, jitter: number): number {
  return Math.round(Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), MAX_DELAY_MS) * (1 - jitter / 2));
}
