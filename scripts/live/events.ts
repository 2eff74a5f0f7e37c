// What happens to a machine, in the order in which it did.

import type { Finding, FunctionAddress, HexNumber } from "../protocol/report.ts";
import type { Connection } from "./connection.ts";
import { deadlineAfter } from "./words.ts";

interface Occurrence {
  address: FunctionAddress;
  /** For a person. */
  message: string;
}

export interface AddedEvent extends Occurrence {
  kind: "added";
  vendorId: string;
  deviceId: string;
  /** `no-space`, where a BAR did not fit in the port's windows. */
  findings: Finding[];
}

export interface RemovedEvent extends Occurrence {
  kind: "removed";
  vendorId: string;
  deviceId: string;
  /** It went without asking. */
  surprise: boolean;
}

export interface ErrorEvent extends Occurrence {
  kind: "error";
  severity: "correctable" | "nonFatal" | "fatal";
  /** By their names in AER. Empty for a function without that. */
  errors: string[];
  /** The four dwords of the packet that failed, if they were logged. */
  headerLog: HexNumber[];
  /** Null if no message reached a root port, and polling found the error. */
  rootPort: FunctionAddress | null;
}

/** With the option `iommu`: an access outside the function's buffers was blocked. */
export interface DmaFaultEvent extends Occurrence {
  kind: "dma-fault";
  /** The start of the page that it went to. */
  dmaAddress: bigint;
  direction: "read" | "write";
}

export type MachineEvent = AddedEvent | RemovedEvent | ErrorEvent | DmaFaultEvent;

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
