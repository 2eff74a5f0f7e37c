// Fits wasm2c's output to boot/memory.c, where the MMU checks the bounds of the kernel's memory and of its stack.

const SETTINGS = `#define WASM_RT_MEMCHECK_GUARD_PAGES 1
#include "tspci.h"
extern w2c_tspci kernel_module;
#define LINEAR(type, address) (*(volatile __seg_gs type *)(uintptr_t)(address))
`;

const EDITS: [RegExp, string][] = [
  [
    /wasm_rt_memcpy\(&result, MEM_ADDR_MEMOP\(mem, addr, sizeof\(t1\)\),[\s\\]*sizeof\(t1\)\);[\s\\]*force_read\(result\)/,
    "result = LINEAR(t1, addr)",
  ],
  [
    /wasm_rt_memcpy\(MEM_ADDR_MEMOP\(mem, addr, sizeof\(t1\)\), &wrapped,[\s\\]*sizeof\(t1\)\)/,
    "LINEAR(t1, addr) = wrapped",
  ],
  // The data becomes the memory itself. Each megabyte of the image costs a loader milliseconds, even one of zeros.
  [
    /static const u8 data_segment_data_w2c_tspci_d0\[\]/,
    "u8 first_memory[INITIAL_PAGES * WASM_PAGE] __attribute__((aligned(4096)))",
  ],
  [/LOAD_DATA\(instance->w2c_memory, 0u, data_segment_data_w2c_tspci_d0, \d+\);/, ""],
  // There is one instance, so no function needs to keep its address in a register.
  [/^(\w.*\(w2c_tspci\*) instance(.*\{)$/gm, "$1 unused$2\n  w2c_tspci* const instance = &kernel_module;"],
];

export function useGuardPages(code: string): string {
  const edited = EDITS.reduce((text, [pattern, replacement]) => {
    if (text.search(pattern) < 0) throw new Error(`wasm2c's output has changed, and no longer holds ${pattern}`);
    return text.replace(pattern, replacement);
  }, code);
  return SETTINGS + edited;
}
