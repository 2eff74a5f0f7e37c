import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { boot, type Machine } from "../../scripts/index.ts";
import { words } from "../support/topologies.ts";

const PATIENCE = 30_000;
const DEVICES = `
  -device pcie-root-port,id=top,chassis=1,addr=2 -device x3130-upstream,id=up,bus=top
  -device xio3130-downstream,id=down,bus=up,chassis=2 -device virtio-rng-pci,aer=on,id=rng,bus=down
  -device pcie-root-port,id=p2,chassis=3,addr=3 -device e1000e,id=nic,bus=p2,romfile=
  -device pcie-root-port,id=p3,chassis=4,addr=4 -device nvme,serial=1,id=disk,bus=p3
  -device pcie-root-port,id=empty,chassis=5,addr=5`;
const [RNG, NIC, DISK] = ["0000:03:00.0", "0000:04:00.0", "0000:05:00.0"];

describe.each(["msi", "ioapic"] as const)("with irq=%s", (irq) => {
  let machine: Machine;
  beforeAll(async () => {
    machine = await boot({ qemuArgs: words(DEVICES), irq });
  });
  afterAll(() => machine.close());

  const monitor = (line: string): Promise<string> => machine.qmp("human-monitor-command", { "command-line": line });
  const inject = async (error: string) => {
    expect(await monitor(`pcie_aer_inject_error ${error}`)).toMatch(/^OK/);
    return machine.nextEvent(PATIENCE);
  };

  test("an error crosses a switch, is named with its header log, and is cleared, so that the next is seen", async () => {
    for (const first of [1, 5]) {
      expect(await inject(`rng POISON_TLP ${first} 2 3 4`)).toMatchObject({
        kind: "error",
        address: RNG,
        severity: "nonFatal",
        errors: ["poisonedTlp"],
        // QEMU logs each dword with its bytes swapped.
        headerLog: [`0x${first}000000`, "0x2000000", "0x3000000", "0x4000000"],
        rootPort: "0000:00:02.0",
      });
    }
    expect(await (await machine.device("00:02.0")).get("aer.rootStatus.received")).toEqual([]);
    // Only the bridges still show it, since QEMU's Secondary Status cannot be cleared.
    const logged = (await machine.scan()).findings.map(({ message }) => /\((.*)\)/.exec(message)?.[1]);
    expect(logged).toEqual(Array(3).fill("secondaryStatus.receivedSystemError"));
    expect(await machine.nextEvent(50)).toBeNull();
  });

  test("the root port's interrupt is taken", async () => {
    const port = await machine.device("00:02.0");
    expect(await port.get("aer.rootCommand.reporting")).toEqual(["correctable", "nonFatal", "fatal"]);
    if (irq === "msi") expect(await port.get("msix.control.enabled")).toBe(true);
    else expect(await monitor("info irq")).toMatch(new RegExp(`^ *${port.interrupt?.gsi}: 2\\b`, "m"));
  });

  test.each([
    ["rng MALF_TLP", { address: RNG, severity: "fatal", errors: ["malformedTlp"], rootPort: "0000:00:02.0" }],
    ["up UNSUP", { address: "0000:01:00.0", errors: ["unsupportedRequest"] }],
    ["top COMP_ABORT", { address: "0000:00:02.0", errors: ["completerAbort"] }],
    ["-c rng BAD_TLP", { address: RNG, severity: "correctable", errors: ["badTlp"], rootPort: null }],
    ["nic POISON_TLP", { address: NIC, errors: ["poisonedTlp"], rootPort: null }],
    ["-c nic BAD_DLLP", { address: NIC, errors: ["badDllp"] }],
    ["disk MALF_TLP", { address: DISK, severity: "fatal", errors: [] }],
  ])("%s is told once", async (error, event) => {
    expect(await inject(error)).toMatchObject({ kind: "error", ...event });
    expect(await machine.nextEvent(250)).toBeNull();
  });

  test("reporting outlasts a reset, and is turned on in a new card", async () => {
    await (await machine.device(RNG)).reset();
    expect(await inject("rng ECRC")).toMatchObject({ errors: ["ecrc"], rootPort: "0000:00:02.0" });
    await machine.qmp("device_add", { driver: "virtio-rng-pci", aer: true, id: "new", bus: "empty" });
    expect(await machine.nextEvent(PATIENCE)).toMatchObject({ kind: "added" });
    expect(await inject("new COMP_TIME")).toMatchObject({ errors: ["completionTimeout"], rootPort: "0000:00:05.0" });
  });
});
