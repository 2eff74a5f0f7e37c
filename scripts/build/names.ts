// Packs pci.ids into the table that kernel/report/names.ts searches in place. All numbers are little-endian.
//
//   header   u32 number of vendors, u32 offset of the word list
//   vendor   u16 ID, u16 number of devices, u32 offset of its name, u32 offset of its devices     sorted by ID
//   device   u16 ID, u32 offset of its name                                                       sorted by ID
//   words    u32 offset of each word
//   string   a length byte, then the bytes. In a name, 0x80 | high followed by low stands for word high:low.

interface Entry {
  id: number;
  name: string;
}

interface Vendor extends Entry {
  devices: Entry[];
}

const HEADER_SIZE = 8;
const VENDOR_SIZE = 12;
const DEVICE_SIZE = 6;
const MAX_WORDS = 0x8000;
const MAX_NAME_BYTES = 240;
/** A word costs its offset and its length byte, and each use of it two bytes. */
const WORD_COST = 5;
const USE_COST = 2;

function sortedById<T extends Entry>(entries: T[]): T[] {
  return [...new Map(entries.map((entry) => [entry.id, entry])).values()].sort((a, b) => a.id - b.id);
}

function parseIds(text: string): Vendor[] {
  const vendors: Vendor[] = [];
  for (const line of text.split(/\r?\n/)) {
    if (line.startsWith("C ")) break;
    const match = /^(\t?)([0-9a-f]{4}) +(\S.*)/i.exec(line);
    if (!match) continue;
    let name = match[3].trim();
    while (Buffer.byteLength(name) > MAX_NAME_BYTES) name = name.slice(0, -1);
    const entry = { id: Number.parseInt(match[2], 16), name };
    if (match[1]) vendors.at(-1)?.devices.push(entry);
    else vendors.push({ ...entry, devices: [] });
  }
  return sortedById(vendors).map((vendor) => ({ ...vendor, devices: sortedById(vendor.devices) }));
}

/** Each word keeps the space before it. */
function wordsOf(name: string): string[] {
  return name.match(/ *[^ ]+/g) ?? [];
}

/** The words that save the most, and all that are not ASCII, since their bytes would look like word marks. */
function chooseWords(names: Set<string>): string[] {
  const uses = new Map<string, number>();
  for (const name of names) for (const word of wordsOf(name)) uses.set(word, (uses.get(word) ?? 0) + 1);
  const saving = (word: string): number =>
    Buffer.byteLength(word) > word.length
      ? Number.MAX_SAFE_INTEGER
      : (uses.get(word) ?? 0) * (word.length - USE_COST) - word.length - WORD_COST;
  const worthwhile = [...uses.keys()].filter((word) => saving(word) > 0);
  return worthwhile.sort((a, b) => saving(b) - saving(a)).slice(0, MAX_WORDS);
}

export function packNames(pciIds: string): Buffer {
  const vendors = parseIds(pciIds);
  const names = new Set(vendors.flatMap((vendor) => [vendor, ...vendor.devices]).map((entry) => entry.name));
  const words = chooseWords(names);
  const indexes = new Map(words.map((word, index) => [word, index]));
  const deviceCount = vendors.reduce((sum, vendor) => sum + vendor.devices.length, 0);
  let nextDevice = HEADER_SIZE + vendors.length * VENDOR_SIZE;
  const wordList = nextDevice + deviceCount * DEVICE_SIZE;
  const records = Buffer.alloc(wordList + 4 * words.length);

  const strings: number[] = [];
  const addString = (bytes: number[]): number => {
    const offset = records.length + strings.length;
    strings.push(bytes.length, ...bytes);
    return offset;
  };
  const pack = (word: string): number[] => {
    const index = indexes.get(word);
    return index === undefined ? [...Buffer.from(word)] : [0x80 | (index >> 8), index & 0xff];
  };
  const offsets = new Map([...names].map((name) => [name, addString(wordsOf(name).flatMap(pack))]));

  records.writeUInt32LE(vendors.length, 0);
  records.writeUInt32LE(wordList, 4);
  for (const [index, word] of words.entries()) {
    records.writeUInt32LE(addString([...Buffer.from(word)]), wordList + 4 * index);
  }
  for (const [index, vendor] of vendors.entries()) {
    const at = HEADER_SIZE + index * VENDOR_SIZE;
    records.writeUInt16LE(vendor.id, at);
    records.writeUInt16LE(vendor.devices.length, at + 2);
    records.writeUInt32LE(offsets.get(vendor.name) ?? 0, at + 4);
    records.writeUInt32LE(nextDevice, at + 8);
    for (const device of vendor.devices) {
      records.writeUInt16LE(device.id, nextDevice);
      records.writeUInt32LE(offsets.get(device.name) ?? 0, nextDevice + 2);
      nextDevice += DEVICE_SIZE;
    }
  }
  return Buffer.concat([records, Buffer.from(strings)]);
}
