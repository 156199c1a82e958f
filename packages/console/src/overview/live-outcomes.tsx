import { Pause, Play, Radio } from "lucide-react";
import { type ReactNode, useState, useSyncExternalStore } from "react";
import { DeviceLink } from "../devices/device-link.tsx";
import { formatClock } from "../lib/format.ts";
import { OutcomeBadge } from "../reports/outcomes.tsx";
import { useApplication } from "../shell/application.ts";
import { IconButton } from "../ui/buttons.tsx";
import { Problem } from "../ui/notice.tsx";
import { Card } from "../ui/page.tsx";
import { Empty } from "../ui/states.tsx";
import { Table } from "../ui/table.tsx";
import { useLiveEvents } from "./live-events.ts";

function onVisibilityChange(listener: () => void): () => void {
  document.addEventListener("visibilitychange", listener);
  return () => document.removeEventListener("visibilitychange", listener);
}

export function LiveOutcomes(): ReactNode {
  const [isFrozen, setFrozen] = useState(false);
  // A browser has only six connections to a host, which tabs in the background should not hold.
  const isHidden = useSyncExternalStore(onVisibilityChange, () => document.hidden);
  const { events, error } = useLiveEvents(useApplication().code, 7, !isFrozen && !isHidden);
  return (
    <Card
      title="Live outcomes"
      actions={
        <IconButton
          icon={isFrozen ? Play : Pause}
          label={isFrozen ? "Follow again" : "Freeze"}
          onClick={() => setFrozen(!isFrozen)}
        />
      }
    >
      <Problem error={error} />
      <Table
        label="Live outcomes"
        rows={events}
        keyOf={({ eventId }) => eventId}
        empty={
          <Empty icon={Radio} title={isFrozen ? "Frozen" : "Listening"}>
            Outcomes show here as they happen.
          </Empty>
        }
        columns={[
          { title: "Device", cell: ({ hwid }) => <DeviceLink hwid={hwid} /> },
          { title: "Outcome", kind: "fixed", cell: ({ outcome }) => <OutcomeBadge outcome={outcome} /> },
          {
            title: "Time",
            kind: "number",
            cell: ({ eventTime }) => <span className="muted">{formatClock(eventTime)}</span>,
          },
        ]}
      />
    </Card>
  );
}
