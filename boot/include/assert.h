/* A stand-in for the libc header that wasm2c's output includes. */
#pragma once
#define assert(condition) ((condition) ? (void)0 : __builtin_trap())
#define static_assert _Static_assert
