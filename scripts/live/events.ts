// What happens to a machine, in the order in which it did.

import type { MachineEvent } from "../protocol/events.ts";
import type { Connection } from "./connection.ts";
import { deadlineAfter } from "./words.ts";

export class EventQueue {
  private readonly connection: Connection;
  private readonly events: MachineEvent[] = [];
  /** In the order in which they asked. */
  private readonly takers: Set<(event: MachineEvent) => void> = new Set();

  constructor(connection: Connection) {
    this.connection = connection;
    connection.onEvent = (json) => {
      const [taker] = this.takers;
      const event = JSON.parse(json, (key, value) => (key === "dmaAddress" ? BigInt(value) : value));
      if (taker) taker(event);
      else this.events.push(event);
    };
  }

  async next(milliseconds: number): Promise<MachineEvent | null> {
    deadlineAfter(milliseconds);
    if (this.events.length > 0) return this.events.shift() ?? null;
    return new Promise((resolve, reject) => {
      let forget = (): void => {};
      const take = (event: MachineEvent | null): void => {
        clearTimeout(timer);
        forget();
        this.takers.delete(take);
        resolve(event);
      };
      const timer = setTimeout(take, milliseconds, null);
      this.takers.add(take);
      forget = this.connection.onFailure((failure) => {
        reject(failure);
        take(null);
      });
    });
  }
}
