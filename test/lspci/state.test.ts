// Flips each bit of each capability, and holds diff's verdict against the bit's access type.

import { expect, test } from "vitest";
import { diff, type PciFunction, type Report, replay } from "../../scripts/index.ts";
import { bodyOf, dumpOf, functionWith, type Host } from "./dumps.ts";

const ALL = 0xffffffff;
const LOW = 0x0000ffff;
const HIGH = 0xffff0000;
const times = (count: number, mask: number): number[] => Array(count).fill(mask);
const extended = (id: number, portType = 0): Host => ({ id, extended: true, portType });

/** For each dword, the bits that software writes or that report status. Then contents that unlock all fields. */
type Case = [name: string, host: Host, state: number[], contents?: Record<number, number>];

const CHANNELS = [0, 0, 0, ALL, 0, ALL, ALL];
const EXPRESS = [0x3e000000, 0x0ffc0000, ALL, 0, 0xfc00ffff, 0, ALL, LOW, ALL, 0, ALL, 0, ALL, 0];

// biome-ignore format: a table
const CASES: Case[] = [
  ["power management", { id: 0x01 }, [0, 0xff03], { 4: 0x10000 }],
  ["AGP", { id: 0x02 }, [0, 0, ALL]],
  ["VPD", { id: 0x03 }, [HIGH, ALL]],
  ["slot ID", { id: 0x04 }, [0xff000000]],
  ["MSI", { id: 0x05 }, [0x710000, ...times(5, ALL)], { 0: 0x1800000 }],
  ["hot swap", { id: 0x06 }, [0xcf0000]],
  ["a PCI-X device", { id: 0x07 }, [HIGH, 0x200cffff]],
  ["a PCI-X bridge", { id: 0x07, bridge: true }, [0x03fc0000, 0x003cffff, HIGH, HIGH]],
  ["an HT slave", { id: 0x08 }, [0x1c1f0000, 0x8800ffff, 0x8800ffff, 0xf000, 0xf000, ALL, ALL], { 12: 0x60 }],
  ["HyperTransport MSI mapping", { id: 0x08 }, [0x10000, ALL, ALL], { 0: 0xa8000000 }],
  ["virtio", { id: 0x09, ids: 0x10411af4 }, times(5, 0), { 0: 0x02140000 }],
  ["debug port", { id: 0x0a }, [0]],
  ["SHPC", { id: 0x0c }, [HIGH, ALL]],
  ["subsystem ID", { id: 0x0d }, [0, 0]],
  ["an endpoint", { id: 0x10 }, EXPRESS, { 0: 0x00020000 }],
  ["a root port", { id: 0x10 }, EXPRESS, { 0: 0x01420000 }],
  ["MSI-X", { id: 0x11 }, [0xc0000000, 0, 0]],
  ["SATA", { id: 0x12 }, [0, 0]],
  ["advanced features", { id: 0x13 }, [0, ALL]],
  ["enhanced allocation", { id: 0x14 }, [0, 0x80000000, 0, 0], { 0: 0x10000, 4: 2 }],
  ["AER", extended(0x01, 4), [0, ...times(5, ALL), 0xd5f, ...times(7, ALL)], { 28: 3, 48: 5 }],
  ["virtual channel", extended(0x02), CHANNELS],
  ["MFVC", extended(0x08), CHANNELS],
  ["serial number", extended(0x03), [0, 0, 0]],
  ["power budgeting", extended(0x04), [0, ALL, ALL, 0]],
  ["root complex link", extended(0x05), [...times(6, 0), ALL, ALL], { 4: 0x100 }],
  ["RCEC", extended(0x07), [0, 0, ALL], { 0: 0x20000 }],
  ["VSEC", extended(0x0b), [0, 0]],
  ["ACS", extended(0x0d), [0, HIGH], { 4: 0x20 }],
  ["ARI", extended(0x0e), [0, HIGH]],
  ["ATS", extended(0x0f), [0, HIGH]],
  ["SR-IOV", extended(0x10), [0, 0xffe00000, ALL, 0, LOW, ALL, 0, 0, ...times(7, ALL), 0]],
  ["multicast", extended(0x12, 6), [0, HIGH, ...times(10, ALL)]],
  ["PRI", extended(0x13), [0, 0x7fffffff, 0, ALL]],
  ["resizable BAR", extended(0x15), [0, 0, 0x3f00], { 8: 0x20 }],
  ["VF resizable BAR", extended(0x24), [0, 0, 0x3f00], { 8: 0x20 }],
  ["TPH", extended(0x17), [0, 0, ALL], { 4: 0x200 }],
  ["LTR", extended(0x18), [0, ALL]],
  ["secondary PCI Express", extended(0x19), [0, ALL, ALL]],
  ["PASID", extended(0x1b), [0, HIGH]],
  ["DPC", extended(0x1d), [0, 0xffff001f, ...times(10, ALL)], { 4: 0x420, 32: 3 }],
  ["L1 substates", extended(0x1e), [0, 0, ALL, ALL]],
  ["PTM", extended(0x1f), [0, 0, ALL]],
  ["DVSEC", extended(0x23), [0, 0, 0]],
  ["a CXL device", extended(0x23), [0, 0, 0, ALL, ALL, 0, 0, 3, ALL, ALL, 0, 3, ALL, ALL], { 4: 0x03811e98 }],
  ["data link feature", extended(0x25), [0, 0x80000000, ALL]],
  ["16 GT/s", extended(0x26), [0, 0, ...times(5, ALL)]],
  ["lane margining", extended(0x27), [0, HIGH]],
  ["32 GT/s", extended(0x2a), [0, 0, ALL, ALL]],
  ["DOE", extended(0x2e), [0, 0xffe, ALL, ALL], { 4: 1 }],
  ["Device 3", extended(0x2f), [0, 0, ALL, ALL], { 4: 8 }],
  ["IDE", extended(0x30), [0, 0, ...times(11, ALL)], { 4: 3, 20: 1 }],
  ["64 GT/s", extended(0x31), [0, 0, ALL, ALL]],
];

