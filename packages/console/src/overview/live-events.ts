import { AnalyticsService } from "@belfry/contracts/analytics/v1/analytics";
import type { DeliveryEvent } from "@belfry/contracts/delivery/v1/delivery";
import { useEffect, useState } from "react";
import { useClient } from "../api/client.ts";

/** A campaign makes thousands of events a second, so the stream is opened for a moment at a time while it is busy. */
const BUSY_EVENTS = 500;
const BREAK_MS = 2000;

/** The latest events of an application, newest first. It is a sample: those of a break are not made up for. */
export function useLiveEvents(
  application: string,
  count: number,
  isOn: boolean,
): { events: DeliveryEvent[]; error?: unknown } {
  const analytics = useClient(AnalyticsService);
  const [events, setEvents] = useState<DeliveryEvent[]>([]);
  const [error, setError] = useState<unknown>();

  useEffect(() => {
    if (!isOn) return;
    const gone = new AbortController();
    let timer: number | undefined;
    async function follow(): Promise<void> {
      const enough = new AbortController();
      const signal = AbortSignal.any([gone.signal, enough.signal]);
      let seen = 0;
      try {
        for await (const response of analytics.followDeliveries({ application }, { signal })) {
          const fresh = response.events
            .slice(-count)
            .flatMap(({ event }) => event ?? [])
            .reverse();
          setError(undefined);
          setEvents((old) =>
            [...new Map([...fresh, ...old].map((event) => [event.eventId, event])).values()].slice(0, count),
          );
          seen += response.events.length;
          if (seen >= BUSY_EVENTS) enough.abort();
        }
      } catch (failure) {
        if (!signal.aborted) setError(failure);
      }
      if (!gone.signal.aborted) timer = setTimeout(follow, BREAK_MS);
    }
    void follow();
    return () => {
      gone.abort();
      clearTimeout(timer);
    };
  }, [analytics, application, count, isOn]);

  return { events, error };
}
