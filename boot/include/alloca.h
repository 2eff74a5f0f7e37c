/* A stand-in for the libc header that wasm2c's output includes. */
#pragma once
#define alloca __builtin_alloca
