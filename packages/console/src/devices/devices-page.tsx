import { DeviceService, IdentifierKind, IdentifierKindSchema } from "@belfry/contracts/registry/v1/device";
import { AudienceService } from "@belfry/contracts/segmentation/v1/segmentation";
import { useInfiniteQuery, useQuery } from "@connectrpc/connect-query";
import { type ReactNode, useState } from "react";
import { PAGED } from "../api/paging.ts";
import { useDebounced } from "../lib/debounce.ts";
import { countOf } from "../lib/format.ts";
import { enumOptions } from "../lib/labels.ts";
import { audienceOf, everyoneIn, useCount } from "../segments/audience.ts";
import { useApplication } from "../shell/application.ts";
import { ShowMore } from "../ui/buttons.tsx";
import { SelectField, TextField } from "../ui/fields.tsx";
import { Loaded } from "../ui/states.tsx";
import { MatchTable } from "./match-table.tsx";
import { DevicesSection } from "./section.tsx";

export default function DevicesPage(): ReactNode {
  const { code: application } = useApplication();
  const [kind, setKind] = useState(IdentifierKind.HWID);
  const [typed, setTyped] = useState("");
  const value = useDebounced(typed.trim());
  return (
    <DevicesSection>
      <div className="card stack">
        <search className="row">
          <SelectField
            label="Find by"
            options={enumOptions(IdentifierKindSchema)}
            value={kind}
            onChange={setKind}
          />
          <div className="grow">
            <TextField
              label="Identifier"
              type="search"
              placeholder="The whole value"
              value={typed}
              onChange={setTyped}
            />
          </div>
        </search>
        {value ? (
          <Found application={application} kind={kind} value={value} />
        ) : (
          <All application={application} />
        )}
      </div>
    </DevicesSection>
  );
}

function Found({
  application,
  ...identifier
}: {
  application: string;
  kind: IdentifierKind;
  value: string;
}): ReactNode {
  const query = useQuery(DeviceService.method.findInstallations, { application, identifier });
  return (
    <Loaded query={query}>
      {({ installations }) => (
        <MatchTable
          matches={installations.map((each) => ({ ...each, hasAddress: each.address !== undefined }))}
        />
      )}
    </Loaded>
  );
}

function All({ application }: { application: string }): ReactNode {
  const audience = audienceOf(application, everyoneIn(application));
  const total = useCount(audience).data;
  const query = useInfiniteQuery(
    AudienceService.method.listMatches,
    { audience, pageSize: 25, pageToken: "" },
    PAGED,
  );
  return (
    <>
      <p className="muted small">
        {total
          ? `${countOf(total.count, "device")} in all. To search by tags, write a segment.`
          : "Counting…"}
      </p>
      <Loaded query={query}>
        {({ pages }) => <MatchTable matches={pages.flatMap(({ matches }) => matches)} />}
      </Loaded>
      <ShowMore query={query} />
    </>
  );
}
