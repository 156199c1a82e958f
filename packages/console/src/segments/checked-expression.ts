import { parseExpression } from "@belfry/audience/language";
import type { Platform } from "@belfry/contracts/common/v1/platform";
import type { Audience } from "@belfry/contracts/segmentation/v1/segmentation";
import { useMemo } from "react";
import { attempt } from "../lib/attempt.ts";
import { useDebounced } from "../lib/debounce.ts";
import { audienceOf, useCount } from "./audience.ts";

export interface CheckedExpression {
  /** Set once the server has counted the text as it is now. */
  counted?: { audience: Audience; count: number };
  error?: Error;
  isCounting: boolean;
}

/** Checks an expression whenever the typing rests: its syntax here, and its names where it is counted. */
export function useCheckedExpression(
  application: string,
  typed: string,
  platforms?: Platform[],
): CheckedExpression {
  const text = useDebounced(typed);
  const parsed = useMemo(() => (text.trim() ? attempt(() => parseExpression(text)) : undefined), [text]);
  const audience = parsed?.value && audienceOf(application, text, platforms);
  const { data, error, isLoading } = useCount(audience);
  if (text !== typed) return { isCounting: true };
  return {
    counted: audience && data && !error ? { audience, count: data.count } : undefined,
    error: parsed?.error ?? error ?? undefined,
    isCounting: isLoading,
  };
}
