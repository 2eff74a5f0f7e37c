// QEMU's monitor.

import { createInterface } from "node:readline";
import type { Duplex } from "node:stream";
import { badInput } from "../host/failure.ts";

interface Reply {
  id?: number;
  return?: unknown;
  error?: { desc: string };
}

export class Qmp {
  private readonly channel: Duplex;
  private readonly pending: Map<number, (reply: Reply) => void> = new Map();
  private lastId: number = 0;

  constructor(channel: Duplex) {
    this.channel = channel;
    // The greeting, the events and the reply to this first command have no ID.
    channel.write('{"execute":"qmp_capabilities"}\n');
    createInterface({ input: channel, crlfDelay: Infinity }).on("line", (line) => {
      const reply: Reply = line.endsWith("}") ? JSON.parse(line) : {};
      this.pending.get(reply.id ?? 0)?.(reply);
    });
  }

  async execute(command: string, parameters: object): Promise<unknown> {
    const id = ++this.lastId;
    const text = JSON.stringify({ execute: command, arguments: parameters, id }, (_key, value) =>
      typeof value === "bigint" ? Number(value) : value,
    );
    this.channel.write(`${text}\n`);
    const reply = await new Promise<Reply>((resolve) => this.pending.set(id, resolve));
    this.pending.delete(id);
    if (reply.error) throw badInput(`${command}: ${reply.error.desc}`);
    return reply.return;
  }

  /** Of the device that these parameters have added. Undefined if it has no ID, or no bus. */
  busTypeOf({ id }: { id?: unknown }): Promise<unknown> {
    return this.execute("qom-get", { path: `/machine/peripheral/${id}`, property: "parent_bus" })
      .then((path) => this.execute("qom-get", { path, property: "type" }))
      .catch(() => undefined);
  }
}
