export type { Account, Received, Simulator, SimulatorOptions } from "./simulator.ts";
