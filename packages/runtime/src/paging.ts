export interface PageRequest {
  pageSize: number;
  pageToken: string;
}

export const MAX_PAGE_SIZE = 1000;

/** Answers a list RPC. `read` gives the first `limit` items that come after the token, which may be empty. */
export async function readPage<Item>(
  { pageSize, pageToken }: PageRequest,
  read: (after: string, limit: number) => Promise<Item[]>,
  tokenOf: (item: Item) => string,
): Promise<{ items: Item[]; nextPageToken: string }> {
  const size = Math.min(pageSize || 100, MAX_PAGE_SIZE);
  const found = await read(pageToken, size + 1);
  const items = found.slice(0, size);
  const last = items.at(-1);
  return { items, nextPageToken: found.length > size && last !== undefined ? tokenOf(last) : "" };
}

/** Calls a list RPC until its last page. */
export async function readAllPages<Page extends { nextPageToken: string }>(
  list: (request: PageRequest) => Promise<Page>,
): Promise<Page[]> {
  const pages: Page[] = [];
  do {
    pages.push(await list({ pageSize: MAX_PAGE_SIZE, pageToken: pages.at(-1)?.nextPageToken ?? "" }));
  } while (pages.at(-1)?.nextPageToken);
  return pages;
}
