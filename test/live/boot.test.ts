import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";
import { boot, type Device, type Machine, type Region } from "../../scripts/index.ts";
import { until } from "../support/qemu.ts";
import { factsOf, queryPci } from "../support/query-pci.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { words } from "../support/topologies.ts";

const PATIENCE = 30_000;
const [RAISE, ACKNOWLEDGE] = [0x60, 0x64];
const CARDS =
  "-device edu,addr=3 -device edu,addr=7 -device pcie-root-port,id=p,chassis=1,addr=2 -device e1000e,bus=p,romfile=";
const OWN_RAM = "-object memory-backend-ram,id=mine,size=96M -machine memory-backend=mine";

const monitor = (machine: Machine, line: string): Promise<string> =>
  machine.qmp("human-monitor-command", { "command-line": line });

async function booted(args: string, options = {}) {
  const machine = await boot({ qemuArgs: words(args), ...options });
  onTestFinished(() => machine.close());
  return machine;
}

describe.each([
  ["ram", "-m 96M"],
  ["uart", OWN_RAM],
])("by %s", (carrier, memory) => {
  let machine: Machine;
  let edu: Device;
  let registers: Region;
  beforeAll(async () => {
    machine = await boot({ qemuArgs: words(`${CARDS} ${memory}`) });
    edu = await machine.device("1234:11e8");
    registers = await edu.mapBar(0);
  });
  afterAll(() => machine.close());

  test("the machine has the RAM that was asked for, and the functions that QEMU lists", async () => {
    expect(machine.carrier).toBe(carrier);
    expect((await machine.qmp("query-memory-size-summary"))["base-memory"]).toBe(96 << 20);
    const report = await machine.scan();
    expect(factsOf(report)).toEqual(await queryPci(machine as never));
    expect({ ...edu }).toEqual(report.functions.find(({ address }) => address === "0000:00:03.0"));
    expect([registers.address, registers.size]).toEqual([BigInt(edu.bars[0].address ?? 0), 0x100000n]);
  });

  test("fields and config space, with QEMU as the witness", async () => {
    const isMaster = async () => ((await edu.config.read16(4)) & 4) !== 0;
    await edu.set("command.busMaster", true);
    expect([await edu.get("command.busMaster"), await isMaster()]).toEqual([true, true]);
    await edu.config.write8(0x3c, 42);
    expect(await monitor(machine, "info pci")).toContain("IRQ 42, pin A");
    expect([await edu.config.read32(0), await edu.get("VENDOR_ID")]).toEqual([0x11e81234, 0x1234]);
  });

  test("calls that overlap are answered in order, and a refused one costs the others nothing", async () => {
    const calls = Array.from({ length: 50 }, (_, i) => [registers.write32(4, i), registers.read32(4)]).flat();
    const refused = edu.get("command.busMastr").catch((error) => error);
    const last = registers.read32(0);
    expect((await Promise.all(calls)).filter((_, i) => i % 2)).toEqual(Array.from({ length: 50 }, (_, i) => ~i >>> 0));
    expect(await refused).toMatchObject({ status: 2, message: expect.stringContaining("command.busMaster") });
    expect(await last).toBe(0x010000ed);
  });

  test.each<[string, () => Promise<unknown>, RegExp]>([
    ["an access outside a BAR", () => registers.read32(0xffffe), /outside bar0/],
    ["one outside a slice", () => registers.slice(0, 8).read32(8), /outside bar0/],
    ["one outside config space", () => edu.config.read32(0x100), /ends at 0x100/],
    ["a value that is too wide", () => registers.write8(0, 256), /does not fit/],
    ["a missing BAR", () => edu.mapBar(3), /there is no BAR3/],
    ["too much DMA memory", () => edu.allocateDma(1 << 30), /not to be had/],
    ["a missing function", () => machine.device("dead:beef"), /there is no function dead:beef/],
    ["a name with a second command in it", () => edu.get("vendorId\nquit"), /is no name/],
    ["an overlong name", () => edu.get("x".repeat(9000)), /longer than 4096/],
    ["a reset that it lacks", () => edu.reset(), /cannot be reset/],
    ["a wrong QMP command", () => machine.qmp("nonsense"), /has not been found/],
  ])("%s rejects, and the machine goes on", async (_, call, reason) => {
    await expect(call()).rejects.toThrow(reason);
    expect(await registers.read32(0)).toBe(0x010000ed);
  });

  test("a buffer is RAM at its address, and the card copies through it", async () => {
    const buffer = await edu.allocateDma(8192, 28);
    const bytes = Buffer.from(Array.from({ length: 4001 }, (_, i) => i * 7));
    await buffer.writeBytes(1, bytes);
    const file = scratchFile("ram");
    await machine.qmp("pmemsave", { val: buffer.address + 1n, size: bytes.length, filename: file });
    expect(readFileSync(file)).toEqual(bytes);
    await edu.enableBusMastering();
    for (const [source, target, command] of [
      [buffer.address, 0x40000n, 1],
      [0x40000n, buffer.address + 4096n, 3],
    ] as const) {
      await Promise.all([
        registers.write64(0x80, source),
        registers.write64(0x88, target),
        registers.write32(0x90, 4002),
      ]);
      await registers.write32(0x98, command);
      expect(await registers.waitFor(0x98, 1, 0, PATIENCE)).toBe(true);
    }
    expect(await buffer.readBytes(4097, 4001)).toEqual(bytes);
  });

  test("messages are counted, and a later call can raise the one that is waited for", async () => {
    const interrupt = await edu.requestInterrupt();
    expect([interrupt.kind, await interrupt.wait(20)]).toEqual(["msi", false]);
    expect((await Promise.all([interrupt.wait(PATIENCE), registers.write32(RAISE, 1)]))[0]).toBe(true);
    await Promise.all([registers.write32(RAISE, 1), registers.write32(RAISE, 1)]);
    expect([await interrupt.wait(0), await interrupt.wait(0), await interrupt.wait(20)]).toEqual([true, true, false]);
    await registers.write32(ACKNOWLEDGE, 1);
  });

  test("MSI-X vectors are told apart, masked, and survive a reset", async () => {
    const [SET_CAUSES, ENABLE_CAUSES, ALLOCATION, RECEIVE_0, SECOND_VECTOR] = [0xc8, 0xd0, 0xe4, 1 << 20, 0x9];
    const nic = await machine.device("01:00.0");
    const bar = await nic.mapBar(0);
    const interrupt = await nic.requestInterrupt(2);
    await bar.write32(ALLOCATION, SECOND_VECTOR);
    await nic.reset("bus");
    expect([interrupt.kind, interrupt.count, await bar.read32(ALLOCATION)]).toEqual(["msix", 2, 0]);
    await bar.write32(ALLOCATION, SECOND_VECTOR);
    await bar.write32(ENABLE_CAUSES, RECEIVE_0);
    expect(await interrupt.mask(true, 1)).toBe(true);
    await bar.write32(SET_CAUSES, RECEIVE_0);
    expect(await interrupt.wait(20)).toBe(false);
    await interrupt.mask(false, 1);
    expect([await interrupt.wait(20, 0), await interrupt.wait(PATIENCE, 1)]).toEqual([false, true]);
    expect(await machine.nextEvent(0)).toBeNull();
    await nic.release();
    await expect(bar.read32(0)).rejects.toThrow("has been released");
  });

  test("when QEMU dies, every pending call and every later one rejects with the cause", async () => {
    const interrupt = await edu.requestInterrupt();
    const pending = Promise.allSettled([interrupt.wait(PATIENCE), machine.nextEvent(PATIENCE)]);
    await machine.qmp("quit").catch(() => {});
    const failure = { status: "rejected", reason: { status: 3, message: expect.stringContaining("QEMU ended") } };
    expect(await pending).toMatchObject([failure, failure]);
    await expect(registers.read32(0)).rejects.toThrow("QEMU ended");
  });
});

