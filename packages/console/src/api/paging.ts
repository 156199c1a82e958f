/** What makes `useInfiniteQuery` follow the page tokens of a list RPC. */
export const PAGED = {
  pageParamKey: "pageToken",
  getNextPageParam: (page: { nextPageToken: string }): string | undefined => page.nextPageToken || undefined,
} as const;
