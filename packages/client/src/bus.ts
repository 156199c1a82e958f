import { toBinary } from "@bufbuild/protobuf";
import type { NatsConnection } from "nats";
import { type Delivery, type FollowOptions, followDeliveries } from "./deliveries.ts";
import { NotifyRequestSchema } from "./gen/belfry/messaging/v1/messaging_pb.ts";
import { checkApplication, throwNatsError } from "./nats.ts";
import { type NotifyRequest, withKey } from "./request.ts";
import { type CallOptions, retrying } from "./retry.ts";

/** Talks to Belfry through NATS. The connection stays its caller's, who closes it. */
export class BusClient {
  readonly #connection: NatsConnection;
  readonly #closed = new AbortController();

  constructor(connection: NatsConnection) {
    this.#connection = connection;
    void connection.closed().then(() => this.#closed.abort());
  }

  /**
   * Resolves once JetStream has stored the request, which Belfry checks later: one that it refuses becomes a dead
   * letter. However often it is tried, it makes one message.
   */
  notify(request: NotifyRequest, options: CallOptions = {}): Promise<{ requestId: string }> {
    return withKey(request, async (keyed) => {
      const subject = `belfry.notify.${checkApplication(keyed.target.value?.application)}`;
      // The key goes in the body: as `Nats-Msg-Id` it would be compared with other applications' keys.
      const body = toBinary(NotifyRequestSchema, keyed);
      await retrying(options, (timeout) =>
        this.#connection.jetstream({ timeout }).publish(subject, body).catch(throwNatsError),
      );
      return { requestId: keyed.requestId };
    });
  }

  /** Yields delivery events in the stream's order, and waits for more, until the loop is left or `signal` aborts. */
  deliveries(options: FollowOptions = {}): AsyncGenerator<Delivery, void> {
    return followDeliveries(this.#connection, this.#closed.signal, options);
  }
}
