/* Arm's PL011 serial port, at the speed that the firmware has set. */
#include "drivers/io.h"
#include "drivers/serial/uart.h"

#define REG_DATA 0x00
#define REG_FLAGS 0x18
#define FLAG_BUSY BIT(3)
#define FLAG_NONE_RECEIVED BIT(4)
#define FLAG_NO_ROOM BIT(5)
#define REG_CONTROL 0x30
#define CONTROL_ON (BIT(0) | BIT(8) | BIT(9)) /* the port, its sender and its receiver */
#define REG_INTERRUPT_ENABLE 0x38
#define ENABLE_RECEIVED (BIT(4) | BIT(6)) /* enough bytes, or fewer and then a pause */
#define ENABLE_ROOM BIT(5)
#define REG_INTERRUPT_CAUSE 0x40

static uint32_t get(const struct uart *uart, unsigned reg)
{
	return mmio_read32(uart->registers + reg);
}

static void put(const struct uart *uart, unsigned reg, uint32_t value)
{
	mmio_write32(uart->registers + reg, value);
}

/* The FIFOs stay on or off: a change empties the receiver, and nothing holds input back for it. */
static bool start(struct uart *uart)
{
	put(uart, REG_INTERRUPT_ENABLE, 0);
	put(uart, REG_CONTROL, get(uart, REG_CONTROL) | CONTROL_ON);
	return true;
}

static size_t room(const struct uart *uart)
{
	return !(get(uart, REG_FLAGS) & FLAG_NO_ROOM);
}

static void send(const struct uart *uart, uint8_t byte)
{
	put(uart, REG_DATA, byte);
}

static bool all_sent(const struct uart *uart)
{
	return !(get(uart, REG_FLAGS) & FLAG_BUSY);
}

static bool receive(const struct uart *uart, uint8_t *byte)
{
	if (get(uart, REG_FLAGS) & FLAG_NONE_RECEIVED)
		return false;
	*byte = (uint8_t)get(uart, REG_DATA);
	return true;
}

static void interrupt_for(const struct uart *uart, unsigned reasons)
{
	put(uart, REG_INTERRUPT_ENABLE,
	    (reasons & UART_RECEIVED ? ENABLE_RECEIVED : 0) |
		    (reasons & UART_HAS_ROOM ? ENABLE_ROOM : 0));
}

static bool is_interrupting(const struct uart *uart)
{
	return get(uart, REG_INTERRUPT_CAUSE);
}

const struct uart_ops uart_pl011 = {
	.start = start,
	.room = room,
	.send = send,
	.all_sent = all_sent,
	.receive = receive,
	.interrupt_for = interrupt_for,
	.is_interrupting = is_interrupting,
};