test.each(["pic", "ioapic"])(
  "by %s, a shared pin reaches its own card, and is masked until the next wait",
  async (irq) => {
    const machine = await booted("-device edu,addr=3 -device edu,addr=7", { irq });
    const cards = await Promise.all([machine.device("3.0"), machine.device("7.0")]);
    const [mine, other] = await Promise.all(cards.map((card) => card.requestInterrupt()));
    expect([mine.kind, cards[0].interrupt?.gsi]).toEqual([irq, cards[1].interrupt?.gsi]);
    const registers = await cards[0].mapBar(0);
    await registers.write32(RAISE, 1);
    expect([await other.wait(20), await mine.wait(PATIENCE)]).toEqual([false, true]);
    expect(await cards[0].get("command.interruptDisable")).toBe(true);
    expect(await mine.wait(PATIENCE)).toBe(true);
    await registers.write32(ACKNOWLEDGE, 1);
    expect(await mine.wait(20)).toBe(false);
    expect((await machine.scan()).findings).toEqual([]);
  },
);

test("an idle machine halts, and a call to a stopped one ends at its deadline", async () => {
  const machine = await booted("-device edu", { fast: true, timeout: 12 });
  const edu = await machine.device("1234:11e8");
  await until(async () => (await monitor(machine, "info registers")).includes("HLT=1"), "the CPU to halt");
  await machine.qmp("stop");
  expect((await Promise.all([edu.config.read16(0), machine.qmp("cont")]))[0]).toBe(0x1234);
  await machine.qmp("stop");
  await expect(edu.config.read16(0)).rejects.toThrow(/timed out: `get .*` has had no answer in 12 s/);
});

test("a panic, and a bad option, reject with the kernel's words", async () => {
  const refusal = (words: string) => ({ status: 2, message: expect.stringContaining(words) });
  await expect(boot({ irq: "smoke" as never, fast: true })).rejects.toMatchObject(refusal("irq=smoke"));
  await expect(boot({ iommu: true, fast: true })).rejects.toMatchObject(refusal("-device intel-iommu"));
  const machine = await booted("-device edu,addr=3 -cpu max,+mce,+mca", { fast: true });
  const waiting = machine.nextEvent(PATIENCE).catch((error) => error);
  await monitor(machine, "mce 0 1 0xb200000000000000 0 0 0");
  expect(await waiting).toMatchObject({ status: 3 });
});

test("a program that forgets to close ends all the same, and leaves nothing", async () => {
  const folder = scratchFolder();
  const pidFile = scratchFile("pid");
  const program = `
    import { boot } from ${JSON.stringify(join(ROOT, "build/lib/index.js"))};
    import { readFileSync } from "node:fs";
    await boot({ fast: true, qemuArgs: ["-pidfile", process.argv[1]] });
    console.log(readFileSync(process.argv[1], "utf8"));`;
  const env = { ...process.env, TMPDIR: folder };
  const child = spawn(process.execPath, ["--input-type=module", "-e", program, pidFile], { env, timeout: 120_000 });
  const [[pid], [status]] = await Promise.all([once(child.stdout, "data"), once(child, "exit")]);
  expect(status).toBe(0);
  const state = () => {
    try {
      return readFileSync(`/proc/${Number(pid)}/stat`, "latin1").split(" ")[2];
    } catch {
      return "Z";
    }
  };
  await until(() => state() === "Z", "QEMU to end");
  expect([
    ...readdirSync(folder),
    ...readdirSync("/dev/shm").filter((name) => name.includes(`-${child.pid}-`)),
  ]).toEqual([]);
});
