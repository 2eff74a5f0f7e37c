/* What the files of the shim, and the NASM code, offer each other. */
#pragma once
#include <stdint.h>
#include "wasm-rt.h"

#define LARGE_PAGE_SIZE (1ull << 21)
#define PRESENT_WRITABLE 0x03
#define LARGE_PAGE 0x80

/* runtime.c */
extern struct w2c_tspci kernel_module;

/* memory.c: a checked pointer into linear memory. */
uint8_t *linear(uint32_t offset, uint32_t length);
/* Whole pages from the top of RAM, for good, or NULL. */
void *take_ram(uint64_t length);
/* Puts a guard at the bottom of the stack, and lets linear memory grow from `start` to `end`. */
void use_ram(uint64_t stack_bottom, uint64_t start, uint64_t end);
wasm_rt_trap_t cause_of_page_fault(uint64_t address);
extern bool growth_failed;

/* The imports of kernel/hw. wasm2c passes an instance pointer first, which nothing here needs. */
#define IMPORT(module, name, ...) w2c_##module##_##name(struct w2c_##module *unused __VA_OPT__(, ) __VA_ARGS__)
struct w2c_boot;
struct w2c_cpu;
struct w2c_physical;
struct w2c_ports;

/* asm/ */
extern uint64_t page_directory_pointers[512], page_directories[4 * 512];
extern const char image_start[], image_end[], built_in_options[], name_table[], name_table_end[];
void write_port_bytes(uint32_t port, const void *source, uint64_t count);
__attribute__((noreturn)) void run_on_stack(uint64_t top, void (*function)(void));
uint32_t IMPORT(ports, inb, uint32_t port);
void IMPORT(ports, outl, uint32_t port, uint32_t value);
uint32_t IMPORT(cpu, cpuid, uint32_t leaf, uint32_t index);
void IMPORT(cpu, writeMsr, uint32_t index, uint64_t value);
__attribute__((noreturn)) void IMPORT(cpu, halt);
