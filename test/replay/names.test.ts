import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { replay } from "../../scripts/index.ts";
import { type Dwords, device, dumpOf } from "../support/simulate.ts";

const [DEVICES, CLASSES] = readFileSync("/usr/share/misc/pci.ids", "utf8").split(/^(?=C 00 )/m);

async function functionsWith(headers: Dwords[]) {
  const address = (index: number) => `${(index >> 8).toString(16)}:${(index & 0xff).toString(16)}:0.0`;
  return (await replay(dumpOf(headers.map((dwords, index) => device(address(index), dwords, {}, 16))))).functions;
}

test("the packed table gives back every name of pci.ids", async () => {
  const entries: [id: number, vendor: string, device: string][] = [];
  let vendor = ["", ""];
  for (const [, tab, id, name] of DEVICES.matchAll(/^(\t?)([\da-f]{4}) {2}(.*)/gm)) {
    if (tab) entries.push([Number.parseInt(id + vendor[0], 16), vendor[1], name.trim()]);
    else vendor = [id, name.trim()];
  }
  expect(entries.length).toBeGreaterThan(10_000);
  const functions = await functionsWith(entries.map(([id]) => ({ 0: id })));
  expect(functions.map((func) => `${func.vendorName} | ${func.deviceName}`)).toEqual(
    entries.map(([, ...names]) => names.join(" | ")),
  );
});

test("every subclass has its name in pci.ids, and every programming interface there has one", async () => {
  const entries: { code: string; subclass: string; isInterface: boolean }[] = [];
  let [base, sub, subclass] = ["", "", ""];
  for (const [, lead, id, name] of CLASSES.matchAll(/^(C |\t|\t\t)([\da-f]{2}) {2}(.*)/gm)) {
    if (lead === "C ") base = id;
    else if (lead === "\t") [sub, subclass] = [id, name];
    if (lead !== "C ")
      entries.push({ code: base + sub + (lead === "\t" ? "00" : id), subclass, isInterface: lead !== "\t" });
  }
  const functions = await functionsWith(entries.map(({ code }) => ({ 8: Number.parseInt(`${code}00`, 16) })));
  const faults = entries.filter(({ subclass, isInterface }, index) =>
    isInterface
      ? !functions[index].interfaceName
      : functions[index].className?.toLowerCase() !== subclass.toLowerCase(),
  );
  const misspelled = ["Smard Card controller", "802.1a controller", "802.1b controller"];
  expect(faults.filter(({ subclass }) => !misspelled.includes(subclass))).toEqual([]);
});
