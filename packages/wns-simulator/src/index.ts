export { createCertificate } from "./certificate.ts";
export { startWnsSimulator } from "./simulator.ts";
export type * from "./types.ts";
