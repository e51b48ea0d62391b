/* The interface between the serial core (serial.c) and the driver of each kind of UART. */
#pragma once

#include "kernel/lib/base.h"

/* Interrupt sources: a byte was received, or the transmitter has space. */
#define UART_IRQ_RX 1U
#define UART_IRQ_TX 2U

struct uart {
	const struct uart_ops *ops;
	uint16_t base;
	uint8_t __iomem *registers; /* NULL if they are I/O ports, starting at `base` */
	bool has_early_byte;
	uint8_t early_byte; /* a byte that `start` had to take from the receiver */
};

struct uart_ops {
	/* Initialises the UART with interrupts disabled. Returns false if it does not exist. */
	bool (*start)(struct uart *uart);
	/* Returns how many bytes `send` accepts now. */
	size_t (*tx_space)(const struct uart *uart);
	void (*send)(const struct uart *uart, uint8_t byte);
	bool (*tx_empty)(const struct uart *uart);
	/* Returns false if no byte has been received. */
	bool (*receive)(const struct uart *uart, uint8_t *byte);
	void (*set_interrupts)(const struct uart *uart, unsigned mask);
	bool (*interrupt_pending)(const struct uart *uart);
};

extern const struct uart_ops uart_16550, uart_pl011;
