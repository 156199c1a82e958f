import { busSettings, type ConfigOf, setting, shared, wholeNumber } from "@belfry/runtime";

const { grpcPort, registryAddress, schedulerAddress, serviceToken, extraHosts } = shared;

export const dispatcherSettings = {
  grpcPort,
  ...busSettings,
  registryAddress,
  schedulerAddress,
  serviceToken,
  extraHosts,
  sendsInFlight: setting("BELFRY_SENDS_IN_FLIGHT", wholeNumber(1, 4096, 64)),
  timeoutMs: setting("BELFRY_PROVIDER_TIMEOUT_MS", wholeNumber(100, 120_000, 10_000)),
};

export type DispatcherConfig = ConfigOf<typeof dispatcherSettings>;
