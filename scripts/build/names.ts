// Packs pci.ids into the table that kernel/report/names.ts searches in place. All numbers are little-endian.
//
//   header   u32 number of vendors, u32 offset of the word list, and u32 offset and u32 length of each keyed list
//   vendor   u16 ID, u16 number of devices, u32 offset of its name, u32 offset of its devices     sorted by ID
//   device   u16 ID, u32 offset of its name                                                       sorted by ID
//   keyed    u64 key, u32 offset of its name                                                      sorted by key
//            Subsystems: from the top, the IDs of device, vendor, subsystem and subsystem's vendor.
//            Classes: class and subclass, or 0x10000 + the class alone.
//   words    u32 offset of each word
//   string   a length byte, then the bytes. In a name, 0x80 | high followed by low stands for word high:low.

interface Entry {
  id: number;
  name: string;
}

interface Vendor extends Entry {
  devices: Entry[];
}

type Keyed = [key: bigint, name: string];

const HEADER_SIZE = 24;
const KEYED_SIZE = 12;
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

function sortedByKey(entries: Keyed[]): Keyed[] {
  return [...new Map(entries)].sort(([a], [b]) => (a < b ? -1 : 1));
}

function shortened(text: string): string {
  let name = text.trim();
  while (Buffer.byteLength(name) > MAX_NAME_BYTES) name = name.slice(0, -1);
  return name;
}

function parseDevices(text: string): [Vendor[], subsystems: Keyed[]] {
  const vendors: Vendor[] = [];
  const subsystems: Keyed[] = [];
  let [vendorId, deviceId] = ["", ""];
  for (const [, tabs, id, subsystemId, name] of text.matchAll(
    /^(\t*)([\da-f]{4})(?:(?<=\t\t.{4}) ([\da-f]{4}))? +(\S.*)/gim,
  )) {
    const entry = { id: Number.parseInt(id, 16), name: shortened(name) };
    if (tabs === "") {
      vendorId = id;
      vendors.push({ ...entry, devices: [] });
    } else if (tabs === "\t") {
      deviceId = id;
      vendors.at(-1)?.devices.push(entry);
    } else if (subsystemId) subsystems.push([BigInt(`0x${deviceId}${vendorId}${subsystemId}${id}`), entry.name]);
  }
  const sorted = sortedById(vendors).map((vendor) => ({ ...vendor, devices: sortedById(vendor.devices) }));
  return [sorted, sortedByKey(subsystems)];
}

function parseClasses(text: string): Keyed[] {
  const classes: Keyed[] = [];
  let base = "";
  for (const [, lead, id, name] of text.matchAll(/^(C |\t)([\da-f]{2}) +(\S.*)/gim)) {
    if (lead === "C ") base = id;
    classes.push([BigInt(lead === "C " ? `0x100${id}` : `0x${base}${id}`), shortened(name)]);
  }
  return sortedByKey(classes);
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
  const [devicePart, ...classParts] = pciIds.split(/^(?=C )/m);
  const [vendors, subsystems] = parseDevices(devicePart);
  const keyedLists = [subsystems, parseClasses(classParts.join(""))];
  const names = new Set(vendors.flatMap((vendor) => [vendor, ...vendor.devices]).map((entry) => entry.name));
  for (const [, name] of keyedLists.flat()) names.add(name);
  const words = chooseWords(names);
  const indexes = new Map(words.map((word, index) => [word, index]));
  const deviceCount = vendors.reduce((sum, vendor) => sum + vendor.devices.length, 0);
  let nextDevice = HEADER_SIZE + vendors.length * VENDOR_SIZE;
  let nextKeyed = nextDevice + deviceCount * DEVICE_SIZE;
  const wordList = nextKeyed + keyedLists.flat().length * KEYED_SIZE;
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
  for (const [index, list] of keyedLists.entries()) {
    records.writeUInt32LE(nextKeyed, 8 + 8 * index);
    records.writeUInt32LE(list.length, 12 + 8 * index);
    for (const [key, name] of list) {
      records.writeBigUInt64LE(key, nextKeyed);
      records.writeUInt32LE(offsets.get(name) ?? 0, nextKeyed + 8);
      nextKeyed += KEYED_SIZE;
    }
  }
  return Buffer.concat([records, Buffer.from(strings)]);
}
