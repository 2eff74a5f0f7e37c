/* The part of wasm2c's runtime interface that one module with one memory and one table needs. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LIKELY(x) __builtin_expect(!!(x), 1)
#define UNLIKELY(x) __builtin_expect(!!(x), 0)
#define wasm_rt_memcpy __builtin_memcpy
#define wasm_rt_is_initialized() true
#define WASM_PAGE 65536

/* The kernel's module has guard pages (boot/memory.c). That of users' drivers compares and counts. */
#if !WASM_RT_MEMCHECK_GUARD_PAGES
#define WASM_RT_MEMCHECK_BOUNDS_CHECK 1
#define WASM_RT_STACK_DEPTH_COUNT 1
#endif
#define WASM_RT_MAX_CALL_STACK_DEPTH 2000
extern uint32_t wasm_rt_call_stack_depth;

/* In the order of Cause in kernel/report/panic.ts. */
typedef enum {
  WASM_RT_TRAP_UNREACHABLE,
  WASM_RT_TRAP_OOB,
  WASM_RT_TRAP_DIV_BY_ZERO,
  WASM_RT_TRAP_INT_OVERFLOW,
  WASM_RT_TRAP_INVALID_CONVERSION,
  WASM_RT_TRAP_CALL_INDIRECT,
  WASM_RT_TRAP_EXHAUSTION,
  PANIC_OUT_OF_MEMORY,
  PANIC_CPU_EXCEPTION,
} wasm_rt_trap_t;

typedef enum { WASM_RT_I32, WASM_RT_I64, WASM_RT_F32, WASM_RT_F64 } wasm_rt_type_t;
typedef const char *wasm_rt_func_type_t;
typedef void (*wasm_rt_function_ptr_t)(void);
typedef struct { wasm_rt_function_ptr_t fn; } wasm_rt_tailcallee_t;
typedef struct {
  wasm_rt_func_type_t func_type;
  wasm_rt_function_ptr_t func;
  wasm_rt_tailcallee_t func_tailcallee;
  void *module_instance;
} wasm_rt_funcref_t;
typedef void *wasm_rt_externref_t;
#define wasm_rt_funcref_null_value ((wasm_rt_funcref_t){0})
#define wasm_rt_externref_null_value NULL

typedef struct { uint8_t *data; uint64_t pages, size; } wasm_rt_memory_t;
typedef struct { wasm_rt_funcref_t *data; uint32_t size; } wasm_rt_funcref_table_t;
typedef struct { wasm_rt_externref_t *data; uint32_t size; } wasm_rt_externref_table_t;

__attribute__((noreturn, cold)) void wasm_rt_trap(wasm_rt_trap_t cause);
void wasm_rt_allocate_memory(wasm_rt_memory_t *memory, uint64_t pages, uint64_t max_pages, bool is64, uint32_t page_size);
uint64_t wasm_rt_grow_memory(wasm_rt_memory_t *memory, uint64_t pages);
void wasm_rt_allocate_funcref_table(wasm_rt_funcref_table_t *table, uint32_t size, uint32_t max_size);
#define wasm_rt_free_memory(memory) ((void)0)
#define wasm_rt_free_funcref_table(table) ((void)0)
