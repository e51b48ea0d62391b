/*
 * The serial core: makes each UART a terminal (ttySN) and a console for the kernel log. If the
 * terminal's input buffer is full, bytes are left in the UART. An emulator then holds back further
 * input, so none is lost.
 */
#include "boot/boot_info.h"
#include "drivers/serial/uart.h"
#include "kernel/arch/irq.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/tty/tty.h"

#define BATCH_BYTES 16
#define FIRST_MINOR 64
#define LOG_POLL_LIMIT 2000000 /* status reads; the log starts before the clock does */
#define INTERRUPT_ROUNDS 1024

struct port {
	const char *name;
	struct uart uart;
	unsigned irq;
	bool present;
	bool shows_log;
	bool stalled;	  /* the log timed out, and will not wait again until the port drains */
	unsigned enabled; /* the enabled UART_IRQ_ bits */
	struct tty *tty;
};

struct serial_tty {
	struct tty tty;
	struct port *port;
};

static struct port ports[] = {
	{ .name = "ttyS0", .uart = { .ops = &uart_16550, .base = 0x3f8 }, .irq = 4 },
	{ .name = "ttyS1", .uart = { .ops = &uart_16550, .base = 0x2f8 }, .irq = 3 },
	{ .name = "ttyS2", .uart = { .ops = &uart_16550, .base = 0x3e8 }, .irq = 4 },
	{ .name = "ttyS3", .uart = { .ops = &uart_16550, .base = 0x2e8 }, .irq = 3 },
};

#define PORTS_END (ports + ARRAY_SIZE(ports))

static struct port *port_of(struct tty *tty)
{
	return container_of(tty, struct serial_tty, tty)->port;
}

static void enable_interrupt(struct port *port, unsigned which, bool on)
{
	unsigned enabled = on ? port->enabled | which : port->enabled & ~which;

	if (enabled != port->enabled)
		port->uart.ops->set_interrupts(&port->uart, enabled);
	port->enabled = enabled;
}

static void transmit(struct tty *tty)
{
	struct port *port = port_of(tty);
	const struct uart *uart = &port->uart;
	char bytes[BATCH_BYTES];

	while (tty_has_output(tty)) {
		size_t tx_space = uart->ops->tx_space(uart), count;

		if (!tx_space)
			break;
		count = tty_take_output(tty, bytes, MIN(tx_space, sizeof(bytes)));
		for (size_t i = 0; i < count; i++)
			uart->ops->send(uart, bytes[i]);
	}
	enable_interrupt(port, UART_IRQ_TX, tty_has_output(tty));
}

static bool busy(struct tty *tty)
{
	const struct uart *uart = &port_of(tty)->uart;

	return !uart->ops->tx_empty(uart);
}

static void resume_input(struct tty *tty)
{
	struct port *port = port_of(tty);

	if (port->uart.has_early_byte) {
		port->uart.has_early_byte = false;
		tty_receive(tty, port->uart.early_byte);
		tty_wake(tty);
	}
	enable_interrupt(port, UART_IRQ_RX, tty_wants_input(tty));
}

static const struct tty_ops serial_ops = {
	.transmit = transmit,
	.busy = busy,
	.resume_input = resume_input,
};

/* Handles a port's interrupt. Returns true if one was pending. */
static bool handle_port(struct port *port)
{
	const struct uart *uart = &port->uart;
	struct tty *tty = port->tty;
	uint8_t byte;

	if (!port->enabled || !uart->ops->interrupt_pending(uart))
		return false;
	for (int i = 0; i < BATCH_BYTES && tty_wants_input(tty); i++) {
		if (!uart->ops->receive(uart, &byte))
			break;
		tty_receive(tty, byte);
	}
	enable_interrupt(port, UART_IRQ_RX, tty_wants_input(tty));
	transmit(tty);
	tty_wake(tty);
	return true;
}

/* On a PC, two ports share an edge-triggered line. It can fire again only once both are idle. */
static void interrupt(void *context)
{
	const struct port *source = context;
	bool pending = true;

	for (int round = 0; pending && round < INTERRUPT_ROUNDS; round++) {
		pending = false;
		for (struct port *port = ports; port < PORTS_END; port++)
			pending |= port->irq == source->irq && handle_port(port);
	}
	/* A flood of input must not monopolise the CPU. Make a new edge, and continue later. */
	if (pending) {
		source->uart.ops->set_interrupts(&source->uart, 0);
		source->uart.ops->set_interrupts(&source->uart, source->enabled);
	}
}

static bool wait_until_sent(struct port *port)
{
	int polls = port->stalled ? 1 : LOG_POLL_LIMIT;

	while (polls && !port->uart.ops->tx_empty(&port->uart))
		polls--;
	port->stalled = !polls;
	return !port->stalled;
}

/* `tx_space` caches how many more bytes the UART accepts. Returns false if the port has stalled. */
static bool log_byte(struct port *port, size_t *tx_space, char byte)
{
	const struct uart *uart = &port->uart;

	if (!*tx_space && wait_until_sent(port))
		*tx_space = uart->ops->tx_space(uart);
	if (!*tx_space)
		return false;
	uart->ops->send(uart, byte);
	--*tx_space;
	return true;
}

static void log_to_port(struct port *port, const char *text, size_t bytes)
{
	size_t tx_space = 0;

	for (size_t i = 0; i < bytes; i++) {
		if (text[i] == '\n' && !log_byte(port, &tx_space, '\r'))
			return;
		if (!log_byte(port, &tx_space, text[i]))
			return;
	}
	wait_until_sent(port);
}

static void write_log(const char *text, size_t bytes)
{
	for (struct port *port = ports; port < PORTS_END; port++)
		if (port->present && (port->shows_log || (panicking && port == ports)))
			log_to_port(port, text, bytes);
}

static void serial_start_log(void)
{
	static struct log_console console = { .write = write_log };
	bool named = cmdline_has("console", "tty0") || cmdline_has("console", "tty1");

	if (boot_info.uart.kind != BOOT_UART_NONE) {
		ports[0].uart.ops =
			boot_info.uart.kind == BOOT_UART_PL011 ? &uart_pl011 : &uart_16550;
		ports[0].uart.registers =
			(void __force __iomem *)phys_to_virt(boot_info.uart.address);
		ports[0].irq = boot_info.uart.line;
	}
	for (struct port *port = ports; port < PORTS_END; port++) {
		port->present = port->uart.ops->start(&port->uart);
		if (!port->present)
			continue;
		port->shows_log = cmdline_has("console", port->name);
		named |= port->shows_log;
	}
	ports[0].shows_log |= !named;
	log_add_console(&console);
}
INITCALL(INIT_EARLY, serial_start_log);

static int add_terminal(struct port *port)
{
	struct serial_tty *serial = kmalloc(sizeof(*serial));
	int error = serial ? irq_attach_line(port->irq, interrupt, port) : -ENOMEM;

	if (!error)
		error = tty_register(&serial->tty, &serial_ops, port->name,
				     FIRST_MINOR + (port - ports));
	if (error) {
		irq_detach(port);
		kfree(serial);
		return error;
	}
	serial->port = port;
	port->tty = &serial->tty;
	return 0;
}

static void serial_add_terminals(void)
{
	for (struct port *port = ports; port < PORTS_END; port++)
		if (port->present && add_terminal(port))
			log_info("%s: no memory for the terminal", port->name);
}
INITCALL(INIT_PLATFORM, serial_add_terminals);
