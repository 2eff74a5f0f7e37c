// One unit with its tables. The root table has an entry for each bus, and a context table one for each function:
//
//    87     72 66        64 63              12     0
//   | domain  | levels - 2 | first page table | present |

import { RemappingUnit } from "../../hw/remapping-unit";
import { allocateTable, writeEntry } from "../../hw/table-pages";
import { hex } from "../../util/hex";
import { Address, busOf } from "../config/address";
import { PciFunction } from "../model/function";
import { Domain, tableAt } from "./domain";
import { lastRequesterOf, requestersOf } from "./requesters";

const ENTRY_SIZE: u64 = 16;
const PRESENT: u64 = 1;

export class Translator {
  rootTable: u64 = allocateTable();
  /** By the last requester of their functions. A function without one can reach nothing. */
  private domains: Map<Address, Domain> = new Map();

  constructor(public unit: RemappingUnit) {}

  /** Null if the unit has no domain left. */
  domainOf(func: PciFunction): Domain | null {
    const key = lastRequesterOf(func);
    if (!this.domains.has(key)) {
      const id = this.unusedId();
      if (id >= this.unit.domainCount) return null;
      this.domains.set(key, new Domain(id, this.unit.levels));
    }
    const domain = this.domains.get(key);
    const requesters = requestersOf(func);
    for (let i = 0; i < requesters.length; i++) this.attach(requesters[i], domain);
    return domain;
  }

  revoke(func: PciFunction): void {
    const key = lastRequesterOf(func);
    if (!this.domains.has(key) || !this.domains.get(key).revoke(func.address)) return;
    const domain = this.domains.get(key);
    while (domain.isEmpty && domain.requesters.length > 0) writeEntry(this.contextOf(domain.requesters.pop()), 0);
    // To go on would be to hand out memory that a device may still write.
    if (!this.unit.invalidate()) abort(`the IOMMU at 0x${hex(this.unit.base)} has stopped answering`);
    if (!domain.isEmpty) return;
    domain.freeTables();
    this.domains.delete(key);
  }

  /** Some units keep 0 for themselves. */
  private unusedId(): u32 {
    const used = this.domains.values().map<u32>((domain: Domain): u32 => domain.id);
    let id: u32 = 1;
    while (used.includes(id)) id++;
    return id;
  }

  private attach(requester: Address, domain: Domain): void {
    if (domain.requesters.includes(requester)) return;
    domain.requesters.push(requester);
    const entry = this.contextOf(requester);
    writeEntry(entry + 8, (domain.id << 8) | (this.unit.levels - 2));
    writeEntry(entry, domain.top | PRESENT);
  }

  private contextOf(requester: Address): u64 {
    const entry = this.rootTable + ENTRY_SIZE * busOf(requester);
    if (tableAt(entry) === 0) writeEntry(entry, allocateTable() | PRESENT);
    return tableAt(entry) + ENTRY_SIZE * (requester & 0xff);
  }
}
