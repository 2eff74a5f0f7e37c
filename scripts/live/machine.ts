// What `boot()` returns. docs/live.md shows it in use.

/// <reference lib="esnext.disposable" preserve="true" />

import { badInput } from "../host/failure.ts";
import type { MachineEvent } from "../protocol/events.ts";
import { resultOf } from "../protocol/log.ts";
import { commandLine } from "../protocol/options.ts";
import type { Report, Result } from "../protocol/report.ts";
import { shortAddress } from "../protocol/words.ts";
import type { LaunchOptions } from "../qemu/launch.ts";
import { Connection } from "./connection.ts";
import { type Device, DeviceControl } from "./device.ts";
import { EventQueue } from "./events.ts";
import { Qmp } from "./qmp.ts";
import { word } from "./words.ts";

const HOT_PLUG_KEPT = /^warning: (.*) \[hot-plug-kept\]$/m;
const NOT_NATIVE =
  "device_add: no event will come from a conventional PCI bus; use q35 with -device pcie-root-port,id=ID,chassis=1, and that ID as the bus";

export class Machine {
  readonly #connection: Connection;
  readonly #options: LaunchOptions;
  readonly #events: EventQueue;
  readonly #qmp: Qmp | undefined;

  private constructor(connection: Connection, options: LaunchOptions) {
    this.#connection = connection;
    this.#options = options;
    this.#events = new EventQueue(connection);
    this.#qmp = connection.machine.qmp && new Qmp(connection.machine.qmp);
  }

  /** @internal */
  static async boot(options: LaunchOptions): Promise<Machine> {
    const machine = new Machine(await Connection.open(options, true), options);
    await machine.#connection.call("subscribe");
    return machine;
  }

  /** How commands travel. Shared RAM is used where QEMU's arguments allow it. */
  get carrier(): "ram" | "uart" {
    return this.#connection.usesSharedRam ? "ram" : "uart";
  }

  /** By address, as in `02:00.0`, or the first with these IDs, as in `1234:11e8`. */
  async device(name: string): Promise<Device> {
    const connection = this.#connection;
    const command = `open ${word(name, "address or pair of IDs")}`;
    return connection.turn(async () => {
      const [handle, address] = (await connection.ask(command)).text.trim().split(" ");
      const words = commandLine({ format: "json", slot: address, numeric: this.#options.numeric });
      const [func] = (JSON.parse((await connection.ask(`list ${words}`)).text) as Report).functions;
      if (!func) throw badInput(`${shortAddress(address)} has gone`);
      const control = new DeviceControl((command, operands) => connection.call(`${command} ${handle} ${operands}`));
      return Object.assign(control, func);
    });
  }

  /** A fresh report. It disturbs no device that is in use. */
  async scan(): Promise<Result> {
    const { numeric, slot, id, strict } = this.#options;
    const command = `list ${commandLine({ format: "json", numeric, slot, id, strict })}`;
    const { status, text } = await this.#connection.turn(() => this.#connection.ask(command));
    return resultOf({ status, report: Buffer.from(text) });
  }

  /** Resolves with QMP's `return`, and rejects with its error. */
  // biome-ignore lint/suspicious/noExplicitAny: each command of QEMU's has its own reply
  async qmp<T = any>(command: string, parameters: object = {}): Promise<T> {
    const [connection, qmp] = [this.#connection, this.#qmp];
    if (!qmp) throw badInput("only QEMU has QMP, and this machine was started with `vmm`");
    const kept = /^device_(add|del)$/.test(command) && HOT_PLUG_KEPT.exec(connection.greeting.text);
    if (kept) process.emitWarning(`${command}: ${kept[1]}`);
    const execute = (): Promise<unknown> => connection.within(`QMP's ${command}`, qmp.execute(command, parameters));
    // An earlier call to a stopped machine waits for this one, which therefore also goes ahead of its turn.
    if (command === "cont") await execute();
    return connection.turn(async () => {
      const answer = (await execute()) as T;
      if (command === "device_add" && (await connection.within("QMP", qmp.busTypeOf(parameters))) === "PCI")
        process.emitWarning(NOT_NATIVE);
      return answer;
    });
  }

  /** Events are collected from `boot()` on. Null if none comes in time. */
  nextEvent(milliseconds: number = 1000): Promise<MachineEvent | null> {
    return this.#events.next(milliseconds);
  }

  /** Resolves once the hypervisor has gone. It may be called again. */
  close(): Promise<void> {
    return this.#connection.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
