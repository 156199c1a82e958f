import { type Segment, SegmentService } from "@belfry/contracts/segmentation/v1/segment";
import { Funnel, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "react-router";
import { useMay } from "../api/access.ts";
import { useSegments } from "../api/lists.ts";
import { formatTime } from "../lib/format.ts";
import { useApplication, usePath } from "../shell/application.ts";
import { Badge } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Table } from "../ui/table.tsx";

const MAX_SHOWN_LENGTH = 160;

const shorten = ({ expression }: Segment): string =>
  expression.length > MAX_SHOWN_LENGTH ? `${expression.slice(0, MAX_SHOWN_LENGTH)}…` : expression;

export default function SegmentsPage(): ReactNode {
  const path = usePath();
  const maySave = useMay()(SegmentService.method.createSegment);
  return (
    <Page
      title="Segments"
      note="Saved audiences, for messages and for other segments."
      actions={
        <Link to={path("segments", "new")} className="button primary">
          <Plus /> {maySave ? "New segment" : "Try an expression"}
        </Link>
      }
    >
      <div className="card stack">
        <Loaded query={useSegments(useApplication().code)}>
          {(segments) => (
            <Table
              label="Segments"
              rows={segments}
              keyOf={({ code }) => code}
              empty={
                <Empty icon={Funnel} title="No segments yet">
                  A segment picks devices by their tags, events and place.
                </Empty>
              }
              columns={[
                {
                  title: "Name",
                  cell: ({ code, name, application }) => (
                    <>
                      <Link to={path("segments", code)}>{name}</Link>{" "}
                      {!application && <Badge>All applications</Badge>}
                    </>
                  ),
                },
                { title: "Expression", cell: (segment) => <code className="muted">{shorten(segment)}</code> },
                {
                  title: "Changed",
                  kind: "number",
                  extra: true,
                  cell: ({ updateTime }) => formatTime(updateTime),
                },
              ]}
            />
          )}
        </Loaded>
      </div>
    </Page>
  );
}
