// The check on QEMU's own device models.

import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { baselineOf } from "../../scripts/check/baseline.ts";
import { check, type Report } from "../../scripts/index.ts";
import { tspci } from "../support/cli.ts";
import { boot } from "../support/qemu.ts";
import { startStopped } from "../support/qtest.ts";
import { schemaFaults } from "../support/schema.ts";
import { scratchFile } from "../support/scratch.ts";
import { topology } from "../support/topologies.ts";
import { MACHINES } from "./models.ts";

const BASELINE = join(import.meta.dirname, "qemu-7.2.baseline");

const resultsIn =
  ({ checks = [] }: Report) =>
  (rule: string, address: string) =>
    checks.find((check) => check.rule === rule && check.address === `0000:${address}`)?.result;

test("all device models fail what the baseline holds, and no more", async () => {
  const all = { checks: [], functions: [] } as unknown as Required<Report>;
  for (const [name, qemuArgs] of Object.entries(MACHINES)) {
    const { checks, functions } = await check({ qemuArgs });
    const placed = <T extends { address: string }>(item: T) => ({ ...item, address: `${name} ${item.address}` });
    all.checks.push(...checks.map(placed));
    all.functions.push(...functions.map(placed));
  }
  await expect(baselineOf(all)).toMatchFileSnapshot(BASELINE);
});

describe("q35-desktop", () => {
  const qemuArgs = topology("q35-desktop");
  const [PORT, NVME, E1000E, RNG, EDU] = ["00:02.0", "01:00.0", "02:00.0", "04:00.0", "05:00.0"];

  test("a sample of the results is confirmed through qtest", async () => {
    const report = await check({ qemuArgs });
    const resultOf = resultsIn(report);
    const { read, write } = await startStopped(qemuArgs.slice(2));
    for (let port = 0; port < 5; port++) await write(`00:02.${port}`, 0x18, 0x010100 * (port + 1));
    const baseOf = (address: string, id: number, extended = false) =>
      report.functions
        .find((func) => func.address === `0000:${address}`)
        ?.capabilities.find((capability) => capability.id === id && capability.extended === extended)?.offset ?? NaN;
    const keeps = async (address: string, offset: number, bits: number) => {
      await write(address, offset, bits);
      return ((await read(address, offset)) & bits) === bits;
    };
    const wakesByFlr = async (address: string) => {
      await write(address, baseOf(address, 1) + 4, 3);
      await write(address, baseOf(address, 0x10) + 8, 0x8000);
      return ((await read(address, baseOf(address, 1) + 4)) & 3) === 0;
    };
    const samples: [rule: string, address: string, holds: boolean][] = [
      ["pm-unsupported-state", E1000E, !(await keeps(E1000E, baseOf(E1000E, 1) + 4, 1))],
      ["pcie-devctl-error-enables", NVME, await keeps(NVME, baseOf(NVME, 0x10) + 8, 0xf)],
      ["pcie-devctl-error-enables", RNG, await keeps(RNG, baseOf(RNG, 0x10) + 8, 0xf)],
      ["flr-resets", NVME, await wakesByFlr(NVME)],
      ["flr-resets", RNG, await wakesByFlr(RNG)],
      ["aer-mask-severity", E1000E, await keeps(E1000E, baseOf(E1000E, 1, true) + 8, 1 << 20)],
      ["pcie-command-error-bits", NVME, await keeps(NVME, 4, 0x140)],
      ["pcie-latency-zero", NVME, !(await keeps(NVME, 0x0c, 0xff00))],
      ["link-control-writable", NVME, await keeps(NVME, baseOf(NVME, 0x10) + 0x10, 0xc0)],
      ["slot-presence", PORT, ((await read(PORT, baseOf(PORT, 0x10) + 0x18)) & (1 << 22)) !== 0],
      ["link-active-reporting", PORT, ((await read(PORT, baseOf(PORT, 0x10) + 0x10)) & (1 << 29)) !== 0],
      ["pcie-latency-zero", PORT, !(await keeps(PORT, 0x18, 0x7f010100))],
    ];
    expect(samples.map(([rule, address]) => `${rule} ${address} ${resultOf(rule, address)}`)).toEqual(
      samples.map(([rule, address, holds]) => `${rule} ${address} ${holds ? "pass" : "fail"}`),
    );
    expect(samples.filter(([, , holds]) => !holds)).toHaveLength(9);

    for (const rule of ["command-intx-disable", "command-bus-master", "msi-delivery"])
      expect(resultOf(rule, EDU)).toBe("pass");
    for (const address of [NVME, RNG]) expect(resultOf("msix-pending", address)).toBe("pass");
    expect(schemaFaults(report)).toEqual([]);
  });

  test("config space is afterwards as a scan leaves it", async () => {
    const dumpAfter = async (words: string) => {
      const { qemu } = await boot(qemuArgs, words);
      const dumps = [];
      for (const func of [0x08, 0x10, 0x11, 0x12, 0x13, 0x14, 0xd8, 0xfa, 0x100, 0x200, 0x300, 0x400, 0x500])
        dumps.push(await qemu.monitor(`xp /128wx ${0xb0000000 + func * 0x1000}`));
      await qemu.quit();
      return dumps.join("").split("\n");
    };
    const scanned = await dumpAfter("");
    expect(scanned[0]).toContain("0x11111234");
    expect(await dumpAfter("check")).toEqual(scanned);
  });
});

