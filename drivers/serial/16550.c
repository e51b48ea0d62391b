/* The driver for the 16550A UART. On a PC it runs at 115200 baud with 8 bits and no parity. */
#include "drivers/io.h"
#include "drivers/serial/uart.h"

#define UART_RBR_THR 0
#define UART_IER 1
#define IER_RX_DATA 0x01
#define IER_THR_EMPTY 0x02
#define UART_IIR 2 /* when read */
#define IIR_NO_INTERRUPT 0x01
#define UART_FCR 2 /* when written */
#define FCR_ENABLE 0x01
#define FCR_TRIGGER_14 0xc0
#define UART_LCR 3
#define LCR_8N1 0x03
#define LCR_DLAB 0x80 /* registers 0 and 1 then hold the baud rate divisor */
#define UART_MCR 4
#define MCR_DTR_RTS 0x03
#define MCR_OUT2 0x08
#define MCR_LOOP 0x10
#define UART_LSR 5
#define LSR_DR 0x01
#define LSR_THRE 0x20
#define LSR_TEMT 0x40
#define LSR_NO_PORT 0xff

#define FIFO_BYTES 16

static uint8_t read_reg(const struct uart *uart, unsigned reg)
{
	return uart->registers ? mmio_read8(uart->registers + reg) : io_read8(uart->base + reg);
}

static void write_reg(const struct uart *uart, unsigned reg, uint8_t value)
{
	if (uart->registers)
		mmio_write8(uart->registers + reg, value);
	else
		io_write8(uart->base + reg, value);
}

static bool start(struct uart *uart)
{
	if (read_reg(uart, UART_LSR) == LSR_NO_PORT)
		return false;
	write_reg(uart, UART_LCR, LCR_DLAB);
	write_reg(uart, UART_RBR_THR, 1);
	write_reg(uart, UART_IER, 0);
	write_reg(uart, UART_LCR, LCR_8N1);
	write_reg(uart, UART_IER, 0);

	/*
	 * Enabling the FIFO empties the receiver, so save any byte that is waiting. Loopback mode
	 * keeps another byte from arriving meanwhile.
	 */
	write_reg(uart, UART_MCR, MCR_LOOP);
	uart->has_early_byte = read_reg(uart, UART_LSR) & LSR_DR;
	if (uart->has_early_byte)
		uart->early_byte = read_reg(uart, UART_RBR_THR);
	write_reg(uart, UART_FCR, FCR_ENABLE | FCR_TRIGGER_14);
	write_reg(uart, UART_MCR, MCR_DTR_RTS | MCR_OUT2);
	return true;
}

static size_t tx_space(const struct uart *uart)
{
	return read_reg(uart, UART_LSR) & LSR_THRE ? FIFO_BYTES : 0;
}

static void send(const struct uart *uart, uint8_t byte)
{
	write_reg(uart, UART_RBR_THR, byte);
}

static bool tx_empty(const struct uart *uart)
{
	return read_reg(uart, UART_LSR) & LSR_TEMT;
}

static bool receive(const struct uart *uart, uint8_t *byte)
{
	if (!(read_reg(uart, UART_LSR) & LSR_DR))
		return false;
	*byte = read_reg(uart, UART_RBR_THR);
	return true;
}

static void set_interrupts(const struct uart *uart, unsigned mask)
{
	write_reg(uart, UART_IER,
		  (mask & UART_IRQ_RX ? IER_RX_DATA : 0) |
			  (mask & UART_IRQ_TX ? IER_THR_EMPTY : 0));
}

static bool interrupt_pending(const struct uart *uart)
{
	return !(read_reg(uart, UART_IIR) & IIR_NO_INTERRUPT);
}

const struct uart_ops uart_16550 = {
	.start = start,
	.tx_space = tx_space,
	.send = send,
	.tx_empty = tx_empty,
	.receive = receive,
	.set_interrupts = set_interrupts,
	.interrupt_pending = interrupt_pending,
};
