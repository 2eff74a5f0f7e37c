// AssemblyScript's collector runs only when it is called, and it cannot see local variables. So it is called between
// commands, when all that lasts can be reached from a global or from a kept object.

const MEBIBYTE: u32 = 1 << 20;
/** Well under the allocator's largest block. */
const PIECE_MEBIBYTES: u32 = 256;

/** Lets an object, and all that it refers to, outlast every collection. */
export function keep<T>(object: T): T {
  __pin(changetype<usize>(object));
  return object;
}

export function collectGarbage(): void {
  __collect();
}

/** How much memory the heap has ever needed, with the program's own data. */
export function memoryBytes(): u64 {
  return u64(memory.size()) << 16;
}

/** For a huge replay: past 2 GiB the allocator can no longer double its memory, and V8 is slow to grow it page by page. */
export function reserveMemory(mebibytes: u32): void {
  const piece = min(mebibytes, PIECE_MEBIBYTES);
  const block = heap.alloc(piece * MEBIBYTE);
  if (piece < mebibytes) reserveMemory(mebibytes - piece);
  heap.free(block);
}
