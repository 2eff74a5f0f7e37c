import { badInput, Status } from "../../host/failure.ts";
import { saveFile } from "../../host/output.ts";
import { commandLine, IMAGE_KINDS, type ImageKind, type ImageOptions } from "../../protocol/options.ts";
import type { Command, Flag, Request } from "../command.ts";
import { CHOOSING_RULES, DRIVER, KERNEL } from "../flags.ts";

type ImageRequest = Request & ImageOptions & { output?: string };

const FLAGS: Flag[] = [
  ...KERNEL,
  { name: "check", help: "run the conformance check, as tspci check does" },
  ...CHOOSING_RULES,
  DRIVER,
  { name: "output", short: "o", value: "FILE", file: "output", help: "the image to write" },
  {
    name: "serial",
    value: "PORT[,BAUD]",
    help: "com1 to com4, 0xPORT or mmio[32]:0xADDRESS; default: SPCR's, or com1",
  },
  { name: "poweroff", help: "power the machine off at the end" },
];

async function writeImage(command: Command, kind: ImageKind, request: ImageRequest): Promise<number> {
  if (request.output === undefined) throw badInput(`usage: tspci ${command.name} ${command.usage}`);
  const words = commandLine({ ...request, selftest: request.selftest || request.drivers !== undefined });
  (await import("../../replay/replay.ts")).checkOptions(words);
  const kernel = request.drivers && (await (await import("../../images/driver.ts")).buildKernelWith(request.drivers));
  saveFile(request.output, (await import("../../images/image.ts")).makeImage(kind, words, kernel), request.inputs);
  return Status.Done;
}

export const image: Command<ImageRequest> = {
  name: "image",
  usage: `${IMAGE_KINDS.join("|")} -o FILE [options]`,
  summary: "write a bootable image with the options built in",
  files: [1, 1],
  flags: [...FLAGS, { name: "save", help: "for efi: also save a dump beside the application" }],
  async run(request) {
    const kind = IMAGE_KINDS.find((name) => name === request.files[0]);
    if (!kind) throw badInput(`${request.files[0]}: unknown kind of image; the kinds are ${IMAGE_KINDS.join(", ")}`);
    if (request.save && kind !== "efi") throw badInput("--save: only an efi image can write a file");
    return writeImage(image, kind, request);
  },
};

export const iso: Command<ImageRequest> = {
  name: "iso",
  usage: "-o FILE [options]",
  summary: "the same as image iso",
  files: [0, 0],
  flags: FLAGS,
  run: (request) => writeImage(iso, "iso", request),
};
