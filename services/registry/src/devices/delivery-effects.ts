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
import { uncountSends } from "./admission.ts";
import { retireAddress } from "./installation.ts";
import type { Devices } from "./store.ts";

/** Applies what delivery events say about addresses and frequency caps. */
export function followDeliveries(bus: Bus, devices: Devices): Promise<void> {
  return bus.consume({ stream: streams.delivery, name: "registry" }, 8, async ({ data }) => {
    const { reports } = decodeBody(DeliveryReportsSchema, data, { readUnknownFields: false });
    if (!reports.some(({ affectsDevices }) => affectsDevices)) return "done";
    const { events } = decodeBody(DeliveryBatchSchema, data);
    const unsent = events.filter(({ freesCap }) => freesCap);
    for (const message of new Set(unsent.map(({ messageCode }) => messageCode))) {
      const hwids = unsent.flatMap(({ messageCode, hwid }) => (messageCode === message ? hwid : []));
      await uncountSends(devices, unsent[0]?.application ?? "", message, hwids);
    }
    await Promise.all(
      events
        .filter(({ addressEffect }) => addressEffect)
        .map((event) => devices.edit(event.hwid, (device) => applyEffect(device, event))),
    );
    return "done";
  });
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
