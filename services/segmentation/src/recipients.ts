import { compileSelection } from "@belfry/audience";
import { invalid } from "@belfry/contracts";
import type { Platform } from "@belfry/contracts/common/v1/platform";
import { IdentifierKind } from "@belfry/contracts/registry/v1/device";
import {
  type ListRecipientsRequest,
  type ListRecipientsResponse,
  ListRecipientsResponseSchema,
  type Recipient,
  RecipientSchema,
  type RefreshRecipientsRequest,
} from "@belfry/contracts/segmentation/v1/segmentation";
import { type DeviceDocument, identifiedBy, PAGING_INDEX } from "@belfry/devices";
import { create } from "@bufbuild/protobuf";
import { timestampMs } from "@bufbuild/protobuf/wkt";
import { type Collection, type Document, ObjectId } from "mongodb";
import { projectionFor, recipientOf } from "./recipient.ts";

const MAX_PAGE_SIZE = 5000;

/** A page and the content that goes with it must fit one bus message of 1 MiB. */
const MAX_PAGE_BYTES = 600_000;

/** Where a page starts, in the order application, platform, device id. */
interface Cursor {
  application: string;
  platform: Platform;
  id: ObjectId;
}

/** Reads the page that starts at a cursor. Each token names the next recipient, so only the last page lacks one. */
export async function listRecipients(
  devices: Collection<DeviceDocument>,
  { selection, referenceTime, pageSize, pageToken }: ListRecipientsRequest,
  maxTimeMS: number | undefined,
): Promise<ListRecipientsResponse> {
  if (!selection || !referenceTime) throw invalid("selection and reference_time are required");
  const size = Math.min(pageSize || 500, MAX_PAGE_SIZE);
  const start = pageToken === "" ? undefined : parseCursor(pageToken);
  const page = create(ListRecipientsResponseSchema);
  let bytes = 0;

  for (const application of selection.applications.filter((code) => !start || code >= start.application)) {
    const filter = compileSelection(selection, application, timestampMs(referenceTime));
    if (filter === undefined) continue;
    for (const range of application === start?.application ? rangesFrom(start) : [{}]) {
      const found = await devices
        .find(
          { $and: [filter, range] },
          { projection: projectionFor(application, selection.valueTags), hint: PAGING_INDEX, maxTimeMS },
        )
        .sort({ platform: 1, _id: 1 })
        .limit(page.recipients.length === 0 ? size + 1 : 1)
        .batchSize(size + 1)
        .toArray();

      for (const device of found) {
        if (page.recipients.length === 0) Object.assign(page, { application, platform: device.platform });
        const belongs = application === page.application && device.platform === page.platform;
        if (!belongs || page.recipients.length === size || bytes > MAX_PAGE_BYTES) {
          page.nextPageToken = `${application}/${device.platform}/${device._id.toHexString()}`;
          return page;
        }
        const { recipient, size: recipientBytes } = recipientOf(device, selection.valueTags);
        page.recipients.push(recipient);
        bytes += recipientBytes;
      }
    }
  }
  return page;
}

export async function refreshRecipients(
  devices: Collection<DeviceDocument>,
  { application, platform, hwids, valueTags }: RefreshRecipientsRequest,
): Promise<Recipient[]> {
  const projection = projectionFor(application, valueTags);
  const filter = { ...identifiedBy(application, IdentifierKind.HWID, hwids), platform };
  const found = await devices
    .find(filter, { projection, hint: "hwid", batchSize: hwids.length + 1 })
    .toArray();
  const byHwid = new Map(found.map((device) => [device.hwid, recipientOf(device, valueTags)]));
  let bytes = 0;
  return hwids.flatMap((hwid) => {
    if (bytes > MAX_PAGE_BYTES) return [];
    const known = byHwid.get(hwid);
    bytes += known?.size ?? Buffer.byteLength(hwid);
    return known?.recipient ?? create(RecipientSchema, { hwid });
  });
}

function parseCursor(token: string): Cursor {
  const [, application, platform, id] = /^([\w-]+)\/(\d+)\/([\da-f]{24})$/.exec(token) ?? [];
  if (application === undefined || id === undefined)
    throw invalid("page_token is not one that was handed out");
  return { application, platform: Number(platform), id: new ObjectId(id) };
}

/** Two ranges and not one `$or`, so that each is a plain stretch of the index. */
function rangesFrom({ platform, id }: Cursor): Document[] {
  return [{ platform, _id: { $gte: id } }, { platform: { $gt: platform } }];
}
