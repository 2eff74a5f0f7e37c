// The shell as people meet it: in a script, in a terminal, and at a screen and keyboard.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { KERNEL } from "../../scripts/host/paths.ts";
import { CLI, tspci } from "../support/cli.ts";
import { startQemu, until } from "../support/qemu.ts";
import { textScreen } from "../support/screen.ts";

const EDU = ["--", "-device", "edu,addr=6"];

test("a script gets only the answers, goes on after a refusal, and ends with 2", () => {
  const lines = [
    "# edu",
    "get 6.0 00.l",
    "",
    "frob",
    "poke 6.0 bar0+4.l=f",
    "peek 6.0 bar0+4.l",
    "quit",
    "get 6.0 00.w",
  ];
  const { status, stdout, stderr } = tspci(["shell", "--fast", ...EDU], { input: `\ufeff${lines.join("\r\n")}` });
  expect({ status, stdout }).toEqual({ status: 2, stdout: "11e81234\nfffffff0\n" });
  expect(stderr).toMatch(/^tspci: line 4: frob is no command[^\n]*\n$/);
});

test("selftest runs between other commands, and a script needs no last line feed", () => {
  const input = "irq 6.0\nselftest -s 6.0\nirq 6.0\npoke 6.0 bar0+60.l=1\nwait 6.0 30000";
  const { status, stdout } = tspci(["shell", "--irq", "ioapic", ...EDU], { input });
  expect(stdout).toMatch(/^ioapic 1\n(pass: 00:06.0 edu .*\n){4}ioapic 1\ntrue\n$/);
  expect(status).toBe(0);
});

test("in a terminal, keys reach the kernel's editor, and Ctrl-D ends it", async () => {
  const command = `"$NODE" "$CLI" shell --fast ${EDU.join(" ")}`;
  const env = { ...process.env, NODE: process.execPath, CLI };
  const child = spawn("script", ["-qec", command, "/dev/null"], { env, timeout: 120_000 });
  onTestFinished(() => void child.kill("SIGKILL"));
  let screen = "";
  child.stdout.setEncoding("utf8").on("data", (text) => (screen += text));
  await until(() => screen.endsWith("tspci> "), "the prompt");
  child.stdin.write("junk\x03get 6.0 command.mem\t\r\x04");
  expect((await once(child, "close"))[0]).toBe(0);
  expect(screen.replaceAll("\r", "")).toMatch(/junk\^C\ntspci> get 6.0 command.memorySpace \ntrue\ntspci> quit\n$/);
});

test("without a serial port, it works with the screen and a PS/2 keyboard", async () => {
  const args = ["-machine", "q35", "-device", "VGA", "-device", "edu,addr=6", "-kernel", KERNEL, "-append", "shell"];
  const qemu = await startQemu(args, "none");
  const shows = (text: string) =>
    qemu.whileRunning(async () => (await textScreen(qemu)).join("\n").includes(text), `${text} on the screen`);
  const press = async (keys: string) => {
    for (const chord of keys.split(" ")) {
      const event = (down: boolean) => (data: string) => ({
        type: "key",
        data: { down, key: { type: "qcode", data } },
      });
      const codes = chord.split("-");
      await qemu.qmp("input-send-event", { events: [...codes.map(event(true)), ...codes.map(event(false))] });
      // The controller holds only a few scan codes.
      await qemu.whileRunning(async () => /[02468ace]\s*$/.test(await qemu.monitor("i /b 0x64")), "the key to be read");
    }
  };
  await shows("tspci>");
  await press("g e tab 6 dot 0 spc shift-v shift-e tab x backspace ret");
  await shows("tspci> get 6.0 VENDOR_ID\n1234\ntspci>");
  await press("up ctrl-w 2 dot w ret");
  await shows("tspci> get 6.0 2.w\n11e8");
  await press("h e l p ret");
  await shows("are in hex");
  expect((await textScreen(qemu)).join("\n")).not.toContain("VENDOR_ID");
  await press("pgup");
  await shows("VENDOR_ID");
});
