import { defineService, port, type Service, serveGrpc, setting, shared } from "@belfry/runtime";
import { connectBackends } from "./backends.ts";
import { serveHttp } from "./http.ts";

const {
  grpcPort,
  registryAddress,
  segmentationAddress,
  schedulerAddress,
  analyticsAddress,
  wnsDispatcherAddress,
} = shared;

/** The gateway holds no secret. It passes each caller's key on, and the service behind it decides. */
export const gateway: Service = defineService(
  "gateway",
  {
    grpcPort,
    registryAddress,
    segmentationAddress,
    schedulerAddress,
    analyticsAddress,
    wnsDispatcherAddress,
    httpPort: setting("BELFRY_HTTP_PORT", port(8080)),
  },
  async (config, host) => {
    const backends = connectBackends(host, config);
    await serveGrpc(host, config.grpcPort, backends.routes);
    await serveHttp(host, config.httpPort, backends);
  },
);
