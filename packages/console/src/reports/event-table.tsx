import { ChannelSchema } from "@belfry/contracts/common/v1/channel";
import type { DeliveryEvent } from "@belfry/contracts/delivery/v1/delivery";
import type { ReactNode } from "react";
import { Link } from "react-router";
import { formatTime } from "../lib/format.ts";
import { enumLabel, labelOf } from "../lib/labels.ts";
import { usePath } from "../shell/application.ts";
import { Table } from "../ui/table.tsx";
import { OutcomeBadge } from "./outcomes.tsx";

/** The events of one device, each with what its provider said. */
export function EventTable({
  events,
  empty,
  ofOneMessage,
}: {
  events: DeliveryEvent[];
  empty?: ReactNode;
  ofOneMessage?: boolean;
}): ReactNode {
  const path = usePath();
  return (
    <Table
      label="Delivery events"
      rows={events}
      empty={empty}
      columns={[
        {
          title: "Time",
          cell: ({ eventTime, messageCode }) =>
            ofOneMessage ? (
              formatTime(eventTime)
            ) : (
              <Link to={path("messages", messageCode)} title={`Message ${messageCode}`}>
                {formatTime(eventTime)}
              </Link>
            ),
        },
        !ofOneMessage && { title: "Campaign", extra: true, cell: ({ campaign }) => campaign },
        { title: "Outcome", kind: "fixed", cell: ({ outcome }) => <OutcomeBadge outcome={outcome} /> },
        {
          title: "Reason",
          cell: (event) => (
            <>
              {labelOf(event.reason)}
              <p className="hint">{detailOf(event)}</p>
            </>
          ),
        },
      ]}
    />
  );
}

function detailOf({ channel, httpStatus, reply, detail }: DeliveryEvent): string {
  const said =
    reply.case === "wns"
      ? [reply.value.deviceConnectionStatus, reply.value.errorDescription]
      : [reply.value?.code];
  return [enumLabel(ChannelSchema, channel), httpStatus && `HTTP ${httpStatus}`, ...said, detail]
    .filter(Boolean)
    .join(" · ");
}
