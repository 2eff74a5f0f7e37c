import { Range } from "../../util/range";

/** What the user asks of scan=assign. A null range is taken from firmware. */
export class AssignOptions {
  io: Range | null = null;
  mem32: Range | null = null;
  mem64: Range | null = null;
  /** For each SR-IOV device. */
  virtualFunctions: u32 = 0;

  get isUsed(): bool {
    return this.io !== null || this.mem32 !== null || this.mem64 !== null || this.virtualFunctions !== 0;
  }
}
