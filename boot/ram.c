/* Finds the largest piece of RAM below 4 GiB that holds neither the kernel nor anything of the loader's. */
#include "shim.h"

#define MULTIBOOT1 0x2badb002
#define MULTIBOOT2 0x36d76289
#define AVAILABLE 1
#define MAX_STRING 4096
#define WORD(address) (*(const uint32_t *)(uintptr_t)(address))
#define QUAD(address) (WORD(address) | (uint64_t)WORD((address) + 4) << 32)

enum { KERNEL, INFORMATION, MEMORY_MAP, COMMAND_LINE, LOADER_NAME, MODULE_LIST, MODULES, KINDS };
static span taken[KINDS];
static span best;

/* Several pieces of one kind count as the span that covers them all. */
static void take(int kind, uint64_t start, uint64_t end) {
  if (!taken[kind].end || start < taken[kind].start) taken[kind].start = start;
  if (end > taken[kind].end) taken[kind].end = end;
}

static void offer(uint64_t start, uint64_t end, int kind) {
  if (end > 1ull << 32) end = 1ull << 32;
  if (start >= end) return;
  for (; kind < KINDS; kind++) {
    if (taken[kind].end <= start || end <= taken[kind].start) continue;
    offer(start, taken[kind].start, kind + 1);
    offer(taken[kind].end, end, kind + 1);
    return;
  }
  if (end - start > best.end - best.start) best = (span){start, end};
}

/* Both protocols lay a map entry out as address, length, type. */
static void offer_entry(uint64_t entry) {
  if (WORD(entry + 16) == AVAILABLE) offer(QUAD(entry), QUAD(entry) + QUAD(entry + 8), 0);
}

static void search_multiboot1(uint64_t info) {
  uint32_t flags = WORD(info);
  take(INFORMATION, info, info + 116);
  if (flags & 1 << 2) take(COMMAND_LINE, WORD(info + 16), WORD(info + 16) + MAX_STRING);
  if (flags & 1 << 9) take(LOADER_NAME, WORD(info + 64), WORD(info + 64) + MAX_STRING);
  for (uint32_t i = 0; flags & 1 << 3 && i < WORD(info + 20); i++) {
    uint64_t module = WORD(info + 24) + 16 * i;
    take(MODULE_LIST, module, module + 16);
    take(MODULES, WORD(module), WORD(module + 4));
  }
  if (flags & 1 << 6) {
    take(MEMORY_MAP, WORD(info + 48), (uint64_t)WORD(info + 48) + WORD(info + 44));
    for (uint64_t at = WORD(info + 48); at < taken[MEMORY_MAP].end; at += WORD(at) + 4ull) offer_entry(at + 4);
  } else if (flags & 1 << 0) {
    offer(1 << 20, (1 << 20) + WORD(info + 8) * 1024ull, 0);
  }
}

static void search_multiboot2(uint64_t info) {
  uint64_t end = info + WORD(info), map = 0;
  take(INFORMATION, info, end);
  for (uint64_t tag = info + 8; tag < end && WORD(tag + 4) >= 8; tag += (WORD(tag + 4) + 7ull) & ~7ull) {
    if (WORD(tag) == 3) take(MODULES, WORD(tag + 8), WORD(tag + 12));
    if (WORD(tag) == 6 && WORD(tag + 8) >= 20) map = tag;
  }
  for (uint64_t at = map + 16; map && at < map + WORD(map + 4); at += WORD(map + 8)) offer_entry(at);
}

span find_free_ram(uint32_t magic, uint32_t information) {
  take(KERNEL, 0, (uintptr_t)image_end);
  if (magic == MULTIBOOT1) search_multiboot1(information);
  if (magic == MULTIBOOT2) search_multiboot2(information);
  return (span){(best.start + 0xfff) & ~0xfffull, best.end & ~0xfffull};
}
