// wasm-ctor-eval cuts the data it computes into thousands of segments, to save the zeros between them. wasm2c turns
// each into code, which QEMU would have to translate at every boot. This joins them again.

const HEADER_SIZE = 8;
const DATA = 11;
const DATA_COUNT = 12;
/** An active segment for memory 0, at `i32.const 0`. */
const AT_ADDRESS_ZERO = [0x00, 0x41, 0x00, 0x0b];

function leb128(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...leb128(value >>> 7)];
}

function section(id: number, body: Uint8Array): Buffer {
  return Buffer.concat([Buffer.from([id, ...leb128(body.length)]), body]);
}

/** The module's memory before any code has run, without the zeros at its end. */
function initialMemory(wasm: Buffer<ArrayBuffer>): Uint8Array {
  const module = new WebAssembly.Module(wasm);
  const imports: Record<string, Record<string, () => void>> = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module))
    imports[from] = { ...imports[from], [name]: () => {} };
  const bytes = new Uint8Array((new WebAssembly.Instance(module, imports).exports.memory as WebAssembly.Memory).buffer);
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}

export function joinDataSegments(wasm: Buffer<ArrayBuffer>): Buffer {
  const image = initialMemory(wasm);
  const data = Buffer.concat([Buffer.from([1, ...AT_ADDRESS_ZERO, ...leb128(image.length)]), image]);
  const parts: Uint8Array[] = [wasm.subarray(0, HEADER_SIZE)];
  for (let start = HEADER_SIZE, end = start; start < wasm.length; start = end) {
    let size = 0;
    for (let shift = 0; shift === 0 || wasm[end] >= 0x80; shift += 7) size |= (wasm[++end] & 0x7f) << shift;
    end += 1 + size;
    if (wasm[start] === DATA) parts.push(section(DATA, data));
    else if (wasm[start] === DATA_COUNT) parts.push(section(DATA_COUNT, Buffer.from([1])));
    else parts.push(wasm.subarray(start, end));
  }
  return Buffer.concat(parts);
}
