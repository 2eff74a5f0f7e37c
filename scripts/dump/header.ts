// Tells config space from other bytes, where nothing else says which they are.

export const HEADER_SIZE = 64;
export const CONFIG_SIZE = 4096;
/** What Linux gives: to other users than root, the same of a CardBus bridge, of PCI, and of PCI Express. */
export const USUAL_SIZES: number[] = [HEADER_SIZE, 128, 256, CONFIG_SIZE];

const [VENDOR, COMMAND, STATUS, BASE_CLASS, HEADER_TYPE, INTERRUPT_PIN] = [0x00, 0x04, 0x06, 0x0b, 0x0e, 0x3d];
const [RESERVED_IN_COMMAND, RESERVED_IN_STATUS] = [0xf800, 0x0006];
const AFTER_CAPABILITY_POINTER = 0x35;
const CARDBUS = 2;
const LAST_CLASS = 0x13;
const OTHER_CLASSES = [0x40, 0xff];

/** True of a function that has gone, too, which reads as all ones. */
export function looksLikeHeader(bytes: Buffer): boolean {
  if (bytes.length < 16) return false;
  if (bytes.subarray(0, HEADER_SIZE).every((byte) => byte === 0xff)) return true;
  const type = bytes[HEADER_TYPE] & 0x7f;
  return (
    bytes.readUInt16LE(VENDOR) !== 0 &&
    (bytes.readUInt16LE(COMMAND) & RESERVED_IN_COMMAND) === 0 &&
    (bytes.readUInt16LE(STATUS) & RESERVED_IN_STATUS) === 0 &&
    (bytes[BASE_CLASS] <= LAST_CLASS || OTHER_CLASSES.includes(bytes[BASE_CLASS])) &&
    (type === CARDBUS || (type < CARDBUS && !bytes[AFTER_CAPABILITY_POINTER])) &&
    (bytes[INTERRUPT_PIN] ?? 0) <= 4
  );
}

/** As after `cat` of several `config` files. An extended capability has a small ID where a header has its vendor. */
export function holdsSecondHeader(bytes: Buffer): boolean {
  if (bytes.length === CONFIG_SIZE || !looksLikeHeader(bytes.subarray(0x100))) return false;
  const vendor = bytes.readUInt16LE(0x100);
  return vendor > 0xff && vendor < 0xffff;
}
