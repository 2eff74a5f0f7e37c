import { badInput } from "../host/failure.ts";
import type { FieldValue, PciFunction } from "../protocol/report.ts";
import { Interrupt } from "./interrupt.ts";
import { type Call, Region } from "./region.ts";
import { bitsOf, type Integer, unsigned, WIDTHS, word } from "./words.ts";

/** A function's config space. Each read or write is one access of that width. */
export class Config {
  readonly #call: Call;

  constructor(call: Call) {
    this.#call = call;
  }

  read8(offset: number): Promise<number> {
    return this.#read(offset, 1);
  }

  read16(offset: number): Promise<number> {
    return this.#read(offset, 2);
  }

  read32(offset: number): Promise<number> {
    return this.#read(offset, 4);
  }

  write8(offset: number, value: Integer): Promise<void> {
    return this.#write(offset, 1, value);
  }

  write16(offset: number, value: Integer): Promise<void> {
    return this.#write(offset, 2, value);
  }

  write32(offset: number, value: Integer): Promise<void> {
    return this.#write(offset, 4, value);
  }

  async #read(offset: number, bytes: number): Promise<number> {
    return Number.parseInt(await this.#call("get", registerAt(offset, bytes)), 16);
  }

  async #write(offset: number, bytes: number, value: Integer): Promise<void> {
    await this.#call("set", `${registerAt(offset, bytes)}=${bitsOf(value, bytes)}`);
  }
}

function registerAt(offset: number, bytes: number): string {
  return `${unsigned(offset, "the offset").toString(16)}.${WIDTHS[bytes]}`;
}

function textOf(value: boolean | Integer | string | string[]): string {
  if (typeof value === "number" || typeof value === "bigint") return `0x${unsigned(value, "the value").toString(16)}`;
  return word(Array.isArray(value) ? value.join(",") || "none" : String(value), "value of a field");
}

/** Lets what was handed out be taken back, so that an old object cannot act on its successor. */
class Loan {
  private current: object = {};

  lend(call: Call, what: string): Call {
    const mine = this.current;
    return (command, operands) =>
      mine === this.current ? call(command, operands) : Promise.reject(badInput(`${what} has been released`));
  }

  end(): void {
    this.current = {};
  }
}

/** What can be done with one function. Once that is removed, every call rejects. */
export class DeviceControl {
  readonly #config: Config;
  readonly #call: Call;
  readonly #regions: Loan = new Loan();
  readonly #interrupt: Loan = new Loan();

  constructor(call: Call) {
    this.#call = call;
    this.#config = new Config(call);
  }

  get config(): Config {
    return this.#config;
  }

  /** A field, by the name that `tspci registers` lists, with the value that a JSON report would give it. */
  async get(name: string): Promise<FieldValue> {
    return JSON.parse(await this.#call("get", `--json ${word(name, "name of a field")}`));
  }

  /** Never clears a neighbour's write-1-to-clear bit. */
  async set(name: string, value: boolean | Integer | string | string[]): Promise<void> {
    await this.#call("set", `${word(name, "name of a field")}=${textOf(value)}`);
  }

  /** Wakes the function, and turns its decode on, here and in the bridges above. */
  async enable(): Promise<void> {
    await this.#call("enable", "");
  }

  /** Lets the function start DMA. */
  async enableBusMastering(): Promise<void> {
    await this.#call("master", "");
  }

  /** False if the function lacks that state. BARs and decode survive D3hot. */
  async setPowerState(state: "D0" | "D1" | "D2" | "D3hot"): Promise<boolean> {
    return JSON.parse(await this.#call("power", word(state, "power state")));
  }

  /** Enables the function. */
  async mapBar(index: number): Promise<Region> {
    const call = this.#regions.lend(this.#call, "the BAR");
    return new Region(call, await call("map", `bar${unsigned(index, "the BAR's index")}`));
  }

  /** Zeroed, page-aligned memory that a device with `addressBits` can reach at the region's `address`. */
  async allocateDma(size: Integer, addressBits: number = 32): Promise<Region> {
    const call = this.#regions.lend(this.#call, "the buffer");
    return new Region(call, await call("dma", `${unsigned(size, "the size")} ${unsigned(addressBits, "the width")}`));
  }

  /** Connects it in the way that the option `irq` asks for, or else in the best one. Replaces an earlier request. */
  async requestInterrupt(vectors: number = 1): Promise<Interrupt> {
    this.#interrupt.end();
    const call = this.#interrupt.lend(this.#call, "the interrupt");
    return new Interrupt(call, await call("irq", `${unsigned(vectors, "the number of vectors") || 1}`));
  }

  /** Without a method, the gentlest that it has. Its configuration is then restored. */
  async reset(method?: "flr" | "pm" | "bus"): Promise<void> {
    await this.#call("reset", method === undefined ? "" : word(method, "reset method"));
  }

  /** Gives its regions and its interrupt back, and undoes what they turned on. */
  async release(): Promise<void> {
    this.#regions.end();
    this.#interrupt.end();
    await this.#call("release", "");
  }
}

/** The members of a report's function are those of the moment when it was asked for. */
export type Device = DeviceControl & Readonly<PciFunction>;
