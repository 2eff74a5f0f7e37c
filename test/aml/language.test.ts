import { describe, expect, test } from "vitest";
import { load } from "./harness.ts";
import { acpiexec, compile, fixture } from "./tools.ts";

const source = fixture("language");
const methods = [...source.matchAll(/^Method \((T\w{3})\b/gm)].map((match) => match[1]);

describe.each([1, 2])("a revision %i table", (revision) => {
  const tables = [compile(source, { revision })];
  const expected = acpiexec(tables, methods);

  test.each(methods)("%s returns what acpiexec returns, twice over", (method) => {
    const acpi = load(tables);
    acpi.tell("allowWrites");
    const results = [acpi.ask("evaluate", method), acpi.ask("evaluate", method)];
    expect(acpi.ask("errors")).toEqual([]);
    expect(results).toEqual(Array(2).fill(expected[methods.indexOf(method)]));
  });
});

test("a Switch with more cases than the nesting limit", () => {
  const cases = Array.from({ length: 150 }, (_, i) => `Case (${i}) { Local0 = ${1000 + i} }`).join("\n");
  const tables = [compile(`Method (MAIN, 0, Serialized) { Switch (149) { ${cases} } Return (Local0) }`)];
  expect([load(tables).ask("evaluate", "MAIN")]).toEqual(acpiexec(tables, ["MAIN"]));
});

test("a method without Return yields its last value", () => {
  const tables = [compile("Method (STA) { Return (11) } Method (MAIN) { STA () }")];
  expect(load(tables).ask("evaluate", "MAIN")).toBe("0xb");
});
