/*
 * Starts the wasm module, and turns traps into panics.
 * The module starts in memory that the image brings, and finds the machine's RAM itself. That is laid out as: DMA pool,
 * stack, and linear memory, which moves there once it has outgrown its first place.
 */
#include <string.h>
#include "shim.h"
#include "tspci.h"

#define DMA_POOL_SIZE (2 << 20)
#define PAGE_FAULT 14
#define FRAME_SIZE 2048
#define STACK_SIZE (WASM_RT_MAX_CALL_STACK_DEPTH * FRAME_SIZE)

uint32_t wasm_rt_call_stack_depth;

w2c_tspci kernel_module;
static wasm_rt_funcref_t functions[TABLE_SIZE];
static uint32_t boot_magic;
static uint64_t boot_information, dma_pool;
static bool can_panic;

/* For when the module cannot speak for itself: it has not started, or its panic has failed as well. */
__attribute__((noreturn)) static void last_resort(const char *text) {
  for (; *text; text++) {
    for (int tries = 0; tries < 1000000 && !(w2c_ports_inb(NULL, 0x3fd) & 0x20); tries++) {}
    write_port_bytes(0x3f8, text, 1);
  }
  if (w2c_cpu_cpuid(NULL, 1, 2) >> 31) w2c_ports_outl(NULL, 0xf4, 3);
  w2c_cpu_halt(NULL);
}
#define LAST_RESORT(cause) last_resort("\ntspci: begin\ntspci: panic: " cause "\ntspci: end status=3\n")

static void begin_panic(void) {
  if (!can_panic) LAST_RESORT("a fault outside the wasm module, or inside its panic");
  can_panic = false;
}

void IMPORT(env, abort, uint32_t message, uint32_t file, uint32_t line, uint32_t column) {
  begin_panic();
  w2c_tspci_aborted(&kernel_module, message, file, line);
  w2c_cpu_halt(NULL);
}

__attribute__((noreturn)) static void panic(wasm_rt_trap_t cause, uint32_t vector, uint64_t at, uint64_t accessed) {
  begin_panic();
  w2c_tspci_panic(&kernel_module, cause, vector, at, accessed);
  w2c_cpu_halt(NULL);
}

void shim_exception(uint32_t vector, uint64_t at, uint64_t accessed) {
  panic(vector == PAGE_FAULT ? cause_of_page_fault(accessed) : PANIC_CPU_EXCEPTION, vector, at, accessed);
}

/* AssemblyScript's allocator answers a failed memory.grow with `unreachable`. */
void wasm_rt_trap(wasm_rt_trap_t cause) {
  panic(cause == WASM_RT_TRAP_UNREACHABLE && growth_failed ? PANIC_OUT_OF_MEMORY : cause, 0, 0, 0);
}

void wasm_rt_allocate_funcref_table(wasm_rt_funcref_table_t *table, uint32_t size, uint32_t max_size) {
  *table = (wasm_rt_funcref_table_t){functions, size};
}

void IMPORT(ports, outsb, uint32_t port, uint32_t source, uint32_t count) {
  write_port_bytes(port, linear(source, count), count);
}
uint32_t IMPORT(boot, bootMagic) { return boot_magic; }
uint64_t IMPORT(boot, bootInformation) { return boot_information; }
uint64_t IMPORT(boot, builtInOptions) { return (uintptr_t)built_in_options; }
uint64_t IMPORT(boot, nameTable) { return name_table_end - name_table ? (uintptr_t)name_table : 0; }
uint64_t IMPORT(boot, dmaPoolBase) { return dma_pool; }
uint32_t IMPORT(boot, dmaPoolSize) { return DMA_POOL_SIZE; }

/* driver/module/glue.c overrides this. */
__attribute__((weak)) uint32_t IMPORT(boot, callDrivers, uint32_t request, uint32_t first, uint32_t second) { return 0; }

static void run_module(void) {
  w2c_tspci_main(&kernel_module);
  w2c_cpu_halt(NULL);
}

void shim_start(uint32_t magic, uint64_t information) {
  boot_magic = magic;
  boot_information = information;
  wasm2c_tspci_instantiate(&kernel_module, NULL, NULL, NULL, NULL, NULL);
  can_panic = true;
  w2c_tspci_initialize(&kernel_module);
  uint64_t ram = w2c_tspci_findRam(&kernel_module, (uintptr_t)image_start, (uintptr_t)image_end, DMA_POOL_SIZE + STACK_SIZE);
  dma_pool = (uint32_t)ram;
  uint64_t stack_top = dma_pool + DMA_POOL_SIZE + STACK_SIZE;
  use_ram(stack_top - STACK_SIZE, stack_top, ram >> 32);
  run_on_stack(stack_top, run_module);
}
