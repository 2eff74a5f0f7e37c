// The ways in which tools write a function's address.

/** segment * 0x10000 + (bus << 8 | device << 3 | function), or nothing where a part is out of range. */
function pack(parts: (string | undefined)[], radix: number = 16): number | undefined {
  const [segment, bus, device, func] = parts.map((part) => Number.parseInt(part ?? "0", radix));
  if (!(segment < 2 ** 32 && bus <= 0xff && device <= 0x1f && func <= 7)) return undefined;
  return segment * 0x10000 + ((bus << 8) | (device << 3) | func);
}

export function addressText(address: number): string {
  const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, "0");
  const [segment, local] = [Math.floor(address / 0x10000), address % 0x10000];
  return `${segment > 0 ? `${hex(segment, 4)}:` : ""}${hex(local >> 8, 2)}:${hex((local >> 3) & 0x1f, 2)}.${local & 7}`;
}

/** Each pattern captures the segment, which may be missing, the bus, the device and the function. */
const NOTATIONS: [pattern: RegExp, radix: number][] = [
  // Linux and lspci. Of a path through bridges, only the last address counts.
  [/(?<![\w:.])(?:([\da-f]{4,8}):)?([\da-f]{1,2}):([\da-f]{1,2})\.0?(\d)(?!\w|\.\d|\/[\da-f]+[:.][\da-f])/g, 16],
  // Haiku's debugger, and the names of files on systems that forbid colons.
  [/(?<![\da-z:.])([\da-f]{4})[:_-]([\da-f]{2})(?::(?=..:)|[_-])([\da-f]{2})[:._-](\d)(?![\da-z])/g, 16],
  [/bus\/pci\/(?:([\da-f]{4,8}):)?([\da-f]{2})\/([\da-f]{2})\.(\d)\b/g, 16],
  // U-Boot's command, and AIDA64.
  [/\bpci [dh][a-z.]* ()([\da-f]{1,2})\.([\da-f]{1,2})\.0?(\d)\b/g, 16],
  [/\b()b([\da-f]{2}) d([\da-f]{2}) f0?(\d)\b/g, 16],
  // FreeBSD, OpenBSD and NetBSD count in decimal.
  [/\bpci(?:(\d+):)?(\d+):(\d+):(\d)(?![\d.])/g, 10],
  [/(?:^(?=\S+: )|\bpcidump .*?)()\b(\d{1,3}):(\d\d?):(\d)(?![\d.])/g, 10],
  [/\bpcictl .*()-b ?(\d+) -d ?(\d+) -f ?(\d)\b/g, 10],
];

/** The different addresses in a text in lower case, in order. */
export function addressesIn(text: string): number[] {
  const addresses = new Set<number>();
  for (const [pattern, radix] of NOTATIONS) {
    for (const [, segment, ...rest] of text.matchAll(pattern)) {
      const address = pack([segment || undefined, ...rest], radix);
      if (address !== undefined) addresses.add(address);
    }
  }
  return [...addresses];
}

/** The address in the name of a file or of its folder. */
export function addressInPath(path: string): number | undefined {
  const parts = path.toLowerCase().split(/[/\\]/);
  const ends = [parts.slice(-1), parts.slice(-2), parts.slice(-4).filter(() => parts.at(-3) === "pci")];
  return ends.map((end) => addressesIn(end.join("/"))).find((found) => found.length === 1)?.[0];
}

const NUMBER = String.raw`[ :=#]*(?:\d+ \()?((?:0x)?[\da-f]+h?)\b[ ,;)/]*`;
const SPELLED = new RegExp(
  String.raw`\b(?:(?:seg(?:ment)?|domain)${NUMBER})?bus${NUMBER}(?:dev(?:ice)?|slot)${NUMBER}(?:fn|fun(?:c(?:tion)?)?)${NUMBER}`,
);

/** `Bus 00 Device 1F Func 02`. Gives null where the numbers could be hex or decimal. */
export function spelledAddress(text: string): number | null | undefined {
  const parts = SPELLED.exec(text)?.slice(1);
  if (!parts) return undefined;
  const [hex, decimal] = [pack(parts), pack(parts, 10)];
  const isHex = parts.some((part) => /[a-fhx]|^0./.test(part ?? ""));
  if (isHex || hex === decimal) return hex ?? null;
  return hex === undefined ? (decimal ?? null) : null;
}

/** Where a function is: at an address, or some steps of `device << 3 | function` below the bridge at that address. */
export interface Place {
  address: number;
  steps: number[];
}

/** The start of lspci's headline. With -P it is a path without bus numbers, and with -PP one that has them. */
export const LSPCI_PLACE = String.raw`(?:[\da-f]{4,8}:)?[\da-f]{2}:[01][\da-f]\.[0-7](?:\/(?:[\da-f]{2}:)?[01][\da-f]\.[0-7])*`;

export function lspciPlace(text: string): Place {
  const hops = text.split("/").map((hop) => hop.split(/[:.]/));
  const last = hops.findLastIndex((hop) => hop.length > 2);
  const segment = hops[0].at(-4);
  return {
    address: pack([segment, ...hops[last].slice(-3)]) as number,
    steps: hops.slice(last + 1).map((hop) => pack(["0", "0", ...hop]) as number),
  };
}
