/*
 * Gives the wasm module its memory, starts it, and turns traps into panics.
 * Free RAM is laid out as: DMA pool, stack, linear memory (which grows upwards), function table.
 */
#include <string.h>
#include "shim.h"
#include "tspci.h"

#define DMA_POOL_SIZE (2 << 20)
#define STACK_SIZE (WASM_RT_MAX_CALL_STACK_DEPTH * 2048)
#define WASM_PAGE 65536
#define PANIC_CALL_DEPTH 64

uint32_t wasm_rt_call_stack_depth;

static w2c_tspci module;
static uint32_t boot_magic, boot_information;
static uint64_t dma_pool;
static span free_ram;
static bool can_panic, growth_failed;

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
  wasm_rt_call_stack_depth = WASM_RT_MAX_CALL_STACK_DEPTH - PANIC_CALL_DEPTH;
}

void IMPORT(env, abort, uint32_t message, uint32_t file, uint32_t line, uint32_t column) {
  begin_panic();
  w2c_tspci_aborted(&module, message, file, line);
  w2c_cpu_halt(NULL);
}

__attribute__((noreturn)) static void panic(wasm_rt_trap_t cause, uint32_t vector, uint64_t at, uint64_t accessed) {
  begin_panic();
  w2c_tspci_panic(&module, cause, vector, at, accessed);
  w2c_cpu_halt(NULL);
}

void shim_exception(uint32_t vector, uint64_t at, uint64_t accessed) { panic(PANIC_CPU_EXCEPTION, vector, at, accessed); }

/* AssemblyScript's allocator answers a failed memory.grow with `unreachable`. */
void wasm_rt_trap(wasm_rt_trap_t cause) {
  panic(cause == WASM_RT_TRAP_UNREACHABLE && growth_failed ? PANIC_OUT_OF_MEMORY : cause, 0, 0, 0);
}

/* Zeroed, since UEFI leaves RAM dirty. */
static void *take_ram(uint64_t length) {
  if (free_ram.start + length > free_ram.end) return NULL;
  free_ram.start += length;
  return memset((void *)(free_ram.start - length), 0, length);
}

static void *need_ram(uint64_t length) {
  void *start = take_ram(length);
  if (!start) LAST_RESORT("out of memory: the boot memory map has too little RAM to start");
  return start;
}

/* The table lies at the end of RAM, so that it never stands in the way of linear memory. */
void wasm_rt_allocate_funcref_table(wasm_rt_funcref_table_t *table, uint32_t size, uint32_t max_size) {
  free_ram.end -= size * sizeof *table->data;
  table->data = memset((void *)free_ram.end, 0, size * sizeof *table->data);
  table->size = size;
  need_ram(0);
}

void wasm_rt_allocate_memory(wasm_rt_memory_t *memory, uint64_t pages, uint64_t max_pages, bool is64, uint32_t page_size) {
  *memory = (wasm_rt_memory_t){need_ram(pages * WASM_PAGE), pages, pages * WASM_PAGE};
}

uint64_t wasm_rt_grow_memory(wasm_rt_memory_t *memory, uint64_t pages) {
  growth_failed = !take_ram(pages * WASM_PAGE);
  if (growth_failed) return UINT64_MAX;
  memory->pages += pages;
  memory->size = memory->pages * WASM_PAGE;
  return memory->pages - pages;
}

uint8_t *linear(uint32_t offset, uint32_t length) {
  if ((uint64_t)offset + length > module.w2c_memory.size) wasm_rt_trap(WASM_RT_TRAP_OOB);
  return module.w2c_memory.data + offset;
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
uint64_t IMPORT(boot, linearMemoryBase) { return (uintptr_t)module.w2c_memory.data; }

static void run_module(void) {
  wasm2c_tspci_instantiate(&module, NULL, NULL, NULL, NULL, NULL);
  can_panic = true;
  w2c_tspci_initialize(&module);
  w2c_tspci_main(&module);
  w2c_cpu_halt(NULL);
}

void shim_start(uint32_t magic, uint32_t information) {
  boot_magic = magic;
  boot_information = information;
  free_ram = find_free_ram(magic, information);
  dma_pool = free_ram.start;
  free_ram.start += DMA_POOL_SIZE + STACK_SIZE;
  need_ram(0);
  run_on_stack(free_ram.start, run_module);
}
