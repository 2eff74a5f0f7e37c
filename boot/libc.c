/* The library functions that wasm2c's output and the C compiler call. */
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Words first: an emulator pays for each round of a string instruction. */
void *memcpy(void *target, const void *source, size_t length) {
  void *to = target;
  size_t words = length / 8;
  __asm__ volatile("rep movsq; mov %3, %%rcx; rep movsb"
                   : "+&D"(to), "+&S"(source), "+&c"(words) : "r"(length % 8) : "memory");
  return target;
}

void *memset(void *target, int value, size_t length) {
  void *to = target;
  size_t words = length / 8;
  __asm__ volatile("rep stosq; mov %2, %%rcx; rep stosb"
                   : "+&D"(to), "+&c"(words) : "r"(length % 8), "a"((uint8_t)value * 0x0101010101010101ull) : "memory");
  return target;
}

void *memmove(void *target, const void *source, size_t length) {
  if ((uintptr_t)target - (uintptr_t)source >= length) return memcpy(target, source, length);
  while (length--) ((volatile uint8_t *)target)[length] = ((const uint8_t *)source)[length];
  return target;
}

int memcmp(const void *left, const void *right, size_t length) {
  for (const uint8_t *a = left, *b = right; length--; a++, b++)
    if (*a != *b) return *a - *b;
  return 0;
}

int __popcountdi2(uint64_t bits) {
  int count = 0;
  for (; bits; bits &= bits - 1) count++;
  return count;
}

/* From 2^52 on a double has no fraction, so adding that much rounds to even. */
double nearbyint(double x) { return fabs(x) < 0x1p52 ? copysign(fabs(x) + 0x1p52 - 0x1p52, x) : x; }
double floor(double x) { return nearbyint(x) > x ? nearbyint(x) - 1 : nearbyint(x); }
double ceil(double x) { return -floor(-x); }
