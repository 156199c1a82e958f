import { useEffect, useState } from "react";

/** A value as it was when it last stood still. Values count as the same if their JSON is. */
export function useDebounced<Value>(value: Value, delayMs = 250): Value {
  const [settled, setSettled] = useState(value);
  const identity = JSON.stringify(value);
  // biome-ignore lint/correctness/useExhaustiveDependencies: `identity` stands for the value
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), delayMs);
    return () => clearTimeout(timer);
  }, [identity, delayMs]);
  return settled;
}
