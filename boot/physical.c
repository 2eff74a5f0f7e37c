/* The imports of kernel/hw/physical.ts. */
#include <string.h>
#include "shim.h"

#define WINDOWS 256
#define WINDOW_GIGABYTE 4
#define UNCACHED_LARGE_PAGE (PRESENT_WRITABLE | 0x18 | LARGE_PAGE)

static uint64_t directory[2 * WINDOWS] __attribute__((aligned(4096)));

/*
 * Maps an address, uncached, in one of the windows above the identity map. A window is two pages long, so any access
 * of up to one page fits. Windows are reused, so page tables cannot run out wherever BARs lie.
 */
static void *map(uint64_t address) {
  uint64_t page = address / LARGE_PAGE_SIZE;
  uint64_t slot = 2 * ((page ^ page >> 8) % WINDOWS);
  uint64_t entry = page * LARGE_PAGE_SIZE | UNCACHED_LARGE_PAGE;
  char *window = (char *)((uint64_t)WINDOW_GIGABYTE << 30) + slot * LARGE_PAGE_SIZE;
  if (UNLIKELY((directory[slot] & ~0x60ull) != entry)) { /* The CPU sets the accessed and dirty bits. */
    page_directory_pointers[WINDOW_GIGABYTE] = (uintptr_t)directory | PRESENT_WRITABLE;
    directory[slot] = entry;
    directory[slot + 1] = entry + LARGE_PAGE_SIZE;
    __asm__ volatile("invlpg (%0); invlpg (%1)" : : "r"(window), "r"(window + LARGE_PAGE_SIZE) : "memory");
  }
  return window + address % LARGE_PAGE_SIZE;
}

/* The kernel's own image is ordinary cached memory. */
static void *pointer(uint64_t address) {
  return address >= (uintptr_t)image_start && address < (uintptr_t)image_end ? (void *)address : map(address);
}

/*
 * AMD's family 10h answers an access to ECAM only if the data is in AL, AX or EAX. The instruction names its width,
 * since gcc 12 merges functions whose assembly text is the same.
 */
#define ACCESSORS(bits, move) \
  uint32_t IMPORT(physical, read##bits, uint64_t address) { \
    uint##bits##_t value; \
    __asm__ volatile(move " (%1), %0" : "=a"(value) : "r"(pointer(address)) : "memory"); \
    return value; \
  } \
  void IMPORT(physical, write##bits, uint64_t address, uint32_t value) { \
    __asm__ volatile(move " %0, (%1)" : : "a"((uint##bits##_t)value), "r"(pointer(address)) : "memory"); \
  }
ACCESSORS(8, "movb")
ACCESSORS(16, "movw")
ACCESSORS(32, "movl")

static uint64_t at_most_a_page(uint64_t length) { return length < LARGE_PAGE_SIZE ? length : LARGE_PAGE_SIZE; }

void IMPORT(physical, copyFromPhysical, uint32_t target, uint64_t source, uint32_t length) {
  uint8_t *bytes = linear(target, length);
  for (uint64_t at = 0; at < length; at += LARGE_PAGE_SIZE)
    memcpy(bytes + at, pointer(source + at), at_most_a_page(length - at));
}

void IMPORT(physical, copyToPhysical, uint64_t target, uint32_t source, uint32_t length) {
  uint8_t *bytes = linear(source, length);
  for (uint64_t at = 0; at < length; at += LARGE_PAGE_SIZE)
    memcpy(pointer(target + at), bytes + at, at_most_a_page(length - at));
}
