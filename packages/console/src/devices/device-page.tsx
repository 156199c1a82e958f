import { AnalyticsService } from "@belfry/contracts/analytics/v1/analytics";
import { PlatformSchema } from "@belfry/contracts/common/v1/platform";
import { DeviceService, IdentifierKindSchema, type Installation } from "@belfry/contracts/registry/v1/device";
import { useInfiniteQuery, useQuery } from "@connectrpc/connect-query";
import { History as HistoryIcon } from "lucide-react";
import type { ReactNode } from "react";
import { useSearchParams } from "react-router";
import { PAGED } from "../api/paging.ts";
import { formatCount, formatTime } from "../lib/format.ts";
import { enumLabel, labelOf } from "../lib/labels.ts";
import { EventTable } from "../reports/event-table.tsx";
import { useApplication, usePath } from "../shell/application.ts";
import { ShowMore } from "../ui/buttons.tsx";
import { Facts } from "../ui/figures.tsx";
import { Card, Page } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Table } from "../ui/table.tsx";
import { DeviceTags } from "./device-tags.tsx";

export default function DevicePage(): ReactNode {
  const { code: application } = useApplication();
  const hwid = useSearchParams()[0].get("hwid") ?? "";
  const query = useQuery(DeviceService.method.getInstallation, { application, hwid });
  return (
    <Page title={hwid || "Device"} back={[usePath()("devices"), "Devices"]}>
      <div className="with-aside">
        <div className="stack aside">
          <Loaded query={query}>
            {({ installation }) =>
              installation && (
                <>
                  <About installation={installation} />
                  <DeviceTags installation={installation} />
                  <Events installation={installation} />
                </>
              )
            }
          </Loaded>
        </div>
        <History application={application} hwid={hwid} />
      </div>
    </Page>
  );
}

function History(device: { application: string; hwid: string }): ReactNode {
  const query = useInfiniteQuery(
    AnalyticsService.method.listDeviceEvents,
    { ...device, pageSize: 25, pageToken: "" },
    PAGED,
  );
  return (
    <Card
      title="History"
      note="If a message is missing here, its own page tells why this device was left out."
    >
      <Loaded query={query}>
        {({ pages }) => (
          <EventTable
            events={pages.flatMap(({ events }) => events)}
            empty={<Empty icon={HistoryIcon} title="Nothing has been sent to it" />}
          />
        )}
      </Loaded>
      <ShowMore query={query} />
    </Card>
  );
}

function About({ installation }: { installation: Installation }): ReactNode {
  const { address, retireReason, location, identifiers } = installation;
  return (
    <Card title="Device">
      <Facts
        items={[
          ["Platform", enumLabel(PlatformSchema, installation.platform)],
          ["User ID", installation.userId],
          ["Address", address ? `…${address.ending}` : "None"],
          ["Retired because", labelOf(retireReason)],
          ["Registered", address?.registerTime && formatTime(address.registerTime)],
          ["Expires", address?.expireTime && formatTime(address.expireTime)],
          ["Last dropped", address?.dropTime && formatTime(address.dropTime)],
          ["Time zone", installation.timeZone],
          ["Badge", installation.badge],
          ["Location", location && `${location.latitude}, ${location.longitude}`],
          ...identifiers.map(({ kind, value }): [string, string] => [
            enumLabel(IdentifierKindSchema, kind),
            value,
          ]),
        ]}
      />
    </Card>
  );
}

function Events({ installation: { events } }: { installation: Installation }): ReactNode {
  if (events.length === 0) return null;
  return (
    <Card title="Events in the app">
      <Table
        label="Events in the app"
        rows={events}
        columns={[
          { title: "Event", cell: ({ name }) => name },
          { title: "Times", kind: "number", cell: ({ count }) => formatCount(count) },
          { title: "Last", kind: "number", cell: ({ lastTime }) => formatTime(lastTime) },
        ]}
      />
    </Card>
  );
}