function flipped(bytes: Buffer, bit: number): Buffer {
  const copy = Buffer.from(bytes);
  copy[bit >> 3] ^= 1 << (bit & 7);
  return copy;
}

/** `configs` holds the original, and then one copy for each flipped bit. */
async function expectVerdicts(configs: Buffer[], bits: number[], state: number[], part: keyof PciFunction) {
  const { functions } = await replay(dumpOf(configs));
  const [before, ...after] = functions.map(
    (func) =>
      ({
        schema: 1,
        functions: [{ address: "0000:00:00.0", vendorId: "", deviceId: "", [part]: func[part] }],
      }) as unknown as Report,
  );
  const noticed = (exact: boolean) => bits.filter((_, index) => diff(before, after[index], { exact }).length > 0);
  const label = (bit: number): string => `0x${((bit >> 5) * 4).toString(16)} bit ${bit & 31}`;
  const decoded = noticed(true);
  expect(decoded).not.toEqual([]);
  const hardware = decoded.filter((bit) => ((state[bit >> 5] >>> (bit & 31)) & 1) === 0);
  expect(noticed(false).map(label)).toEqual(hardware.map(label));
}

test.for(CASES)("%s", async ([, host, state, contents = {}]) => {
  const body = bodyOf(contents);
  const bits = [...Array(32 * state.length).keys()].slice(host.extended ? 32 : 16);
  const bodies = [body, ...bits.map((bit) => flipped(body, bit))];
  await expectVerdicts(
    bodies.map((bytes) => functionWith(bytes, host)),
    bits,
    state,
    "capabilities",
  );
});

test("a bridge's header", async () => {
  const config = functionWith(bodyOf({}), { id: 0, bridge: true });
  const state = [0, 0xf908ffff, 0, 0x4f00ffff, 0, 0, ALL, 0xf900ffff, ...times(7, 0), ALL];
  // Without the IDs, the class and the header type, which decide what the function is.
  const bits = [...Array(32 * state.length).keys()].filter((bit) => ![0, 1, 2, 3, 0x0a, 0x0b, 0x0e].includes(bit >> 3));
  await expectVerdicts([config, ...bits.map((bit) => flipped(config, bit))], bits, state, "header");
});
