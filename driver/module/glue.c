/* Gives the module of users' drivers its memory, and starts it. The build writes drivers.c and sources.h. */
#define wasm_rt_allocate_funcref_table allocate_drivers_table
#define wasm_rt_allocate_memory allocate_drivers_memory
#define wasm_rt_grow_memory grow_drivers_memory
#include "drivers.c"
#include "../../boot/shim.h"

#define LOAD 0

void w2c_tspci_nameSourceFiles(struct w2c_tspci *);

static struct w2c_tspci *const kernel = &kernel_module;
static w2c_drivers module;
static wasm_rt_funcref_t functions[TABLE_SIZE];
static const uint16_t source_names[] = {
#include "sources.h"
};

void allocate_drivers_table(wasm_rt_funcref_table_t *table, uint32_t size, uint32_t max_size) {
  *table = (wasm_rt_funcref_table_t){functions, size};
}

/* It lies at the top of RAM and moves down as it grows, towards the kernel's memory, which grows up. */
uint64_t grow_drivers_memory(wasm_rt_memory_t *memory, uint64_t pages) {
  uint64_t more = pages * WASM_PAGE;
  uint8_t *data = take_ram(more);
  if (data && data + more != memory->data) data = take_ram(memory->size);
  if (!data) return UINT64_MAX;
  memmove(data, memory->data, memory->size);
  memset(data + memory->size, 0, more);
  *memory = (wasm_rt_memory_t){data, memory->pages + pages, memory->size + more};
  return memory->pages - pages;
}

void allocate_drivers_memory(wasm_rt_memory_t *memory, uint64_t pages, uint64_t max_pages, bool is64, uint32_t page_size) {
  if (grow_drivers_memory(memory, pages) == UINT64_MAX) wasm_rt_trap(PANIC_OUT_OF_MEMORY);
}

static void load(void) {
  for (size_t i = 0; i < sizeof source_names / sizeof *source_names; i++) w2c_tspci_post(kernel, source_names[i]);
  w2c_tspci_nameSourceFiles(kernel);
  /* It takes an instance for each module that it imports from, and only the kernel's exports look at theirs. */
  void (*instantiate)(void *, void *, void *, void *, void *, void *) = (void *)wasm2c_drivers_instantiate;
  instantiate(&module, kernel, kernel, kernel, kernel, kernel);
  w2c_drivers_initialize(&module);
}

uint32_t IMPORT(boot, callDrivers, uint32_t request, uint32_t first, uint32_t second) {
  if (request == LOAD) load();
  return w2c_drivers_serve(&module, request, first, second);
}
