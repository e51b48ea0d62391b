/*
 * Access to a device's registers, for N of 8, 16 and 32:
 *
 *	mmio_readN(address), mmio_writeN(address, value)	in memory
 *	io_readN(port), io_writeN(port, value)			at I/O ports
 *
 * Each comes after all the accesses to memory that stand before it.
 */
#pragma once

#include "kernel/lib/base.h"

/* Keeps all accesses to memory in order, as a device sees them. */
#if defined(__x86_64__)
#define memory_fence() __asm__ volatile("mfence" ::: "memory")
#elif defined(__aarch64__)
#define memory_fence() __asm__ volatile("dsb sy" ::: "memory")
#elif defined(__riscv)
#define memory_fence() __asm__ volatile("fence iorw, iorw" ::: "memory")
#else
#define memory_fence() __sync_synchronize()
#endif

/* Processors other than x86 reach ports through 64 KiB of memory, if the kernel maps that here. */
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

/* As memory_fence(), but not for a load after a store, nor for write-combined stores. */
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

#define IO_PORTS_ARE_MEMORY true /* so an access must be aligned */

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
