import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { ISO, KERNEL } from "../../scripts/host/paths.ts";
import { makeImage } from "../../scripts/images/image.ts";
import { uefiArguments } from "../../scripts/qemu/arguments.ts";
import { boot, type Qemu, startQemu } from "../support/qemu.ts";
import { scratchFile } from "../support/scratch.ts";
import { graphicScreen, screendump, textScreen } from "../support/screen.ts";
import { topology, words } from "../support/topologies.ts";

/** The serial report as a screen of this width should show it. */
function wrapped(text: string, columns: number): string[] {
  const lines = text.slice(0, -1).replaceAll("\t", "    ").split("\n");
  return lines.flatMap((line) => line.match(new RegExp(`.{1,${columns}}`, "g")) ?? [""]).map((row) => row.trimEnd());
}

function press(qemu: Qemu, key: string) {
  return qemu.qmp("send-key", { keys: [{ type: "qcode", data: key }], "hold-time": 20 });
}

async function expectPaging(qemu: Qemu, read: (qemu: Qemu) => Promise<string[]>, lines: string[]) {
  const page = (await read(qemu)).length - 1;
  const expectPage = (top: number) =>
    expect
      .poll(() => read(qemu), { timeout: 60_000 })
      .toEqual([
        ...lines.slice(top, top + page),
        expect.stringContaining(`lines ${top + 1}-${top + page} of ${lines.length}`),
      ]);
  await expectPage(0);
  for (const [key, top] of [
    ["spc", page],
    ["up", page - 1],
    ["end", lines.length - page],
    ["home", 0],
  ] as const) {
    await press(qemu, key);
    await expectPage(top);
  }
}

test.each(["recursive", "assign"])("under BIOS, scan=%s is shown as VGA text and can be paged", async (scan) => {
  const { qemu, text } = await boot(topology("q35-desktop"), `verbose=1 scan=${scan}`);
  await expectPaging(qemu, textScreen, wrapped(text, 80));
  // The status line is in inverse video, so the picture itself shows that the display still works.
  const { width, height, isLit } = await screendump(qemu);
  expect([isLit(width - 2, height - 2), isLit(width - 2, 0)]).toEqual([true, false]);
});

test("an NMI during paging leaves the report on the screen, and the log as it ended", async () => {
  const { qemu, text } = await boot(topology("q35-desktop"), "verbose=1");
  const log = qemu.log();
  await qemu.qmp("inject-nmi");
  await expectPaging(qemu, textScreen, wrapped(text, 80));
  expect(qemu.log()).toBe(log);
});

test("under UEFI the report is on the framebuffer, even after scan=assign has moved it", async () => {
  const image = scratchFile("assign.iso", makeImage("iso", "verbose=1 scan=assign mem32=0xe8000000-0xefffffff"));
  const qemu = await startQemu([...topology("q35-desktop"), ...uefiArguments(), "-cdrom", image]);
  const { text } = await qemu.finished();
  expect(text).toContain("memory at e8000000 (32-bit, prefetchable) [size=16M]");
  const { width } = await screendump(qemu);
  await expectPaging(qemu, graphicScreen, wrapped(text, Math.floor(width / Math.round(width / 640) / 6)));
});

test("a machine without a serial port shows the report all the same", async () => {
  const qemu = await startQemu([...words("-device VGA -device edu,addr=5 -kernel"), KERNEL], "none");
  await expect
    .poll(async () => (await textScreen(qemu)).join("\n"), { timeout: 60_000 })
    .toMatch(/00:05.0 .*\[1234:11e8\]/);
});

test.each([
  ["BIOS", "shift"],
  ["BIOS", "esc"],
  ["UEFI", "shift"],
  ["UEFI", "esc"],
])("under %s, holding %s opens the menu", async (firmware, key) => {
  const qemu = await startQemu([
    ...words("-machine q35 -device VGA -boot menu=off -drive"),
    // A slow drive leaves time to press the key, however busy the host is.
    `file=${ISO},format=raw,media=cdrom,throttling.bps-total=300000`,
    ...(firmware === "UEFI" ? uefiArguments() : []),
  ]);
  const send = (down: boolean) =>
    qemu.qmp("input-send-event", { events: [{ type: "key", data: { down, key: { type: "qcode", data: key } } }] });
  await qemu.whileRunning(async () => {
    // OVMF opens its own set-up for an Esc that comes before it has chosen what to boot. It echoes the screen to serial.
    if (firmware === "BIOS" || qemu.log().includes("BdsDxe: loading")) await send(true);
    expect(qemu.log()).not.toContain("tspci: begin");
    return (firmware === "BIOS" ? (await textScreen(qemu)).join() : qemu.log()).includes("Brute-force scan");
  }, "the menu");
  await send(false);
  // The keys that have piled up meanwhile may crowd these out.
  await qemu.whileRunning(async () => {
    for (const choice of ["home", "down", "ret"]) await press(qemu, choice);
    await sleep(500);
    return qemu.log().includes("tspci: begin");
  }, "the second entry");
  expect((await qemu.finished()).text).toContain("Capabilities: [");
});
