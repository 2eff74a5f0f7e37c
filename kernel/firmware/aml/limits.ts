// What firmware may cost. The totals cover the namespace's whole life, so many bad objects cannot add up to a hang.

/** Nested terms, blocks and calls. A recursion takes up to eight wasm frames a level; wasm-rt.h bounds those. */
export const MAX_DEPTH: u32 = 100;

export const MAX_LOOP_ITERATIONS: u32 = 0x4000;

export const MAX_STEPS: u64 = 250_000;
export const MAX_TOTAL_STEPS: u64 = 4_000_000;

/** The runtime never frees, so these count every temporary too. */
export const MAX_BYTES: u64 = 2 << 20;
export const MAX_TOTAL_BYTES: u64 = 12 << 20;

/** Sleep and Stall, in microseconds. */
export const MAX_WAIT: u64 = 1_000_000;
export const MAX_TOTAL_WAIT: u64 = 3_000_000;

export const MAX_ERRORS: i32 = 32;
