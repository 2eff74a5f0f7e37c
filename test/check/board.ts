// A simulated machine that keeps every rule, until a test puts a fault in.

import { readLog } from "../../scripts/protocol/log.ts";
import type { Report } from "../../scripts/protocol/report.ts";
import { answerPorts } from "../support/ports.ts";
import { simulate } from "../support/simulate.ts";
import { installAcpi, mcfg } from "../support/tables.ts";
import { Card } from "./card.ts";
import { AER, ALL, EXPRESS, HOST, INTEGRATED, Model, PORT, SRIOV, VIRTUAL } from "./model.ts";

export const ECAM = { base: 0xb0000000, segment: 0, firstBus: 0, lastBus: 0xff };
const DMA_POOL = { base: 0x40000, size: 0x10000 };
const [SPURIOUS, CARD_VECTOR] = [0xff, 0x2a];

export class Board {
  readonly host = new Model("00:00.0", HOST);
  readonly port = new Model("00:01.0", PORT);
  readonly integrated = new Model("00:02.0", INTEGRATED);
  readonly card = new Card({
    send: (address, value) => this.receive(address, value),
    correctableError: () => this.logError(),
  });
  readonly virtuals = [1, 2, 3, 4].map((number) => new Model(`01:00.${number}`, VIRTUAL));
  readonly others: Model[] = [];
  tables: Uint8Array[] = [mcfg([ECAM])];
  isPhysical = false;
  private ram: Buffer = Buffer.alloc(0);
  private readonly messages: number[] = [];

  constructor() {
    const { card, port } = this;
    for (const [index, virtual] of this.virtuals.entries()) {
      const count = () =>
        card.get(SRIOV + 16, 2) + Number(card.quirks.has("a VF too many")) - Number(card.quirks.has("a VF too few"));
      virtual.isPresent = () => card.has(SRIOV + 8, 1) && index < count();
    }
    port.afterWrite = () => {
      if (port.has(0x3c, 0x40 << 16) || port.has(EXPRESS + 16, 0x10)) card.resetBy("a bus reset");
      port.lower(4, 8 << 16).raise(4, Number(port.has(AER + 0x30, 1) && port.has(AER + 0x2c, 1)) << 19);
    };
  }

  get functions() {
    return [this.host, this.port, this.integrated, this.card, ...this.virtuals, ...this.others];
  }

  /** With a local APIC, a PIC and memory for DMA. */
  start() {
    const machine = installAcpi(simulate(this.functions), this.tables);
    const { cpu, memory, ports } = machine;
    this.ram = memory.ram;
    machine.dmaPool = DMA_POOL;
    memory.windows.push(ECAM);
    cpu.leaves[1] = [0, 0, this.isPhysical ? 0 : 1 << 31, 1 << 9];
    cpu.msrs.set(0x1b, 0xfee00c00n);
    answerPorts(machine, { 160: () => 4, 161: "register" });
    cpu.takeInterrupt = () =>
      this.messages.shift() ?? (this.card.assertsPin && !(ports.read(0xa1, 1) & 4) ? CARD_VECTOR : 0);
    cpu.waitForInterrupt = () => cpu.takeInterrupt() || SPURIOUS;

    const [read, write, input] = [memory.read.bind(memory), memory.write.bind(memory), ports.read.bind(ports)];
    const isDevice = (address: number) => address >= 0xc0000000 && address < 0xe0000000;
    memory.read = (address, size) => {
      if (isDevice(address)) return this.forward(address) ?? ALL;
      return read(address, size) ^ Number(this.card.quirks.has("differs by ECAM") && address === ECAM.base + 0x10003c);
    };
    memory.write = (address, size, value) =>
      void (isDevice(address) ? this.forward(address, value) : write(address, size, value));
    ports.read = (port, size) => (port >> 12 === 1 ? (this.card.access(port, true) ?? ALL) : input(port, size));
    return machine;
  }

  text(options = "") {
    const { report, status } = readLog(this.start().boot(`check ${options}`));
    return { text: report.toString(), status };
  }

  check(options = "") {
    const { text, status } = this.text(`format=json ${options}`);
    return { ...(JSON.parse(text) as Required<Report>), status };
  }

  private forward(address: number, value?: number) {
    const { port } = this;
    const isInside = [0x20, 0x24].some((at) => {
      const limit = port.quirks.has("ignores its limits") ? 0xfff : port.get(at + 2, 2) >> 4;
      return port.get(at, 2) >> 4 <= address >>> 20 && address >>> 20 <= limit;
    });
    const isOn = port.has(4, 2) || port.quirks.has("always forwards");
    return isInside && isOn ? this.card.access(address, false, value) : undefined;
  }

  private receive(address: number, value: number) {
    if (!this.port.has(4, 4) && !this.port.quirks.has("always passes up")) return;
    if (address >>> 20 === 0xfee) this.messages.push(value & 0xff);
    else if (address < this.ram.length) this.ram.writeUInt32LE(value, address);
  }

  private logError() {
    const { port } = this;
    if (!port.has(0x3c, 2 << 16)) return;
    port.raise(AER + 0x30, 1).set(AER + 0x34, 2, port.quirks.has("wrong source") ? 0 : 0x100);
    port.afterWrite(0, 0, 0, 0);
  }
}
