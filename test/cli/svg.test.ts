import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { replay } from "../../scripts/index.ts";
import { drawSvg } from "../../scripts/picture/svg.ts";
import { tspci } from "../support/cli.ts";
import { scratchFile } from "../support/scratch.ts";
import { bridge, device, dumpOf } from "../support/simulate.ts";
import { topology } from "../support/topologies.ts";

function textsOf(svg: string): string[] {
  const named: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"' };
  const decode = (text: string) =>
    text.replace(/&(#?)(\w+);/g, (_, hash, name) => (hash ? String.fromCharCode(Number(name)) : named[name]));
  return [...svg.matchAll(/<text[^>]*>([^<]*)<\/text>/g)].map(([, text]) => decode(text));
}

test("--svg draws every function with its links and BARs, beside the usual report", () => {
  const file = scratchFile("machine.svg");
  const { status, stdout } = tspci(["scan", "--svg", file, "--", ...topology("q35-switch")]);
  const svg = readFileSync(file, "utf8");
  const addresses = stdout.match(/^\w\w:\w\w\.\d/gm) ?? [];
  expect([status, addresses.length]).toEqual([0, 18]);
  expect(
    textsOf(svg)
      .flatMap((text) => text.match(/^\w\w:\w\w\.\d/) ?? [])
      .sort(),
  ).toEqual(addresses);
  expect(svg.match(/class="edge"/g)).toHaveLength(18);
  expect(textsOf(svg)).toEqual(
    expect.arrayContaining(["Link 2.5GT/s x1", expect.stringMatching(/^BAR0 mem32 1M at 0x/)]),
  );
});

test("names and findings stay text", async () => {
  const report = await replay(dumpOf([device("00:01.0", {}, { 16: 0xfff00000 })]));
  const name = `</td><script>"a"&amp;'b'\\N\\n`;
  report.functions[0].deviceName = name;
  const svg = await drawSvg(report);
  expect(svg).not.toContain("<script");
  expect(textsOf(svg)).toEqual(
    expect.arrayContaining([`${name} [1234:11e8]`, expect.stringMatching(/^bar-unassigned: /)]),
  );
});

test("--svg - prints the picture alone, with a bridge's buses and windows", () => {
  const dump = scratchFile("dump", dumpOf([bridge("00:01.0", 1, 3, { 28: 0x2010, 32: 0xe010e000 })]));
  const { status, stdout } = tspci(["replay", dump, "--svg", "-"]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^<\?xml.*<\/svg>\n$/s)]);
  expect(textsOf(stdout)).toEqual(
    expect.arrayContaining(["Buses 01-03", "I/O 0x1000-0x2fff (8K)", "Memory 0xe0000000-0xe01fffff (2M)"]),
  );
  expect(tspci(["replay", dump, "--svg", "-", "--json"])).toMatchObject({ status: 2, stdout: "" });
});

test("a failed check is drawn in its function's box, and one that passed is not", async () => {
  const report = await replay(dumpOf([device("00:01.0")]));
  const check = { address: "0000:00:01.0", driver: "edu", detail: "no\x1b answer" };
  report.selftest.push({ ...check, test: "dma", passed: false }, { ...check, test: "factorial", passed: true });
  const box = (await drawSvg(report)).split('class="node"').find((part) => part.includes("[1234:11e8]")) as string;
  expect(textsOf(box).filter((text) => /dma|factorial/.test(text))).toEqual([
    expect.stringMatching(/^FAIL edu dma: no\s+answer$/),
  ]);
  expect(box).toContain('stroke="#cf222e"');
});
