export * from "./kakao.ts";
export * from "./line.ts";
export type { Account, Received, Simulator, SimulatorOptions } from "./simulator.ts";
export * from "./smtp.ts";
export * from "./twilio.ts";
export * from "./whatsapp.ts";
