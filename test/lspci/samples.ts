// Random register contents for each capability, steered only where the layout or lspci needs sane values.

import { functionWith, type Host, PORT_TYPES, Random } from "./dumps.ts";

const SAMPLES = 64;

interface Kind extends Host {
  samples?: number;
  steer?: (body: Buffer, random: Random) => void;
}

function steerExpress(body: Buffer, random: Random): void {
  body[2] = (random.pick(PORT_TYPES) << 4) | random.pick([1, 2, 2]);
  // Power limits from 250 W on have an encoding of their own.
  for (const [offset, low] of [
    [0x04, 18],
    [0x14, 7],
  ]) {
    const highPower = (body.readUInt32LE(offset) & ~(0x3f0 << low)) | (0xf0 << low);
    if (random.below(4) === 0) body.writeInt32LE(highPower, offset);
  }
}

function steerAllocation(body: Buffer, random: Random, first: number): void {
  body[2] = 0xc0 | random.below(5);
  for (let at = first, entry = 0; entry < 4; entry++) {
    const dwords = 2 + ((body[at + 4] >> 1) & 1) + ((body[at + 8] >> 1) & 1) + random.below(2);
    body[at] = (body[at] & 0xf8) | dwords;
    for (const property of [1, 2]) body[at + property] = (random.below(13) - 4) & 0xff;
    at += 4 + 4 * dwords;
  }
}

function steerBars(config: Buffer, random: Random, first: number, count: number, kinds: number[]): void {
  for (let index = 0; index < count; index++) {
    const kind = random.pick(index + 1 < count ? [...kinds, 4] : kinds);
    config[first + 4 * index] = (config[first + 4 * index] & (kind === 1 ? 0xfc : 0xf8)) | kind;
    if (kind === 4) index++;
  }
}

/** Keeps clear of reserved bits and encodings, empty blocks and the scale of 10 s, which lspci misreads or omits. */
function steerCxl(body: Buffer, random: Random): void {
  const id = random.pick([0, 0, 2, 3, 4, 5, 7, 8, 9]);
  body.writeUInt32LE(0x1e98 + 0x10000 + 0x100000 * (id === 7 ? 0x14 : 0x38), 4);
  body.writeUInt16LE(id, 8);
  for (const at of id === 0 ? [0x1c, 0x2c] : []) {
    body.writeUInt16LE(
      (body[at] & 3) |
        (random.below(3) << 2) |
        (random.below(3) << 5) |
        (random.below(8) << 8) |
        (random.below(5) << 13),
      at,
    );
  }
  for (const at of id === 0 ? [0x24, 0x34] : []) body.writeUInt32LE(random.below(16) * 2 ** 28, at);
  if (id === 0) body[0x16] = random.below(3);
  for (let at = 0x0d; id === 8 && at < 0x38; at += 8) body[at] = 1 + random.below(3);
  for (const at of id === 4 ? [0x0d, 0x0f] : id === 5 ? [0x0b] : []) body[at] = (body[at] & 0xf0) | random.below(7);
  if (id === 9) body.writeUInt16LE(1 + random.below(16), 0x0a);
}

const standard = (id: number, more: Partial<Kind> = {}): Kind => ({ id, ...more });
const extended = (id: number, steer?: Kind["steer"]): Kind => ({ id, extended: true, steer });

const KINDS: Kind[] = [
  ...[0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x09, 0x0a, 0x0c, 0x11, 0x12, 0x13].map((id) => standard(id)),
  standard(0x07, { bridge: true }),
  standard(0x0d, { bridge: true }),
  standard(0x08, { samples: 512 }),
  standard(0x09, {
    ids: 0x10411af4,
    samples: 128,
    steer: (body, random) => body.set([random.pick([20, 24]), random.pick([1, 2, 3, 4, 5, 9])], 2),
  }),
  standard(0x09, { ids: 0x000c1b36, bridge: true, steer: (body) => body.set([32, 1], 2) }),
  standard(0x10, { samples: 400, steer: steerExpress }),
  standard(0x14, { steer: (body, random) => steerAllocation(body, random, 4) }),
  standard(0x14, { bridge: true, steer: (body, random) => steerAllocation(body, random, 8) }),
  { ...extended(0x01), samples: 192 },
  ...[0x02, 0x03, 0x07, 0x08, 0x09, 0x0b, 0x0d, 0x0e, 0x0f, 0x12, 0x13, 0x17].map((id) => extended(id)),
  ...[0x19, 0x1b, 0x1d, 0x1e, 0x1f, 0x23, 0x25, 0x26, 0x27, 0x2a, 0x2e, 0x2f, 0x31].map((id) => extended(id)),
  extended(0x04, (body, random) => random.below(4) || body.writeUInt16LE(0xf0 + random.below(4), 8)),
  extended(0x05, (body, random) => body.set([random.below(4), random.below(8)], 4)),
  // lspci computes a latency even from the two scales that are not permitted.
  extended(0x18, (body, random) => {
    for (const offset of [5, 7]) body[offset] = (body[offset] & 0xe3) | (random.below(6) << 2);
  }),
  extended(0x10, (body, random) => steerBars(body, random, 0x24, 6, [0])),
  ...[0x15, 0x24].map((id) =>
    extended(id, (body, random) => body.set([((1 + random.below(6)) << 5) | random.below(8)], 8)),
  ),
  // One link stream, so that the first selective stream has a fixed place.
  extended(0x30, (body) => body.set([body[4] | 3, body[5] & 0x1f], 4)),
  extended(0x30, (body) => body.set([body[4] & 0xfd], 4)),
  { ...extended(0x23, steerCxl), samples: 192 },
];

function randomHeader(random: Random, type: number): Buffer {
  const config = Buffer.concat([random.bytes(0x48), Buffer.alloc(0xb8)]);
  config[0x0e] = type | (config[0x0e] & 0x80);
  config[type === 2 ? 0x14 : 0x34] = 0;
  config[0x3d] = random.below(5);
  config.writeUInt16LE([random.pick([0x0106, 0x0200, 0x0c03]), 0x0604, 0x0607][type], 0x0a);
  steerBars(config, random, 0x10, [6, 2, 1][type], [0, 1, 2]);
  // The low bits of a CardBus memory window are wired to zero.
  for (let at = 0x1c; type === 2 && at < 0x2c; at += 4) config.writeUInt16LE(config.readUInt16LE(at) & 0xf000, at);
  if (type !== 1) return config;
  // A window's base and limit agree on its width.
  for (const [base, limit, wide] of [
    [0x1c, 0x1d, random.below(2)],
    [0x20, 0x22, 0],
    [0x24, 0x26, random.below(2)],
  ]) {
    for (const offset of [base, limit]) config[offset] = (config[offset] & 0xf0) | wide;
  }
  return config;
}

export function randomFunctions(seed: number): Buffer[] {
  const random = new Random(seed);
  const headers = Array.from({ length: 3 * SAMPLES }, (_, index) => randomHeader(random, index % 3));
  const capabilities = KINDS.flatMap((kind) =>
    Array.from({ length: kind.samples ?? SAMPLES }, () => {
      const body = random.bytes(0x100);
      kind.steer?.(body, random);
      return functionWith(body, { portType: random.pick(PORT_TYPES), ...kind });
    }),
  );
  return [...headers, ...capabilities];
}
