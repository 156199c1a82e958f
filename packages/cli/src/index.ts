// What the journey tests need to lay out a platform as `belfry up` does.
export { connectApi } from "./api.ts";
export { SERVICE_NAMES, SERVICES, type ServiceName } from "./services.ts";
export { type Layout, layOut, newSecrets } from "./up/layout.ts";
