import { expect, test } from "vitest";
import { load } from "./harness.ts";
import { compile } from "./tools.ts";

const descriptor = (irqs: string) => `Interrupt (ResourceConsumer, Level, ActiveHigh, Shared) { ${irqs} }`;
const template = (descriptors: string[]) => `ResourceTemplate () { ${descriptors.map(descriptor).join(" ")} }`;

/** A link whose _SRS only keeps its argument, and a root with one entry for each of `sources`. */
function board(current: string[], offers: string[], sources: string[]) {
  const entries = sources.map((source, pin) => `Package () { 0xffff, ${pin}, ${source} }`);
  const acpi = load([
    compile(
      `Name (SET, Buffer (0) {})
      Device (LINK) { Name (_CRS, ${template(current)}) Name (_PRS, ${template(offers)}) Method (_SRS, 1) { SET = Arg0 } }
      Device (PCI0) { Name (_HID, "PNP0A03") Name (_PRT, Package () { ${entries.join(", ")} }) }`,
      { force: true },
    ),
  ]);
  const gsis = sources.map((_, pin) => acpi.ask("route", "PCI0", 0, pin)?.gsi);
  return { gsis, set: acpi.ask("evaluate", "SET"), errors: acpi.ask("errors") };
}

/** The bytes that iasl makes of a template. */
const compiled = (descriptors: string[]) =>
  load([compile(`Name (BUFF, ${template(descriptors)})`)]).ask("evaluate", "BUFF");

test("a link whose interrupt is outside its offer is set", () => {
  expect(board(["5"], ["22"], ["LINK, 0"])).toEqual({ gsis: [22], set: compiled(["22"]), errors: [] });
});

test("a link whose interrupt is on offer is left alone", () => {
  expect(board(["23"], ["22, 23"], ["LINK, 0"])).toEqual({ gsis: [23], set: { buffer: [] }, errors: [] });
});

test("the source index chooses among a link's interrupts, and setting one keeps the other", () => {
  expect(board(["21", "0"], ["20, 21", "40"], ["LINK, 1", "LINK, 0", "LINK, 2"])).toEqual({
    gsis: [40, 21, undefined],
    set: compiled(["21", "40"]),
    errors: ["\\LINK lacks an interrupt that _PRT asks for"],
  });
});

test("an entry with its source and index swapped is understood, as ACPICA repairs it", () => {
  expect(board(["22"], ["22"], ["0, LINK"])).toMatchObject({ gsis: [22], errors: [] });
});
