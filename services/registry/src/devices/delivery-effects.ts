import { dateOf } from "@belfry/contracts";
import {
  AddressEffect,
  DeliveryBatchSchema,
  type DeliveryEvent,
  DeliveryReportsSchema,
} from "@belfry/contracts/delivery/v1/delivery";
import { type DeviceDocument, installationOf } from "@belfry/devices";
import { type Bus, decodeBody, streams } from "@belfry/runtime";
import { timestampMs } from "@bufbuild/protobuf/wkt";
import type { Inboxes } from "../inbox/store.ts";
import { uncountSends } from "./admission.ts";
import { retireAddress } from "./installation.ts";
import type { Devices } from "./store.ts";

/** Applies what delivery events say about addresses, frequency caps and inboxes. */
export function followDeliveries(bus: Bus, devices: Devices, inboxes: Inboxes): Promise<void> {
  return bus.consume({ stream: streams.delivery, name: "registry" }, 8, async ({ data }) => {
    const { reports } = decodeBody(DeliveryReportsSchema, data, { readUnknownFields: false });
    if (!reports.some(({ affectsDevices }) => affectsDevices)) return "done";
    const { events } = decodeBody(DeliveryBatchSchema, data);
    const application = events[0]?.application ?? "";
    for (const [message, hwids] of hwidsByMessage(events, ({ freesCap }) => freesCap)) {
      await uncountSends(devices, application, message, hwids);
    }
    for (const [message, hwids] of hwidsByMessage(events, ({ reason }) => reason === "cancelled")) {
      await inboxes.takeBack(application, message, hwids);
    }
    await Promise.all(
      events
        .filter(({ addressEffect }) => addressEffect)
        .map((event) => devices.edit(event.hwid, (device) => applyEffect(device, event))),
    );
    return "done";
  });
}

function hwidsByMessage(
  events: DeliveryEvent[],
  counts: (event: DeliveryEvent) => boolean,
): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const { messageCode, hwid } of events.filter(counts)) {
    if (!groups.has(messageCode)) groups.set(messageCode, []);
    groups.get(messageCode)?.push(hwid);
  }
  return groups;
}

function applyEffect(device: DeviceDocument, event: DeliveryEvent): void {
  const installation = installationOf(device, event.application);
  const registered = event.addressRegisterTime && timestampMs(event.addressRegisterTime);
  // The device has registered again since, so the news is not about the address that it has now.
  if (installation?.address === undefined || Number(installation.address.registerTime) !== registered) return;
  const { address } = installation;
  const time = dateOf(event.eventTime);
  if (event.addressEffect === AddressEffect.RETIRE) {
    retireAddress(installation, event.reason);
  } else if (time && !(address.answer && address.answer.time > time)) {
    address.answer = { time, dropped: event.addressEffect === AddressEffect.REST };
  }
}
