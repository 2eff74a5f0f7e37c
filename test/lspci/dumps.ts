// Makes config spaces, and dumps of them.

import { type Fields, replay } from "../../scripts/index.ts";

export const STANDARD_BASE = 0x40;
export const EXTENDED_BASE = 0x100;
export const PORT_TYPES = [0, 1, 4, 5, 6, 7, 8, 9, 10];
const EXPRESS = 0x10;

/** Xorshift, so that a failure repeats. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  below(limit: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * limit);
  }

  pick<T>(values: T[]): T {
    return values[this.below(values.length)];
  }

  bytes(length: number): Buffer {
    return Buffer.from(Array.from({ length }, () => this.below(256)));
  }
}

export interface Host {
  id: number;
  extended?: boolean;
  bridge?: boolean;
  /** Of the PCI Express capability that comes with an extended one. */
  portType?: number;
  /** The device ID, then the vendor ID. */
  ids?: number;
}

/** A function whose last capability is `body`, with its ID and next pointer filled in. */
export function functionWith(body: Buffer, { id, extended, bridge, portType = 0, ids = 0x56781234 }: Host): Buffer {
  const config = Buffer.alloc(extended ? EXTENDED_BASE + body.length : EXTENDED_BASE);
  config.writeUInt32LE(ids, 0);
  config[0x06] = 0x10;
  config.writeUInt16LE(bridge ? 0x0604 : 0x0880, 0x0a);
  config[0x0e] = bridge ? 1 : 0;
  // With a BAR of its own, a function is not taken for a virtual function of its neighbour.
  config.writeUInt32LE(0xe0000000, 0x10);
  config[0x34] = STANDARD_BASE;
  body.copy(config, extended ? EXTENDED_BASE : STANDARD_BASE);
  config.writeUInt16LE(extended ? EXPRESS : id, STANDARD_BASE);
  if (extended) {
    config[STANDARD_BASE + 2] = (portType << 4) | 2;
    config.writeUInt32LE(id | ((body[2] & 0xf) << 16), EXTENDED_BASE);
  }
  return config;
}

/** 256 bytes, zero but for these dwords. */
export function bodyOf(dwords: Record<number, number>): Buffer {
  const body = Buffer.alloc(0x100);
  for (const [offset, value] of Object.entries(dwords)) body.writeUInt32LE(value, Number(offset));
  return body;
}

const hex = (value: number): string => value.toString(16).padStart(2, "0");

/** The functions come in the order of their addresses. */
export function dumpOf(functions: Buffer[]): string {
  const lines = functions.flatMap((config, index) => {
    const rows = [`${hex(index >> 5)}:${hex(index & 31)}.0 Device`];
    for (let at = 0; at < config.length; at += 16) {
      rows.push(`${hex(at)}: ${config.toString("hex", at, at + 16).replace(/..(?!$)/g, "$& ")}`);
    }
    return [...rows, ""];
  });
  return lines.join("\n");
}

export async function fieldsOf(dwords: Record<number, number>, host: Host): Promise<Fields | undefined> {
  const { functions } = await replay(dumpOf([functionWith(bodyOf(dwords), host)]));
  return functions[0].capabilities.at(-1)?.fields;
}
