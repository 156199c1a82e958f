import { FlaskConical } from "lucide-react";
import { type ReactNode, useState } from "react";
import { ComposeLink } from "../compose/compose-link.tsx";
import { DeviceLink } from "../devices/device-link.tsx";
import { formatClock } from "../lib/format.ts";
import { labelOf } from "../lib/labels.ts";
import { PlainPicture } from "../pictures/plain-picture.tsx";
import { XmlPicture } from "../pictures/xml-picture.tsx";
import { ShowMore } from "../ui/buttons.tsx";
import { Choice } from "../ui/fields.tsx";
import { Page } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { type Received, useReceived } from "./received.ts";

const PAGE_SIZE = 18;

export default function DemoPage(): ReactNode {
  return (
    <Page
      title="Demo devices"
      note="What the simulated devices have received, newest first."
      actions={<ComposeLink />}
    >
      <Loaded query={useReceived(2000)}>
        {(demo) =>
          demo?.received.length ? (
            <Wall received={demo.received} />
          ) : (
            <Empty
              icon={FlaskConical}
              title={demo ? "Nothing has arrived yet" : "This Belfry runs no demo"}
            />
          )
        }
      </Loaded>
    </Page>
  );
}

function Wall({ received }: { received: Received[] }): ReactNode {
  const [channel, setChannel] = useState("");
  const [count, setCount] = useState(PAGE_SIZE);
  const channels = [...new Set(received.map((each) => each.channel))].sort();
  const chosen = received.filter((each) => !channels.includes(channel) || each.channel === channel);
  return (
    <>
      {channels.length > 1 && (
        <Choice
          label="Channel"
          options={[["", "All"], ...channels.map((each) => [each, labelOf(each)] as const)]}
          value={channel}
          onChange={setChannel}
        />
      )}
      <div className="wall">
        {chosen.slice(0, count).map(({ channel, hwid, time, title, body, xml }, place) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: one device can get two alike in one instant
          <figure key={place} className="stack tight">
            <figcaption className="row spread small">
              <DeviceLink hwid={hwid} />
              <span className="muted">
                {labelOf(channel)} · {formatClock(new Date(time))}
              </span>
            </figcaption>
            {xml ? (
              <XmlPicture xml={xml} />
            ) : (
              <PlainPicture source={labelOf(channel)} title={title} body={body} />
            )}
          </figure>
        ))}
      </div>
      <ShowMore
        query={{
          hasNextPage: chosen.length > count,
          isFetchingNextPage: false,
          fetchNextPage: () => setCount(count + PAGE_SIZE),
        }}
      />
    </>
  );
}
