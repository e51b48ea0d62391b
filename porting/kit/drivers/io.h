/* Stands in for the drivers' io.h on the host, where registers and I/O ports are plain memory. */
#pragma once

#include "kernel/lib/base.h"

#define barrier() __asm__ volatile("" ::: "memory")
#define memory_fence() barrier()
#define IO_PORTS_ARE_MEMORY false

extern uint8_t __iomem *port_io_window;

#define ACCESSORS(bits)                                                          \
	static inline uint##bits##_t mmio_read##bits(const void *address)        \
	{                                                                        \
		return *(const volatile uint##bits##_t *)address;                \
	}                                                                        \
	static inline void mmio_write##bits(void *address, uint##bits##_t value) \
	{                                                                        \
		*(volatile uint##bits##_t *)address = value;                     \
	}                                                                        \
	static inline uint##bits##_t io_read##bits(uint16_t port)                \
	{                                                                        \
		return mmio_read##bits(port_io_window + port);                   \
	}                                                                        \
	static inline void io_write##bits(uint16_t port, uint##bits##_t value)   \
	{                                                                        \
		mmio_write##bits(port_io_window + port, value);                  \
	}

ACCESSORS(8)
ACCESSORS(16)
ACCESSORS(32)
