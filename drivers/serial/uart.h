/* A serial port, and what serial.c needs of each kind of chip. */
#pragma once

#include "kernel/lib/base.h"

/* Reasons to interrupt. */
#define UART_RECEIVED 1U
#define UART_HAS_ROOM 2U

struct uart {
	const struct uart_ops *ops;
	uint16_t base;
	uint8_t __iomem *registers; /* NULL if they are at the ports from `base` on */
	bool has_early_byte;
	uint8_t early_byte; /* `start` had to take it out of the receiver */
};

struct uart_ops {
	/* Leaves all interrupts off. False if there is no such port. */
	bool (*start)(struct uart *uart);
	/* How many bytes `send` may be given now. */
	size_t (*room)(const struct uart *uart);
	void (*send)(const struct uart *uart, uint8_t byte);
	bool (*all_sent)(const struct uart *uart);
	/* False if no byte waits. */
	bool (*receive)(const struct uart *uart, uint8_t *byte);
	void (*interrupt_for)(const struct uart *uart, unsigned reasons);
	bool (*is_interrupting)(const struct uart *uart);
};

extern const struct uart_ops uart_16550, uart_pl011;
