/* The 16550A serial port. On a PC it runs at 115200 baud with 8 bits and no parity. */
#include "drivers/io.h"
#include "drivers/serial/uart.h"

#define REG_DATA 0
#define REG_INTERRUPT_ENABLE 1
#define ENABLE_RECEIVED 0x01
#define ENABLE_FIFO_EMPTY 0x02
#define REG_INTERRUPT_CAUSE 2 /* when read */
#define CAUSE_NONE 0x01
#define REG_FIFO_CONTROL 2 /* when written */
#define FIFO_ON 0x01
#define FIFO_INTERRUPT_AT_14 0xc0
#define REG_LINE_CONTROL 3
#define LINE_8N1 0x03
#define LINE_DIVISOR_ACCESS 0x80 /* registers 0 and 1 then hold the divisor of 115200 baud */
#define REG_MODEM_CONTROL 4
#define MODEM_READY 0x03 /* DTR and RTS */
#define MODEM_IRQ_GATE 0x08
#define MODEM_LOOPBACK 0x10
#define REG_STATUS 5
#define STATUS_RECEIVED 0x01
#define STATUS_FIFO_EMPTY 0x20
#define STATUS_ALL_SENT 0x40
#define STATUS_NO_PORT 0xff

#define FIFO_BYTES 16

static uint8_t get(const struct uart *uart, unsigned reg)
{
	return uart->registers ? mmio_read8(uart->registers + reg) : io_read8(uart->base + reg);
}

static void put(const struct uart *uart, unsigned reg, uint8_t value)
{
	if (uart->registers)
		mmio_write8(uart->registers + reg, value);
	else
		io_write8(uart->base + reg, value);
}

static bool start(struct uart *uart)
{
	if (get(uart, REG_STATUS) == STATUS_NO_PORT)
		return false;
	put(uart, REG_LINE_CONTROL, LINE_DIVISOR_ACCESS);
	put(uart, REG_DATA, 1);
	put(uart, REG_INTERRUPT_ENABLE, 0);
	put(uart, REG_LINE_CONTROL, LINE_8N1);
	put(uart, REG_INTERRUPT_ENABLE, 0);

	/*
	 * Turning the FIFO on empties the receiver: save its byte, while loopback invites no other.
	 */
	put(uart, REG_MODEM_CONTROL, MODEM_LOOPBACK);
	uart->has_early_byte = get(uart, REG_STATUS) & STATUS_RECEIVED;
	if (uart->has_early_byte)
		uart->early_byte = get(uart, REG_DATA);
	put(uart, REG_FIFO_CONTROL, FIFO_ON | FIFO_INTERRUPT_AT_14);
	put(uart, REG_MODEM_CONTROL, MODEM_READY | MODEM_IRQ_GATE);
	return true;
}

static size_t room(const struct uart *uart)
{
	return get(uart, REG_STATUS) & STATUS_FIFO_EMPTY ? FIFO_BYTES : 0;
}

static void send(const struct uart *uart, uint8_t byte)
{
	put(uart, REG_DATA, byte);
}

static bool all_sent(const struct uart *uart)
{
	return get(uart, REG_STATUS) & STATUS_ALL_SENT;
}

static bool receive(const struct uart *uart, uint8_t *byte)
{
	if (!(get(uart, REG_STATUS) & STATUS_RECEIVED))
		return false;
	*byte = get(uart, REG_DATA);
	return true;
}

static void interrupt_for(const struct uart *uart, unsigned reasons)
{
	put(uart, REG_INTERRUPT_ENABLE,
	    (reasons & UART_RECEIVED ? ENABLE_RECEIVED : 0) |
		    (reasons & UART_HAS_ROOM ? ENABLE_FIFO_EMPTY : 0));
}

static bool is_interrupting(const struct uart *uart)
{
	return !(get(uart, REG_INTERRUPT_CAUSE) & CAUSE_NONE);
}

const struct uart_ops uart_16550 = {
	.start = start,
	.room = room,
	.send = send,
	.all_sent = all_sent,
	.receive = receive,
	.interrupt_for = interrupt_for,
	.is_interrupting = is_interrupting,
};
