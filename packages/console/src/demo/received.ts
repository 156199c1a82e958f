import { Code, ConnectError } from "@connectrpc/connect";
import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { callRoute } from "../api/http.ts";

export interface Received {
  channel: string;
  hwid: string;
  time: string;
  title: string;
  body: string;
  /** Only for WNS. */
  xml?: string;
}

interface Demo {
  application: string;
  /** Newest first. */
  received: Received[];
}

async function readDemo(): Promise<Demo | null> {
  try {
    return await (await callRoute("/demo/received")).json();
  } catch (error) {
    if ([Code.NotFound, Code.PermissionDenied].includes(ConnectError.from(error).code)) return null;
    throw error;
  }
}

/** What the demo's simulated devices have received. Null outside the demo, and for a key that does not reach it. */
export function useReceived(refetchInterval?: number): UseQueryResult<Demo | null> {
  return useQuery({
    queryKey: ["demo"],
    queryFn: readDemo,
    refetchInterval,
    staleTime: refetchInterval ? 0 : Infinity,
  });
}
