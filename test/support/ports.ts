// Adds devices to the I/O ports of a simulated machine.

import type { SimulatedMachine } from "../../scripts/replay/machine.ts";

/** Each port either has a function that answers reads, or is a register that holds what was written. */
export function answerPorts({ ports }: SimulatedMachine, answers: Record<number, (() => number) | "register">): void {
  const [read, write] = [ports.read.bind(ports), ports.write.bind(ports)];
  const written = new Map<number, number>();
  ports.write = (port, size, value) => {
    written.set(port, value);
    write(port, size, value);
  };
  ports.read = (port, size) => {
    const answer = answers[port];
    if (answer === undefined) return read(port, size);
    return answer === "register" ? (written.get(port) ?? 0) % 2 ** (8 * size) : answer();
  };
}

/** Every write to a port from now on. */
export function watchPorts({ ports }: SimulatedMachine) {
  const writes: { port: number; value: number; now: number }[] = [];
  const write = ports.write.bind(ports);
  ports.write = (port, size, value) => {
    writes.push({ port, value, now: ports.now });
    write(port, size, value);
  };
  return writes;
}
