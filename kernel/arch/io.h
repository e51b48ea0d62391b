/* Access to devices: I/O ports and memory-mapped registers. */
#pragma once

#include "kernel/lib/base.h"

/* Keeps the compiler from moving memory accesses across it; x86 keeps their order itself... */
#define barrier() __asm__ volatile("" ::: "memory")
/* ...but for a load after a store, and for write-combined stores. */
#define memory_fence() __asm__ volatile("mfence" ::: "memory")

/* Defines io_readN(port), io_writeN(port, value), mmio_readN(address), mmio_writeN(address, value).
 */
#define IO_ACCESSORS(bits)                                                               \
	static inline uint##bits##_t io_read##bits(uint16_t port)                        \
	{                                                                                \
		uint##bits##_t value;                                                    \
		__asm__ volatile("in %1, %0" : "=a"(value) : "Nd"(port) : "memory");     \
		return value;                                                            \
	}                                                                                \
	static inline void io_write##bits(uint16_t port, uint##bits##_t value)           \
	{                                                                                \
		__asm__ volatile("out %0, %1" : : "a"(value), "Nd"(port) : "memory");    \
	}                                                                                \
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

IO_ACCESSORS(8)
IO_ACCESSORS(16)
IO_ACCESSORS(32)
