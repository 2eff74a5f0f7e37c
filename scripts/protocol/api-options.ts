// Checks the options that a program passes to the Node API. JavaScript has no compiler to catch a misspelled one.

import { badInput } from "../host/failure.ts";
import { FLAG_OPTIONS, VALUE_OPTIONS } from "./options.ts";

const LISTS = ["qemuArgs", "drivers"] as const;
/** Of all the API's functions together, so that one object can serve several. */
const NAMES = [
  ...VALUE_OPTIONS,
  ...FLAG_OPTIONS,
  ...LISTS,
  ...(["machine", "qemu", "vmm", "iso", "uefi", "fast", "timeout", "signal", "exact", "acpi"] as const),
  ...(["dump", "baseline", "saveBaseline", "junit", "svg"] as const),
] as const;

/** Does not compile for options whose names are missing above. */
type Listed<Options> = Options & Record<Exclude<keyof Options, (typeof NAMES)[number]>, never>;

function simplified(name: string): string {
  return name.toLowerCase().replace(/[-_]|s$/g, "");
}

export function checked<Options extends object>(options: Listed<Options>): Options {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw badInput('the options are an object, such as { qemuArgs: ["-device", "edu"] }');
  }
  for (const [key, value] of Object.entries(options)) {
    if (!NAMES.some((name) => name === key)) {
      const meant = NAMES.find((name) => simplified(name) === simplified(key));
      throw badInput(
        `there is no option ${key}; ${meant ? `did you mean ${meant}?` : `the options are ${NAMES.join(", ")}`}`,
      );
    }
    if (LISTS.some((name) => name === key) && !Array.isArray(value ?? [])) {
      throw badInput(`${key} is an array, with one string for each argument or file`);
    }
  }
  return options;
}
