/*
 * The module's linear memory, and the bounds of that and of its stack. The MMU checks both: under an emulator, a
 * comparison before each access and each call would double the code that has to be translated.
 */
#include <string.h>
#include "shim.h"
#include "tspci.h"

#define SMALL_PAGE 4096
#define GIGABYTE (1ull << 30)
/* Shows physical memory as far as linear memory reaches. Nothing is mapped in the 8 GiB that wasm can add to that. */
#define WINDOW (8 * GIGABYTE)
#define WINDOW_END (WINDOW + 12 * GIGABYTE)
#define STACK_GUARD 0x10000
#define GS_BASE 0xc0000101

extern uint8_t first_memory[]; /* The module's data, where the loader has put it. */
static uint64_t window[4 * 512] __attribute__((aligned(SMALL_PAGE)));
static uint64_t last_pages[512] __attribute__((aligned(SMALL_PAGE)));
static uint64_t guard_pages[512] __attribute__((aligned(SMALL_PAGE)));
static uint64_t heap_start, heap_end, stack_guard;
bool growth_failed;

/* Maps the large page around `first` in small ones, all but those from `first` to `end`. */
static void cut_out(uint64_t *directory, uint64_t *table, uint64_t first, uint64_t end) {
  uint64_t page = first & -LARGE_PAGE_SIZE;
  for (int i = 0; i < 512; i++, page += SMALL_PAGE) table[i] = page < first || page >= end ? page | PRESENT_WRITABLE : 0;
  directory[first / LARGE_PAGE_SIZE] = (uintptr_t)table | PRESENT_WRITABLE;
  __asm__ volatile("mov %%cr3, %%rax; mov %%rax, %%cr3" : : : "rax", "memory");
}

/* The module reaches its memory through GS. */
static void map_memory(const wasm_rt_memory_t *memory) {
  uint64_t start = (uintptr_t)memory->data, end = start + memory->size;
  for (int i = 0; i < 4; i++) page_directory_pointers[WINDOW / GIGABYTE + i] = (uintptr_t)&window[512 * i] | PRESENT_WRITABLE;
  for (uint64_t page = start / LARGE_PAGE_SIZE; page < end / LARGE_PAGE_SIZE; page++)
    window[page] = page * LARGE_PAGE_SIZE | PRESENT_WRITABLE | LARGE_PAGE;
  cut_out(window, last_pages, end, UINT64_MAX);
  w2c_cpu_writeMsr(NULL, GS_BASE, WINDOW + start);
}

void use_ram(uint64_t stack_bottom, uint64_t start, uint64_t end) {
  heap_start = start;
  heap_end = end;
  stack_guard = (stack_bottom + STACK_GUARD - 1) & -STACK_GUARD;
  cut_out(page_directories, guard_pages, stack_guard, stack_guard + STACK_GUARD);
}

wasm_rt_trap_t cause_of_page_fault(uint64_t address) {
  if (address >= WINDOW && address < WINDOW_END) return WASM_RT_TRAP_OOB;
  return stack_guard && address - stack_guard < STACK_GUARD ? WASM_RT_TRAP_EXHAUSTION : PANIC_CPU_EXCEPTION;
}

void wasm_rt_allocate_memory(wasm_rt_memory_t *memory, uint64_t pages, uint64_t max_pages, bool is64, uint32_t page_size) {
  *memory = (wasm_rt_memory_t){first_memory, pages, pages * WASM_PAGE};
  map_memory(memory);
}

static void leave_first_memory(wasm_rt_memory_t *memory) {
  if (memory->data != first_memory) return;
  growth_failed = memory->size > heap_end - heap_start;
  if (growth_failed) wasm_rt_trap(WASM_RT_TRAP_UNREACHABLE);
  memory->data = memcpy((void *)heap_start, first_memory, memory->size);
  memset(window, 0, sizeof window);
  map_memory(memory);
}

uint64_t wasm_rt_grow_memory(wasm_rt_memory_t *memory, uint64_t pages) {
  uint64_t size = memory->size + pages * WASM_PAGE;
  growth_failed = size > heap_end - heap_start;
  if (growth_failed) return UINT64_MAX;
  leave_first_memory(memory);
  memset(memory->data + memory->size, 0, size - memory->size); /* UEFI leaves RAM dirty. */
  memory->pages += pages;
  memory->size = size;
  map_memory(memory);
  return memory->pages - pages;
}

void *take_ram(uint64_t length) {
  /* Linear memory may yet move here from its first place. */
  growth_failed = heap_start + kernel_module.w2c_memory.size + length > heap_end;
  return growth_failed ? NULL : (void *)(heap_end -= length);
}

uint8_t *linear(uint32_t offset, uint32_t length) {
  if ((uint64_t)offset + length > kernel_module.w2c_memory.size) wasm_rt_trap(WASM_RT_TRAP_OOB);
  return kernel_module.w2c_memory.data + offset;
}

uint64_t IMPORT(boot, physicalAddress, uint32_t offset) { return (uintptr_t)linear(offset, 0); }
uint64_t IMPORT(boot, takeRam, uint32_t length) { return (uintptr_t)take_ram(length); }
uint64_t IMPORT(boot, linearMemoryBase) {
  leave_first_memory(&kernel_module.w2c_memory);
  return (uintptr_t)kernel_module.w2c_memory.data;
}
