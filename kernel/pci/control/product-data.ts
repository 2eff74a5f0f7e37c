// Fetches Vital Product Data, a dword at a time. It is a list of resources:
//
//   | tag | length, 2 bytes | the name, or keywords: | 2 letters | length | value | ... | ... | end tag |

import { deadlineAfter, hasPassed } from "../../hw/clock";
import { hex } from "../../util/hex";
import { isReplay } from "../config/capture";
import { ConfigSpace } from "../config/space";
import { PciFunction } from "../model/function";
import { Keyword, ProductData } from "../model/product-data";
import { CapabilityId } from "../registers/capabilities/ids";
import { VPD_ADDRESS, VPD_DATA, VPD_FLAG } from "../registers/capabilities/product-data";

enum Tag {
  Name = 0x82,
  ReadOnly = 0x90,
  Writable = 0x91,
  End = 0x78,
}

const SIZE: u32 = 0x8000;
const KEYWORD_HEADER: u32 = 3;
/** Linux's limit for one dword. */
const DWORD_LIMIT_MS: u32 = 125;
const TOTAL_LIMIT_MS: u32 = 10_000;

/** It never asks for a byte that the data has not announced, since some devices hang on such a read. */
class Reader {
  data: ProductData = new ProductData();
  private position: u32 = 0;
  private sum: u32 = 0;
  private dword: u32 = 0;
  private dwordAddress: u32 = SIZE;
  private deadline: u64 = deadlineAfter(TOTAL_LIMIT_MS);

  constructor(
    private config: ConfigSpace,
    private base: u32,
  ) {}

  readAll(): void {
    while (this.isSound) {
      const start = this.position;
      const tag = this.byte();
      if (tag === Tag.End) return;
      if (start === 0 && (tag === 0 || tag === 0xff)) this.fail("it is blank");
      else if (tag !== Tag.Name && tag !== Tag.ReadOnly && tag !== Tag.Writable)
        this.fail(`the tag 0x${hex(tag, 2)} at 0x${hex(start)} is unknown`);
      const length = this.byte() | (this.byte() << 8);
      if (this.position + length >= SIZE) this.fail(`the resource at 0x${hex(start)} runs past 32 KiB`);
      if (tag !== Tag.Name) this.readKeywords(this.position + length, tag === Tag.Writable);
      else {
        const name = this.text(length);
        if (this.isSound) this.data.name = name;
      }
    }
  }

  private get isSound(): bool {
    return this.data.problem === null;
  }

  private readKeywords(end: u32, writable: bool): void {
    while (this.isSound && this.position + KEYWORD_HEADER <= end) {
      const start = this.position;
      const name = this.text(2);
      const next = start + KEYWORD_HEADER + this.byte();
      if (next > end) this.fail(`the keyword at 0x${hex(start)} runs past its resource`);
      // RV begins with the checksum of all before it. The rest of it is spare room, as is RW.
      if (name === "RV" && next > this.position) {
        this.byte();
        if (this.isSound) this.data.checksum = (this.sum & 0xff) === 0 ? "good" : "bad";
      } else if (name !== "RW") {
        const value = this.text(next - this.position);
        if (this.isSound) this.data.keywords.push(new Keyword(name, value, writable));
      }
      this.position = next;
    }
    this.position = end;
  }

  private text(length: u32): string {
    const codes: i32[] = [];
    while (this.isSound && u32(codes.length) < length) codes.push(this.byte());
    return String.fromCharCodes(codes);
  }

  /** 0 once anything has gone wrong. */
  private byte(): u32 {
    if (this.position >= SIZE) this.fail("it has no end tag");
    if (this.isSound && (this.position & ~3) !== this.dwordAddress) this.fetch(this.position & ~3);
    if (!this.isSound) return 0;
    const byte = (this.dword >> (8 * (this.position++ & 3))) & 0xff;
    this.sum += byte;
    return byte;
  }

  /** With the flag clear, an address starts a read. With it set, it would overwrite the data. */
  private fetch(address: u32): void {
    VPD_ADDRESS.write(this.config, this.base, address);
    const deadline = deadlineAfter(DWORD_LIMIT_MS);
    while (!hasPassed(deadline) && !VPD_FLAG.isSet(VPD_ADDRESS.poll(this.config, this.base))) {}
    if (!VPD_FLAG.isSet(VPD_ADDRESS.poll(this.config, this.base)))
      this.fail(`the read at 0x${hex(address)} did not finish in ${DWORD_LIMIT_MS} ms`);
    else if (hasPassed(this.deadline)) this.fail(`reading it takes more than ${TOTAL_LIMIT_MS / 1000} s`);
    this.dword = u32(VPD_DATA.poll(this.config, this.base));
    this.dwordAddress = address;
  }

  private fail(problem: string): void {
    if (this.isSound) this.data.problem = problem;
  }
}

export function readProductData(functions: PciFunction[]): void {
  for (let i = 0; i < functions.length; i++) {
    const base = functions[i].findCapability(CapabilityId.ProductData);
    if (base === 0) continue;
    const reader = new Reader(functions[i].config, base);
    if (isReplay()) reader.data.problem = "a dump does not hold it";
    else reader.readAll();
    functions[i].productData = reader.data;
  }
}
