import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { replay } from "../../scripts/index.ts";
import { run } from "../support/cli.ts";
import { boot, bootToJson, type Qemu, readConfig } from "../support/qemu.ts";
import { factsOf, queryPci } from "../support/query-pci.ts";
import { scratchFile } from "../support/scratch.ts";
import { randomTopology, TOPOLOGIES, topology } from "../support/topologies.ts";

const MICROVM = "microvm,pcie=on";

async function expectAgreement(args: string[], scan: string) {
  const { qemu, report } = await bootToJson(args, `scan=${scan}`);
  // A model that nobody has given IDs reads like an empty slot.
  expect(factsOf(report)).toEqual((await queryPci(qemu)).filter(({ ids }) => ids !== "0000:0000"));
  // microvm has no firmware that places BARs.
  expect(report.findings.filter(({ code }) => code !== "bar-unassigned" || !args.includes(MICROVM))).toEqual([]);
  await qemu.quit();
}

const MACHINES = [
  ...TOPOLOGIES.map((name) => [name, topology(name)] as const),
  ...[1, 2, 3, 4, 5, 6, 7, 8].map((seed) => [`random machine ${seed}`, randomTopology(seed)] as const),
  ["microvm, which has only ECAM and no MCFG", ["-machine", MICROVM, "-device", "edu"]] as const,
  ["pc-roots without ACPI", [...topology("pc-roots"), "-machine", "acpi=off"]] as const,
];

describe.each(["recursive", "brute"])("scan=%s agrees with query-pci", (scan) => {
  test.each(MACHINES)("%s", async (_name, args) => {
    await expectAgreement([...args], scan);
  });
});

test("ACPI's root buses are QEMU's, and their windows hold what is on them", async () => {
  const { qemu, report } = await bootToJson(topology("q35-roots"));
  const buses: { bus: number }[] = await qemu.qmp("query-pci");
  expect(report.roots.map(({ bus, source }) => [bus, source])).toEqual(
    buses
      .map(({ bus }) => bus)
      .sort((a, b) => a - b)
      .map((bus) => [bus, "acpi"]),
  );
  for (const { address, bars } of (await queryPci(qemu)).filter(({ parent }) => parent === null)) {
    const holders = (at: number | null) =>
      report.roots.filter(({ windows }) =>
        windows.some(({ base, limit }) => Number(base) <= Number(at) && Number(at) <= Number(limit)),
      );
    for (const bar of bars)
      expect(holders(bar.address).map(({ bus }) => bus)).toEqual([Number.parseInt(address.slice(5, 7), 16)]);
  }
});

test("every PCI device model that QEMU starts without a back end", async () => {
  const help = execFileSync("qemu-system-x86_64", ["-device", "help"], { encoding: "utf8" });
  const models = [...help.matchAll(/^name "([^"]+)", bus PCI/gm)].map(([, name]) => name);
  const needs = (name: string, index: number) =>
    ({ nvme: ",serial=s", "pci-bridge": ",chassis_nr=1", "pci-bridge-seat": ",chassis_nr=2" })[name] ??
    (/^(pcie-root-port|cxl-rp|cxl-downstream|ioh3420|xio3130)/.test(name)
      ? `,chassis=${index}`
      : name.startsWith("pxb")
        ? `,bus_nr=${index + 32}`
        : "");
  const starts = (args: string[]) =>
    run(
      "timeout",
      ["20", "qemu-system-x86_64", "-nodefaults", "-display", "none", "-S", "-monitor", "stdio", ...args],
      { input: "quit\n" },
    ).status === 0;

  // Displays, IOMMUs and the like do not get along with others of their kind, so those have a machine each.
  const machines: string[][] = [];
  const batch: string[] = [];
  let tried = 0;
  for (const [index, name] of models.entries()) {
    const card = ["-device", name + needs(name, index)];
    const type = ["q35", "pc"].find((machine) => starts(["-machine", machine, ...card]));
    if (!type) continue;
    tried++;
    if (type === "pc" || /vga|qxl|iommu|balloon|pxb|ide|isa|piix/i.test(name))
      machines.push(["-machine", type, ...card]);
    else batch.push(...card);
    if (batch.length === 16) machines.push(["-machine", "q35", ...batch.splice(0)]);
  }
  for (const args of [...machines, ["-machine", "q35", ...batch]]) {
    for (const scan of ["recursive", "brute"]) await expectAgreement(args, scan);
  }
  console.log(`${tried} of ${models.length} device models start, and agree`);
  expect(tried).toBeGreaterThan(90);
}, 900_000);

