import {
  DeliveryBatchSchema,
  type DeliveryEvent,
  DeliveryEventSchema,
  Outcome,
} from "@belfry/contracts/delivery/v1/delivery";
import { type BusMessage, decodeBody, gatheredInsert } from "@belfry/runtime";
import { create, toBinary } from "@bufbuild/protobuf";
import { Binary, type Collection, type Db } from "mongodb";

interface ReportDocument {
  /** Message, batch, round and part, so that a redelivered report is stored once. */
  _id: string;
  message: string;
  sequence: number;
  application: string;
  /** When and where the bus stored it. Of two outcomes for one delivery, the earlier stands. */
  storeTime: Date;
  position: number;
  /** `belfry.delivery.v1.DeliveryBatch`, with the events of one report. */
  report: Binary;
  /** A JSON array of the slots that have a final outcome here, to count them without reading the events. */
  finalSlots: string;
}

interface FollowUpDocument {
  /** The event's id. */
  _id: string;
  message: string;
  event: Binary;
}

/** Delivery events, stored in the batches in which they arrive: a document each would cost more than the send. */
export class Reports {
  readonly #insert: (report: ReportDocument) => Promise<boolean>;

  readonly #insertFollowUp: (followUp: FollowUpDocument) => Promise<boolean>;

  private constructor(
    private readonly collection: Collection<ReportDocument>,
    private readonly followUps: Collection<FollowUpDocument>,
  ) {
    this.#insertFollowUp = gatheredInsert(followUps);
    this.#insert = gatheredInsert(collection);
  }

  static async open(db: Db): Promise<Reports> {
    const collection = db.collection<ReportDocument>("delivery_reports");
    await collection.createIndex({ message: 1, sequence: 1, storeTime: 1, position: 1 }, { name: "message" });
    const followUps = db.collection<FollowUpDocument>("follow_ups");
    await followUps.createIndex({ message: 1 }, { name: "message" });
    return new Reports(collection, followUps);
  }

  async store({ data, storeTime, sequence: position }: BusMessage): Promise<void> {
    const { events, reports } = decodeBody(DeliveryBatchSchema, data);
    const inserts = reports.map(({ messageCode, sequence, round, part, slots, outcomes }) => {
      const own = create(DeliveryBatchSchema, { events: events.splice(0, slots.length) });
      return (
        own.events[0] &&
        this.#insert({
          _id: `${messageCode}.${sequence}.${round}.${part}`,
          message: messageCode,
          sequence,
          application: own.events[0].application,
          storeTime: new Date(storeTime),
          position,
          report: new Binary(reports.length === 1 ? data : toBinary(DeliveryBatchSchema, own)),
          finalSlots: JSON.stringify(slots.filter((_, index) => outcomes[index] !== Outcome.RETRYING)),
        })
      );
    });
    const followUps = events.map((event) =>
      this.#insertFollowUp({
        _id: event.eventId,
        message: event.messageCode,
        event: new Binary(toBinary(DeliveryEventSchema, event)),
      }),
    );
    await Promise.all([...inserts, ...followUps]);
  }

  async *followUpsOf(message: string): AsyncIterable<DeliveryEvent[]> {
    for await (const { event } of this.followUps.find({ message }))
      yield [decodeBody(DeliveryEventSchema, event.value())];
  }

  /** By dispatch batch: how many of a message's deliveries have a final outcome stored. */
  async outcomeCounts(message: string): Promise<Record<number, number>> {
    const counts: Record<number, number> = {};
    const options = { sort: { sequence: 1 }, projection: { sequence: 1, finalSlots: 1 } } as const;
    const slots = new Set<number>();
    for await (const { sequence, finalSlots } of this.collection.find({ message }, options)) {
      if (counts[sequence] === undefined) slots.clear();
      for (const slot of JSON.parse(finalSlots)) slots.add(slot);
      counts[sequence] = slots.size;
    }
    return counts;
  }

  /** A message's events, each once. Repeats lie within one dispatch batch, so only its ids are remembered. */
  async *eventsOf(message: string): AsyncIterable<DeliveryEvent[]> {
    const sort = { sequence: 1, storeTime: 1, position: 1 } as const;
    let batch = { sequence: -1, seen: new Set<string>() };
    for await (const { sequence, report } of this.collection.find({ message }, { sort, batchSize: 20 })) {
      if (sequence !== batch.sequence) batch = { sequence, seen: new Set() };
      const { seen } = batch;
      yield decodeBody(DeliveryBatchSchema, report.value()).events.filter(
        ({ eventId }) => !seen.has(eventId) && seen.add(eventId),
      );
    }
  }
}
