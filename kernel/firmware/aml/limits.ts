// What firmware may cost. The totals keep many bad objects from adding up to a hang. Loading has a set of them, the
// questions after it have another, and each change of the interrupt model starts one more.

/** Nested terms, blocks and calls. A recursion takes up to eight wasm frames a level; wasm-rt.h bounds those. */
export const MAX_DEPTH: u32 = 100;

export const MAX_LOOP_ITERATIONS: u32 = 0x4000;
/** A loop that reads what is in doubt is most likely waiting for hardware that has not been asked. */
export const MAX_DOUBTFUL_ITERATIONS: u32 = 0x800;

export const MAX_STEPS: u64 = 250_000;
export const MAX_TOTAL_STEPS: u64 = 4_000_000;

/** Nothing is freed during a command, so these count every temporary too. */
export const MAX_BYTES: u64 = 2 << 20;
export const MAX_TOTAL_BYTES: u64 = 12 << 20;

/** Sleep and Stall, in microseconds. */
export const MAX_WAIT: u64 = 1_000_000;
export const MAX_TOTAL_WAIT: u64 = 3_000_000;