describe("a scan leaves the machine as it found it", () => {
  async function configSpaces(qemu: Qemu) {
    const spaces: Record<string, number[]> = {};
    for (const { address } of await queryPci(qemu)) {
      spaces[address] = [];
      for (let offset = 0; offset < 256; offset += 4) spaces[address].push(await readConfig(qemu, address, offset));
    }
    return spaces;
  }

  test.each(["pc-basic", "q35-desktop", "q35-big-bars"])("config space of %s", async (name) => {
    // A bad option ends the kernel before it touches the bus.
    const untouched = await boot(topology(name), "nonsense");
    const scanned = await boot(topology(name), "scan=brute verbose=2");
    expect([untouched.status, scanned.status]).toEqual([2, 0]);
    expect(await configSpaces(scanned.qemu)).toEqual(await configSpaces(untouched.qemu));
  });

  async function traceWrites(name: string, options: string) {
    const file = scratchFile("trace");
    const { qemu } = await boot([...topology(name), "-trace", "pci_cfg_write", "-D", file], options);
    const facts = await queryPci(qemu);
    await qemu.quit();
    const lines = [...readFileSync(file, "utf8").matchAll(/pci_cfg_write \S+ (\S+) @(\S+) <- (\S+)/g)];
    return {
      facts,
      writes: lines.map(([, address, offset, value]) => ({ address, offset: Number(offset), value: Number(value) })),
    };
  }

  test.each([
    ["pc-bridges", "scan=recursive"],
    ["q35-desktop", "scan=brute"],
    ["q35-switch", "scan=assign"],
  ])("no BAR of %s is written with decode on under %s", async (name, options) => {
    const firmware = (await traceWrites(name, "nonsense")).writes.length;
    const { facts, writes } = await traceWrites(name, options);
    const commands = new Map<string, number>();
    const probed = new Set<string>();
    for (const [index, { address, offset, value }] of writes.entries()) {
      if (offset === 4) commands.set(address, value);
      const func = facts.find((candidate) => candidate.address.endsWith(address));
      const isBar = func?.bars.some((bar) => offset === 0x10 + 4 * bar.index);
      if (index < firmware || !isBar) continue;
      const space = func?.bars.find((bar) => offset === 0x10 + 4 * bar.index)?.kind === "io" ? 1 : 2;
      expect((commands.get(address) ?? 0) & (value === 0xffffffff ? 3 : space), `${address} at ${offset}`).toBe(0);
      probed.add(address);
    }
    expect(probed.size).toBe(facts.filter((func) => func.bars.length > 0).length);
  });
});

describe("round trip", () => {
  test.each([
    ...["pc-basic", "pc-bridges", "q35-desktop", "q35-big-bars", "q35-roots"].map((name) => [name, ""]),
    ["q35-sriov", "scan=assign vfs=9"],
  ])("the dump of %s, replayed, gives the live report", async (name, options) => {
    const { qemu, text } = await boot(topology(name), `format=dump snapshot ${options}`);
    const [dump, json] = text.split("tspci: snapshot\n");
    const live = JSON.parse(json).functions;
    expect((await replay(qemu.log())).functions).toEqual(live);
    expect((await replay(dump, { scan: "recursive" })).functions).toEqual(live);
    const listed = execFileSync("lspci", ["-F", scratchFile("dump", dump), "-D", "-n"], { encoding: "utf8" });
    expect(listed.match(/^\S+/gm)).toEqual((await queryPci(qemu)).map(({ address }) => address));
  });

  test("ports and ECAM give the same first 256 bytes", async () => {
    const [port, ecam] = await Promise.all(
      ["port", "ecam"].map((access) => boot(topology("q35-desktop"), `format=dump access=${access}`)),
    );
    expect(ecam.text).toContain("\nff0: ");
    expect(ecam.text.replace(/^[\da-f]{3}: .*\n/gm, "")).toBe(port.text);
  });
});
