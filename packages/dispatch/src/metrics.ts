import { enumName } from "@belfry/contracts";
import { ChannelSchema, LaneSchema } from "@belfry/contracts/common/v1/channel";
import { type DeliveryEvent, OutcomeSchema } from "@belfry/contracts/delivery/v1/delivery";
import { Counter, Histogram, type Host } from "@belfry/runtime";

/** Makes the function that counts an event. */
export function deliveryMetrics(host: Host): (event: DeliveryEvent) => void {
  const events = new Counter({
    name: "belfry_delivery_events_total",
    help: "Delivery events, by outcome and reason.",
    labelNames: ["channel", "lane", "outcome", "reason"],
    registers: [host.metrics],
  });
  const latency = new Histogram({
    name: "belfry_provider_latency_seconds",
    help: "Time that a provider took to answer.",
    labelNames: ["channel"],
    registers: [host.metrics],
  });
  return (event) => {
    const channel = enumName(ChannelSchema, event.channel);
    const [lane, outcome] = [enumName(LaneSchema, event.lane), enumName(OutcomeSchema, event.outcome)];
    events.inc({ channel, lane, outcome, reason: event.reason });
    if (event.httpStatus !== 0) latency.observe({ channel }, event.latencyMs / 1000);
  };
}
