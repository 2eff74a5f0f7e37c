import { read32 } from "../../hw/physical";
import { allocateTable, freeTable, PAGE_SIZE, writeEntry } from "../../hw/table-pages";
import { Range } from "../../util/range";
import { Address } from "../config/address";

const READ_AND_WRITE: u64 = 3;
const ENTRY_SIZE: u64 = 8;

/** The table that an entry leads to. Tables lie below 4 GiB. */
export function tableAt(entry: u64): u64 {
  return read32(entry) & ~(PAGE_SIZE - 1);
}

class Grant {
  constructor(
    public owner: Address,
    public range: Range,
  ) {}
}

/** The memory that one function can reach, or several that cannot be told apart. Each page is at its own address. */
export class Domain {
  top: u64 = allocateTable();
  /** Those whose context entries lead here. */
  requesters: Address[] = [];
  /** Firmware's regions, which stay for good. */
  reserved: Range[] = [];
  private grants: Grant[] = [];
  private lowerTables: u64[] = [];

  constructor(
    public id: u32,
    private levels: u32,
  ) {}

  get isEmpty(): bool {
    return this.grants.length === 0 && this.reserved.length === 0;
  }

  reserve(range: Range): void {
    if (this.reserved.includes(range)) return;
    this.reserved.push(range);
    this.setPages(range, READ_AND_WRITE);
  }

  grant(owner: Address, range: Range): void {
    this.grants.push(new Grant(owner, range));
    this.setPages(range, READ_AND_WRITE);
  }

  /** False if the owner had nothing. */
  revoke(owner: Address): bool {
    const count = this.grants.length;
    for (let i = count - 1; i >= 0; i--) {
      if (this.grants[i].owner === owner) this.setPages(this.grants.splice(i, 1)[0].range, 0);
    }
    return this.grants.length < count;
  }

  /** The unit must have forgotten them. */
  freeTables(): void {
    freeTable(this.top);
    while (this.lowerTables.length > 0) freeTable(this.lowerTables.pop());
  }

  private setPages(range: Range, rights: u64): void {
    for (let page = range.first & ~u64(PAGE_SIZE - 1); page <= range.last; page += PAGE_SIZE) {
      writeEntry(this.entryFor(page), page | rights);
    }
  }

  /** Each level takes nine bits of the address. */
  private entryFor(page: u64): u64 {
    let table = this.top;
    for (let shift = u64(3 + 9 * this.levels); shift > 12; shift -= 9) {
      const entry = table + ENTRY_SIZE * ((page >> shift) & 0x1ff);
      table = tableAt(entry);
      if (table !== 0) continue;
      table = allocateTable();
      this.lowerTables.push(table);
      writeEntry(entry, table | READ_AND_WRITE);
    }
    return table + ENTRY_SIZE * ((page >> 12) & 0x1ff);
  }
}
