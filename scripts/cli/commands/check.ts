import { badInput, Status } from "../../host/failure.ts";
import { type CheckFiles, outputsOf } from "../../protocol/options.ts";
import { colour, wantsColour } from "../colour.ts";
import type { Command, Flag, Request } from "../command.ts";
import { ACPI, CHOOSING_RULES, DRIVER, DUMP, JSON_FLAG, MACHINE, PRINTING, SCANNING, SELECTING } from "../flags.ts";
import { failuresOf, lines } from "../report.ts";

const OWN: Flag[] = [
  { name: "list", help: "list the rules instead" },
  { name: "junit", value: "FILE", file: "output", help: "also write the results as JUnit XML" },
  { name: "baseline", value: "FILE", file: "input", help: "let the failures in this file pass" },
  { name: "save-baseline", value: "FILE", file: "output", help: "also write the failures as a baseline" },
  { name: "svg", value: "FILE", file: "output", help: "also draw the topology, with the rules that fail" },
];

const among = (flags: Flag[], ...names: string[]): Flag[] => flags.filter(({ name }) => names.includes(name));
const SHOWING = among(PRINTING, "v", "verbose", "numeric", "domains");
const FINDING = among(SCANNING, "scan", "access", "irq", "iommu", "io", "mem32", "mem64", "vfs");

type Own = CheckFiles & { list?: boolean; acpi?: string };

function checkRequest(request: Request & Own): void {
  const { files, acpi, qemuArgs = [], drivers = [], format } = request;
  const namesMachine = MACHINE.some(({ name }) => request[name as keyof Request] !== undefined);
  if (files.length > 0 && (namesMachine || qemuArgs.length + drivers.length > 0))
    throw badInput("check takes a dump or a machine, not both");
  if (files.length === 0 && acpi !== undefined) throw badInput("--acpi needs a dump; a machine has its own tables");
  if (outputsOf(request).filter((path) => path === "-").length + Number(format === "json") > 1)
    throw badInput("only one of --json, --junit -, --svg - and --save-baseline - can have standard output");
}

export const check: Command<Own> = {
  name: "check",
  usage: "[DUMP] [options] [-- QEMU arguments]",
  summary: "test the functions of a machine, or of a dump, against the rules of PCI",
  files: [0, 1],
  flags: [...OWN, ...CHOOSING_RULES, JSON_FLAG, ...SHOWING, ...SELECTING, ...FINDING, DRIVER, ...MACHINE, ACPI, DUMP],
  boots: true,
  async run(request) {
    const { ruleList, runCheck } = await import("../../check/run.ts");
    const isJson = request.format === "json";
    if (request.list) {
      process.stdout.write(await ruleList(isJson ? "json" : "text"));
      return Status.Done;
    }
    checkRequest(request);
    const { report, judged, status } = await runCheck({ ...request, dump: request.files[0] }, request.inputs);
    let text = report.toString();
    if (judged && request.baseline !== undefined) {
      const { summaryOf } = await import("../../check/summary.ts");
      text = isJson ? `${JSON.stringify(judged)}\n` : lines([...failuresOf(judged), ...summaryOf(judged)]);
    }
    const isOutputTaken = outputsOf(request).includes("-");
    if (isOutputTaken) process.stderr.write(text);
    else process.stdout.write(!isJson && wantsColour() ? colour(text) : text);
    return status;
  },
};
