export type Attempt<Value> = { value: Value; error?: undefined } | { value?: undefined; error: Error };

/** Gives what a function returns or throws, for input that is checked while it is typed. */
export function attempt<Value>(compute: () => Value): Attempt<Value> {
  try {
    return { value: compute() };
  } catch (error) {
    return { error: error instanceof Error ? error : new Error(String(error)) };
  }
}
