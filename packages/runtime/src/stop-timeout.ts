/** Exported on its own, so that `belfry up` can have it without loading the runtime. */
export const DEFAULT_STOP_TIMEOUT_SECONDS = 45;
