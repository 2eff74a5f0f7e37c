import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { registers } from "../../scripts/index.ts";
import { tspci } from "../support/cli.ts";

const LINUX = readFileSync("/usr/include/linux/pci_regs.h", "utf8");
const constant = (name: string) => Number(new RegExp(`#define\\s+PCI_${name}\\s+(\\w+)`).exec(LINUX)?.[1]);
const namesOf = (pattern: string) => registers(pattern).fields.map(({ name }) => name);

test.each([
  ["command.busMaster", "COMMAND", "COMMAND_MASTER", "RW"],
  ["status.receivedMasterAbort", "STATUS", "STATUS_REC_MASTER_ABORT", "RW1C"],
  ["pm.control.pmeStatus", "PM_CTRL", "PM_CTRL_PME_STATUS", "RW1C"],
  ["msi.control.vectorsCapable", "MSI_FLAGS", "MSI_FLAGS_QMASK", "RO"],
  ["msix.table.tableOffset", "MSIX_TABLE", "MSIX_TABLE_OFFSET", "RO"],
  ["express.deviceControl.maxPayloadBytes", "EXP_DEVCTL", "EXP_DEVCTL_PAYLOAD", "RW"],
  ["express.deviceControl.flr", "EXP_DEVCTL", "EXP_DEVCTL_BCR_FLR", "RW"],
  ["express.linkControl.retrain", "EXP_LNKCTL", "EXP_LNKCTL_RL", "RW"],
  ["express.linkStatus.bandwidthChanged", "EXP_LNKSTA", "EXP_LNKSTA_LBMS", "RW1C"],
  ["aer.uncorrectableStatus.poisonedTlp", "ERR_UNCOR_STATUS", "ERR_UNC_POISON_TLP", "RW1C"],
  ["doe.control.go", "DOE_CTRL", "DOE_CTRL_GO", "RW"],
])("%s lies where Linux's header has it", (name, register, mask, access) => {
  const field = registers(name).fields.find((field) => field.name === name);
  const { low = 0, high = 0 } = field ?? {};
  expect([field?.offset, 2 ** (high + 1) - 2 ** low, field?.access]).toEqual([
    constant(register),
    constant(mask),
    access,
  ]);
});

test("a pattern is part of a name, or has wildcards, and finds the members of a set", () => {
  expect(namesOf("BUSmaster")).toContain("command.busMaster");
  expect(namesOf("msi?.control.en*")).toEqual(["msix.control.enabled"]);
  expect(namesOf("linkControl.aspm")).toEqual(["express.linkControl.L0s", "express.linkControl.L1"]);
  expect(namesOf("channels[0].id")).toEqual(["vc.channels[0].id", "mfvc.channels[0].id"]);
  expect(namesOf("(")).toEqual([]);
});

test("the command prints a table, or the same as JSON", () => {
  expect(
    tspci(["registers", "pmeStatus"])
      .stdout.split("\n")
      .map((line) => line.split(/ {2,}/)),
  ).toEqual([
    ["Name", "Offset", "Bits", "Access", "Reset", "Notes"],
    ["pm.control.pmeStatus", "0x04", "15", "RW1C", "0", "state, sticky"],
    [""],
  ]);
  expect(JSON.parse(tspci(["registers", "--json"]).stdout)).toEqual(registers());
  expect(tspci(["registers", "nonsense"])).toMatchObject({ status: 2, stderr: expect.stringContaining("no field") });
});
