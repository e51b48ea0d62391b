/*
 * Device register access, where N is 8, 16 or 32:
 *
 *   mmio_readN(address), mmio_writeN(address, value)  memory-mapped I/O
 *   io_readN(port), io_writeN(port, value)            port I/O
 *
 * Each access is ordered after all memory accesses that precede it in the program.
 */
#pragma once

#include "kernel/lib/base.h"

/* A full memory barrier: devices see all earlier accesses before any later ones. */
#if defined(__x86_64__)
#define memory_fence() __asm__ volatile("mfence" ::: "memory")
#elif defined(__aarch64__)
#define memory_fence() __asm__ volatile("dsb sy" ::: "memory")
#elif defined(__riscv)
#define memory_fence() __asm__ volatile("fence iorw, iorw" ::: "memory")
#else
#define memory_fence() __sync_synchronize()
#endif

/* Architectures other than x86 reach I/O ports through this 64 KiB window, if it is mapped. */
extern uint8_t __iomem *port_io_window;

#define MMIO_ACCESSORS(bits)                                                             \
	static inline uint##bits##_t mmio_read##bits(const void __iomem *address)        \
	{                                                                                \
		barrier();                                                               \
		return *(const volatile uint##bits##_t __force *)address;                \
	}                                                                                \
	static inline void mmio_write##bits(void __iomem *address, uint##bits##_t value) \
	{                                                                                \
		barrier();                                                               \
		*(volatile uint##bits##_t __force *)address = value;                     \
	}

#if defined(__x86_64__) || defined(__i386__)

/* Like memory_fence(), but it does not order a read after a write, or write-combined writes. */
#define barrier() __asm__ volatile("" ::: "memory")

#define IO_PORTS_ARE_MEMORY false

#define IO_ACCESSORS(bits)                                                            \
	static inline uint##bits##_t io_read##bits(uint16_t port)                     \
	{                                                                             \
		uint##bits##_t value;                                                 \
		__asm__ volatile("in %1, %0" : "=a"(value) : "Nd"(port) : "memory");  \
		return value;                                                         \
	}                                                                             \
	static inline void io_write##bits(uint16_t port, uint##bits##_t value)        \
	{                                                                             \
		__asm__ volatile("out %0, %1" : : "a"(value), "Nd"(port) : "memory"); \
	}

#else

#define barrier() memory_fence()

#define IO_PORTS_ARE_MEMORY true /* so a port access must be aligned */

#define IO_ACCESSORS(bits)                                                                         \
	static inline uint##bits##_t io_read##bits(uint16_t port)                                  \
	{                                                                                          \
		return port_io_window ? mmio_read##bits(port_io_window + port) : UINT##bits##_MAX; \
	}                                                                                          \
	static inline void io_write##bits(uint16_t port, uint##bits##_t value)                     \
	{                                                                                          \
		if (port_io_window)                                                                \
			mmio_write##bits(port_io_window + port, value);                            \
	}

#endif

MMIO_ACCESSORS(8)
MMIO_ACCESSORS(16)
MMIO_ACCESSORS(32)
IO_ACCESSORS(8)
IO_ACCESSORS(16)
IO_ACCESSORS(32)
