const UNITS: StaticArray<string> = ["", "K", "M", "G", "T", "P", "E"];

/** How many times a size divides evenly by 1024. */
function powerOf(size: u64): i32 {
  return size === 0 ? 0 : i32(ctz(size)) / 10;
}

// A size as lspci writes it, in the largest unit that divides it: 4K is sizeNumber 4 and sizeUnit "K".

export function sizeNumber(size: u64): u64 {
  return size >> u64(10 * powerOf(size));
}

export function sizeUnit(size: u64): string {
  return UNITS[powerOf(size)];
}

export function sizeText(size: u64): string {
  return `${sizeNumber(size)}${sizeUnit(size)}`;
}
