/*
 * Gives the wasm module its memory, starts it, and turns traps into panics.
 * The module starts in memory that the image brings, and finds the machine's RAM itself. That is laid out as: DMA pool,
 * stack, and linear memory, which moves there once it has outgrown its first place.
 */
#include <string.h>
#include "shim.h"
#include "tspci.h"

#define DMA_POOL_SIZE (2 << 20)
#define FRAME_SIZE 2048
#define STACK_SIZE (WASM_RT_MAX_CALL_STACK_DEPTH * FRAME_SIZE)
#define BOOT_STACK_SIZE (128 * 1024)
#define WASM_PAGE 65536
#define SPARE_PAGES 16
#define PANIC_CALL_DEPTH 64

uint32_t wasm_rt_call_stack_depth;

static w2c_tspci module;
w2c_tspci *const kernel = &module;
static wasm_rt_funcref_t functions[TABLE_SIZE];
static uint8_t first_memory[(INITIAL_PAGES + SPARE_PAGES) * WASM_PAGE] __attribute__((aligned(4096)));
static uint32_t boot_magic;
static uint64_t boot_information, dma_pool, heap_start, heap_end;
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

void wasm_rt_allocate_funcref_table(wasm_rt_funcref_table_t *table, uint32_t size, uint32_t max_size) {
  *table = (wasm_rt_funcref_table_t){functions, size};
}

void wasm_rt_allocate_memory(wasm_rt_memory_t *memory, uint64_t pages, uint64_t max_pages, bool is64, uint32_t page_size) {
  *memory = (wasm_rt_memory_t){first_memory, pages, pages * WASM_PAGE};
}

static void leave_first_memory(wasm_rt_memory_t *memory) {
  if (memory->data != first_memory) return;
  growth_failed = memory->size > heap_end - heap_start;
  if (growth_failed) wasm_rt_trap(WASM_RT_TRAP_UNREACHABLE);
  memory->data = memcpy((void *)heap_start, first_memory, memory->size);
}

uint64_t wasm_rt_grow_memory(wasm_rt_memory_t *memory, uint64_t pages) {
  uint64_t size = memory->size + pages * WASM_PAGE;
  bool is_in_heap = size > sizeof first_memory || memory->data != first_memory;
  growth_failed = is_in_heap && size > heap_end - heap_start;
  if (growth_failed) return UINT64_MAX;
  if (is_in_heap) {
    leave_first_memory(memory);
    memset(memory->data + memory->size, 0, size - memory->size); /* UEFI leaves RAM dirty. */
  }
  memory->pages += pages;
  memory->size = size;
  return memory->pages - pages;
}

void *take_ram(uint64_t length) {
  /* Linear memory may yet move here from its first place. */
  growth_failed = heap_start + module.w2c_memory.size + length > heap_end;
  return growth_failed ? NULL : (void *)(heap_end -= length);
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
uint64_t IMPORT(boot, physicalAddress, uint32_t offset) { return (uintptr_t)linear(offset, 0); }
uint64_t IMPORT(boot, builtInOptions) { return (uintptr_t)built_in_options; }
uint64_t IMPORT(boot, nameTable) { return name_table_end - name_table ? (uintptr_t)name_table : 0; }
uint64_t IMPORT(boot, dmaPoolBase) { return dma_pool; }
uint64_t IMPORT(boot, takeRam, uint32_t length) { return (uintptr_t)take_ram(length); }
uint32_t IMPORT(boot, dmaPoolSize) { return DMA_POOL_SIZE; }
uint64_t IMPORT(boot, linearMemoryBase) {
  leave_first_memory(&module.w2c_memory);
  return (uintptr_t)module.w2c_memory.data;
}

/* driver/module/glue.c overrides this. */
__attribute__((weak)) uint32_t IMPORT(boot, callDrivers, uint32_t request, uint32_t first, uint32_t second) { return 0; }

static void run_module(void) {
  wasm_rt_call_stack_depth = 0;
  w2c_tspci_main(&module);
  w2c_cpu_halt(NULL);
}

void shim_start(uint32_t magic, uint64_t information) {
  boot_magic = magic;
  boot_information = information;
  wasm_rt_call_stack_depth = WASM_RT_MAX_CALL_STACK_DEPTH - BOOT_STACK_SIZE / FRAME_SIZE;
  wasm2c_tspci_instantiate(&module, NULL, NULL, NULL, NULL, NULL);
  can_panic = true;
  w2c_tspci_initialize(&module);
  uint64_t ram = w2c_tspci_findRam(&module, (uintptr_t)image_start, (uintptr_t)image_end, DMA_POOL_SIZE + STACK_SIZE);
  dma_pool = (uint32_t)ram;
  heap_start = dma_pool + DMA_POOL_SIZE + STACK_SIZE;
  heap_end = ram >> 32;
  run_on_stack(heap_start, run_module);
}
