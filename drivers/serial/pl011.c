/* The driver for Arm's PL011 UART. It keeps the baud rate that the firmware set. */
#include "drivers/io.h"
#include "drivers/serial/uart.h"

#define UARTDR 0x00
#define UARTFR 0x18
#define FR_BUSY BIT(3)
#define FR_RXFE BIT(4)
#define FR_TXFF BIT(5)
#define UARTCR 0x30
#define CR_ENABLE (BIT(0) | BIT(8) | BIT(9)) /* UARTEN, TXE and RXE */
#define UARTIMSC 0x38
#define IMSC_RX (BIT(4) | BIT(6)) /* RXIM and RTIM: receive and receive timeout */
#define IMSC_TX BIT(5)
#define UARTMIS 0x40

static uint32_t read_reg(const struct uart *uart, unsigned reg)
{
	return mmio_read32(uart->registers + reg);
}

static void write_reg(const struct uart *uart, unsigned reg, uint32_t value)
{
	mmio_write32(uart->registers + reg, value);
}

/* Leaves the FIFO setting alone. Changing it would empty the receiver and lose early input. */
static bool start(struct uart *uart)
{
	write_reg(uart, UARTIMSC, 0);
	write_reg(uart, UARTCR, read_reg(uart, UARTCR) | CR_ENABLE);
	return true;
}

static size_t tx_space(const struct uart *uart)
{
	return !(read_reg(uart, UARTFR) & FR_TXFF);
}

static void send(const struct uart *uart, uint8_t byte)
{
	write_reg(uart, UARTDR, byte);
}

static bool tx_empty(const struct uart *uart)
{
	return !(read_reg(uart, UARTFR) & FR_BUSY);
}

static bool receive(const struct uart *uart, uint8_t *byte)
{
	if (read_reg(uart, UARTFR) & FR_RXFE)
		return false;
	*byte = (uint8_t)read_reg(uart, UARTDR);
	return true;
}

static void set_interrupts(const struct uart *uart, unsigned mask)
{
	write_reg(uart, UARTIMSC,
		  (mask & UART_IRQ_RX ? IMSC_RX : 0) | (mask & UART_IRQ_TX ? IMSC_TX : 0));
}

static bool interrupt_pending(const struct uart *uart)
{
	return read_reg(uart, UARTMIS);
}

const struct uart_ops uart_pl011 = {
	.start = start,
	.tx_space = tx_space,
	.send = send,
	.tx_empty = tx_empty,
	.receive = receive,
	.set_interrupts = set_interrupts,
	.interrupt_pending = interrupt_pending,
};
