/* Stands in for the drivers' io.h, and sends each access to the mock machine. */
#pragma once

#include "kernel/lib/base.h"

#define barrier() ((void)0)
#define memory_fence() ((void)0)

extern uint8_t *port_io_window;

uint32_t machine_in(uint16_t port, size_t bytes);
void machine_out(uint16_t port, size_t bytes, uint32_t value);
uint32_t mock_gpu_read(const void *address, size_t bytes);
void mock_gpu_write(void *address, size_t bytes, uint32_t value);

#define io_read8(port) ((uint8_t)machine_in(port, 1))
#define io_read16(port) ((uint16_t)machine_in(port, 2))
#define io_read32(port) machine_in(port, 4)
#define io_write8(port, value) machine_out(port, 1, value)
#define io_write16(port, value) machine_out(port, 2, value)
#define io_write32(port, value) machine_out(port, 4, value)

#define mmio_read8(address) ((uint8_t)mock_gpu_read(address, 1))
#define mmio_read16(address) ((uint16_t)mock_gpu_read(address, 2))
#define mmio_read32(address) mock_gpu_read(address, 4)
#define mmio_write8(address, value) mock_gpu_write(address, 1, value)
#define mmio_write16(address, value) mock_gpu_write(address, 2, value)
#define mmio_write32(address, value) mock_gpu_write(address, 4, value)
