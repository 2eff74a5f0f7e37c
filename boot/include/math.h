/* A stand-in for the libc header that wasm2c's output includes. boot/libc.c has the rounding functions. */
#pragma once
#define NAN __builtin_nanf("")
#define INFINITY __builtin_inff()
#define isnan __builtin_isnan
#define signbit __builtin_signbit
#define fabs __builtin_fabs
#define fabsf __builtin_fabsf
#define sqrt __builtin_sqrt
#define sqrtf __builtin_sqrtf
#define copysign __builtin_copysign
#define copysignf __builtin_copysignf

double nearbyint(double x);
double floor(double x);
double ceil(double x);
#define trunc(x) copysign(floor(fabs(x)), x)
#define nearbyintf(x) ((float)nearbyint(x))
#define floorf(x) ((float)floor(x))
#define ceilf(x) ((float)ceil(x))
#define truncf(x) ((float)trunc(x))
