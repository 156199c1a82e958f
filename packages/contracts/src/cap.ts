import { invalid } from "./errors.ts";
import type { FrequencyCap } from "./gen/belfry/common/v1/cap_pb.ts";

export const MAX_CAP_DAYS = 90;
export const MAX_CAP_COUNT = 1000;

/** Undefined for an empty cap, which is how clients say that there is none. */
export function checkCap(field: string, cap: FrequencyCap | undefined): FrequencyCap | undefined {
  if (cap === undefined || cap.days + cap.count === 0) return undefined;
  if (cap.days < 1 || cap.days > MAX_CAP_DAYS || cap.count < 1 || cap.count > MAX_CAP_COUNT) {
    throw invalid(`${field} needs days from 1 to ${MAX_CAP_DAYS} and a count from 1 to ${MAX_CAP_COUNT}`);
  }
  return cap;
}
