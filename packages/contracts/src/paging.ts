import { type BelfryError, invalid } from "./errors.ts";

export interface PageRequest {
  pageSize: number;
  pageToken: string;
}

const MAX_PAGE_SIZE = 1000;

export function pageSizeOf({ pageSize }: PageRequest): number {
  return Math.min(pageSize || 100, MAX_PAGE_SIZE);
}

export function unknownPageToken(): BelfryError {
  return invalid("page_token is not one that was handed out");
}

/** Answers a list RPC. `read` gives the first `limit` items that come after the token, which may be empty. */
export async function readPage<Item>(
  request: PageRequest,
  read: (after: string, limit: number) => Promise<Item[]>,
  tokenOf: (item: Item) => string,
): Promise<{ items: Item[]; nextPageToken: string }> {
  const size = pageSizeOf(request);
  const found = await read(request.pageToken, size + 1);
  const items = found.slice(0, size);
  const last = items.at(-1);
  return { items, nextPageToken: found.length > size && last !== undefined ? tokenOf(last) : "" };
}

/** Calls a list RPC until its last page, and gives the items of all. */
export async function listAll<Page extends { nextPageToken: string }, Item>(
  list: (request: PageRequest) => Promise<Page>,
  itemsOf: (page: Page) => Item[],
): Promise<Item[]> {
  const items: Item[] = [];
  let pageToken = "";
  do {
    const page = await list({ pageSize: MAX_PAGE_SIZE, pageToken });
    items.push(...itemsOf(page));
    pageToken = page.nextPageToken;
  } while (pageToken !== "");
  return items;
}
