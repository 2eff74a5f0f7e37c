/* What the files of the shim, and the NASM code, offer each other. */
#pragma once
#include <stdint.h>
#include "wasm-rt.h"

/* runtime.c: a checked pointer into linear memory. */
uint8_t *linear(uint32_t offset, uint32_t length);
/* Whole pages from the top of RAM, for good, or NULL. */
void *take_ram(uint64_t length);
extern struct w2c_tspci *const kernel;

/* The imports of kernel/hw. wasm2c passes an instance pointer first, which nothing here needs. */
#define IMPORT(module, name, ...) w2c_##module##_##name(struct w2c_##module *unused __VA_OPT__(, ) __VA_ARGS__)
struct w2c_boot;
struct w2c_cpu;
struct w2c_physical;
struct w2c_ports;

/* asm/ */
extern uint64_t page_directory_pointers[512];
extern const char image_start[], image_end[], built_in_options[], name_table[], name_table_end[];
void write_port_bytes(uint32_t port, const void *source, uint64_t count);
__attribute__((noreturn)) void run_on_stack(uint64_t top, void (*function)(void));
uint32_t IMPORT(ports, inb, uint32_t port);
void IMPORT(ports, outl, uint32_t port, uint32_t value);
uint32_t IMPORT(cpu, cpuid, uint32_t leaf, uint32_t index);
__attribute__((noreturn)) void IMPORT(cpu, halt);
