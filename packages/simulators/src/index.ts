export { type AdmSimulator, startAdmSimulator } from "./adm.ts";
export { type ApnsSimulator, startApnsSimulator } from "./apns/simulator.ts";
export { type FcmSimulator, fcmError, startFcmSimulator } from "./fcm/simulator.ts";
export * from "./kakao.ts";
export * from "./line.ts";
export type {
  Account,
  Received,
  Simulator,
  SimulatorOptions,
} from "./simulator.ts";
export * from "./smtp.ts";
export * from "./twilio.ts";
export { startWebPushSimulator, type WebPushSimulator } from "./webpush.ts";
export * from "./whatsapp.ts";