test("virtual functions are checked with their exemptions, and are there afterwards", async () => {
  const report = await check({ qemuArgs: topology("q35-sriov"), scan: "assign", vfs: 2, selftest: true });
  const virtuals = report.functions.filter(({ physicalFunction }) => physicalFunction).map(({ address }) => address);
  const tried = report.checks.filter(({ address }) => virtuals.includes(address));
  expect(tried.length).toBeGreaterThan(40);
  expect(tried.map(({ rule }) => rule)).not.toContain("pcie-devctl-error-enables");
  expect(report.checks).toContainEqual(expect.objectContaining({ rule: "sriov-vf-enable", result: "pass" }));
  expect(report.selftest.filter(({ passed }) => !passed)).toEqual([]);
});

test("another hypervisor is checked as QEMU is", () => {
  const machine = "-M q35 -nodefaults -display none -serial stdio -device edu -kernel {pvh}".split(" ");
  const chosen = ["check", "-d", "1234:", "--except", "unclaimed-*"];
  const own = tspci([...chosen, "--", "-device", "edu"]);
  expect(own).toMatchObject({ status: 0, stdout: expect.stringMatching(/^\d\d checks of 1 function: 0 failed/) });
  expect(tspci([...chosen, "--vmm", "qemu-system-x86_64", "--", ...machine])).toEqual(own);
});

test("a user's driver makes its device act, with a hook or with its test alone", async () => {
  const source = `import { byId, Device, Driver, Interrupt, Region, register } from "tspci/driver";
    class Card extends Driver {
      registers: Region;
      interrupt: Interrupt | null = null;
      constructor(public device: Device) {
        super();
        this.registers = device.mapBar(0);
      }
      connect(): Card {
        this.device.enableBusMastering();
        this.interrupt = this.device.requestInterrupt(this);
        this.registers.write32(0xd0, 1);
        return this;
      }
      onInterrupt(_index: u32): bool {
        const causes = this.registers.read32(0xc0);
        this.registers.write32(0xc0, causes);
        return causes !== 0;
      }
      test(): void {
        this.registers.write32(0xc8, 1);
        this.device.check("interrupt", this.interrupt!.wait(200), "");
      }
    }
    class HookedCard extends Card {
      provokeInterrupt(): bool {
        this.registers.write32(0xc8, 1);
        return true;
      }
    }
    register("plain", byId(0x8086, 0x100e), (device: Device): Driver => new Card(device).connect());
    register("hooked", byId(0x8086, 0x10d3), (device: Device): Driver => new HookedCard(device).connect());`;
  const qemuArgs = ["-device", "e1000,romfile=,addr=1", "-device", "e1000e,romfile=,addr=2"];
  const rule = ["command-intx-disable", "msi-delivery", "command-bus-master"];
  const { checks } = await check({ qemuArgs, rule, id: "::0200", drivers: [scratchFile("card.ts", source)] });
  expect(checks.map(({ rule, address, result, message }) => `${rule} ${address} ${result} ${message}`)).toEqual([
    "command-intx-disable 0000:00:01.0 pass ",
    "command-intx-disable 0000:00:02.0 pass ",
    "msi-delivery 0000:00:02.0 pass ",
    "command-bus-master 0000:00:01.0 skip Its driver makes it do no DMA, and send no message",
    "command-bus-master 0000:00:02.0 pass ",
  ]);
});
