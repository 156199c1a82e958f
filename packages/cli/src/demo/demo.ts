import { join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { enumName, listAll, readJson } from "@belfry/contracts";
import { Role } from "@belfry/contracts/auth/v1/access";
import { OutcomeSchema } from "@belfry/contracts/delivery/v1/delivery";
import { MessageState, NotifyRequestSchema } from "@belfry/contracts/messaging/v1/messaging";
import { readIfPresent, writePrivateFile } from "@belfry/local-servers";
import type { WnsSimulator } from "@belfry/wns-simulator";
import type { JsonObject } from "@bufbuild/protobuf";
import type { Api } from "../api.ts";
import { table } from "../output.ts";
import { demoDevices } from "./devices.ts";

interface DemoState {
  application: string;
  /** A sender key for the demo application alone. */
  token: string;
  /** The simulator that the devices' channels point to, once all are registered. */
  simulatorHost?: string;
}

const SEND_TIMEOUT_MS = 60_000;

/** On the first run, creates the demo application and sends to a segment of it. Returns what to try next. */
export async function runDemo(
  api: Api,
  simulator: WnsSimulator,
  { dataDir, url, show }: { dataDir: string; url: string; show(text: string): void },
): Promise<string> {
  const file = join(dataDir, "demo.json");
  const state = (await readState(api, file)) ?? (await createApplication(api));
  const { application, token } = state;
  const app = simulator.createApp({ name: "demo" });

  if (state.simulatorHost !== simulator.host) {
    await writePrivateFile(file, JSON.stringify(state));
    await api.applications.setCredentials({
      application,
      credentials: { channel: { case: "wns", value: app.credentials } },
    });
    const devices = demoDevices(application, app);
    for (let start = 0; start < devices.length; start += 50) {
      await Promise.all(devices.slice(start, start + 50).map((device) => api.devices.registerDevice(device)));
    }
    if (state.simulatorHost === undefined) {
      show(`\nDemo: application ${application} has ${devices.length} Windows devices on a simulated WNS.`);
      show(await sendFirstMessage(api, application));
    }
    await writePrivateFile(file, JSON.stringify({ ...state, simulatorHost: simulator.host }));
  }

  const request = notifyRequest(application, 'T("Demo Plan", eq, "pro")', { default: "Sent with curl" });
  const program = process.argv[1] ?? "";
  const command = program.endsWith(".js") ? `node ${relative(process.cwd(), program)}` : "belfry";
  return [
    "Send to the demo's devices yourself:",
    `  curl -sS ${url}/messaging/v2/notify -H 'Authorization: Token ${token}' -d '${JSON.stringify(request)}'`,
    "Then see what became of it:",
    `  ${command} deliveries export --message <message_code>`,
  ].join("\n");
}

/** The earlier run's demo, unless the database is no longer the one that holds it. */
async function readState(api: Api, file: string): Promise<DemoState | undefined> {
  const state: DemoState | null = JSON.parse((await readIfPresent(file)) ?? "null");
  const applications = await listAll(api.applications.listApplications, (page) => page.applications);
  return state && applications.some(({ code }) => code === state.application) ? state : undefined;
}

async function createApplication(api: Api): Promise<DemoState> {
  const application = (await api.applications.createApplication({ name: "Demo" })).application?.code ?? "";
  const { token } = await api.keys.createKey({
    name: "Demo",
    role: Role.SENDER,
    reach: { applications: [application] },
  });
  return { application, token };
}

function notifyRequest(application: string, expression: string, bodies: Record<string, string>): JsonObject {
  const locales = Object.entries(bodies).map(([locale, body]) => [
    locale,
    { windows: { title: "Belfry", body } },
  ]);
  return {
    segment: {
      application,
      expression,
      payload: { content: { localized_content: Object.fromEntries(locales) } },
    },
  };
}

async function sendFirstMessage(api: Api, application: string): Promise<string> {
  const expression = `A("${application}") * T("Demo Level", gte, 5) \\ T("Demo Muted", eq, true)`;
  const bodies = { default: "The bells are up.", de: "Die Glocken hängen.", pt: "Os sinos estão no lugar." };
  const { result } = await api.messaging.notify(
    readJson(NotifyRequestSchema, notifyRequest(application, expression, bodies)),
  );
  const code = result?.messageCode ?? "";

  const deadline = performance.now() + SEND_TIMEOUT_MS;
  while ((await api.messaging.getMessage({ code })).message?.state !== MessageState.DONE) {
    if (performance.now() > deadline)
      throw new Error(`the demo's message ${code} did not finish; see the logs`);
    await sleep(50);
  }

  const counts = new Map<string, number>();
  for await (const { events } of api.analytics.exportDeliveries({ messageCode: code })) {
    for (const { outcome, reason, reply } of events) {
      const wns = reply.case === "wns" ? reply.value : undefined;
      const row = [enumName(OutcomeSchema, outcome), reason, wns?.status, wns?.deviceConnectionStatus].join(
        "\t",
      );
      counts.set(row, (counts.get(row) ?? 0) + 1);
    }
  }
  const rows = [...counts]
    .sort(([, a], [, b]) => b - a)
    .map(([row, count]) => [String(count).padStart(7), ...row.split("\t")]);
  const headings = ["DEVICES", "OUTCOME", "REASON", "X-WNS-Status", "X-WNS-DeviceConnectionStatus"];
  return `Message ${code} went to ${expression}\n\n${table([headings, ...rows])}`;
}
