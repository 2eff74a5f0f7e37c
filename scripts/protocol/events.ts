// The events of a live machine, as its kernel tells them.

import type { Finding, FunctionAddress, HexNumber } from "./report.ts";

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
