/*
 * 16550A serial ports, as terminals and as a console for the log. On a PC they run at 115200 baud
 * with 8 bits and no parity. Input that the terminal has no room for stays in the port, where it
 * makes an emulator hold back the rest, so none is lost.
 */
#include "boot/boot_info.h"
#include "kernel/arch/io.h"
#include "kernel/arch/irq.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/tty/tty.h"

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
#define FIRST_MINOR 64
#define LOG_POLL_LIMIT 2000000 /* reads of the status; the clock starts later than the log */
#define INTERRUPT_ROUNDS 1024

struct port {
	const char *name;
	uint16_t base;
	uint8_t __iomem *registers; /* NULL if they are at the ports from `base` on */
	uint8_t irq;
	bool present;
	bool shows_log;
	bool stalled;	 /* the log gave up waiting, and does not wait again until it moves */
	uint8_t enabled; /* what REG_INTERRUPT_ENABLE holds */
	bool has_early_byte;
	uint8_t early_byte; /* arrived before the FIFO was on */
	struct tty *tty;
};

struct serial_tty {
	struct tty tty;
	struct port *port;
};

static struct port ports[] = {
	{ .name = "ttyS0", .base = 0x3f8, .irq = 4 },
	{ .name = "ttyS1", .base = 0x2f8, .irq = 3 },
	{ .name = "ttyS2", .base = 0x3e8, .irq = 4 },
	{ .name = "ttyS3", .base = 0x2e8, .irq = 3 },
};

#define PORTS_END (ports + ARRAY_SIZE(ports))

static uint8_t get(const struct port *port, unsigned reg)
{
	return port->registers ? mmio_read8(port->registers + reg) : io_read8(port->base + reg);
}

static void put(const struct port *port, unsigned reg, uint8_t value)
{
	if (port->registers)
		mmio_write8(port->registers + reg, value);
	else
		io_write8(port->base + reg, value);
}

static struct port *port_of(struct tty *tty)
{
	return container_of(tty, struct serial_tty, tty)->port;
}

static void enable_interrupt(struct port *port, uint8_t which, bool on)
{
	uint8_t enabled = on ? port->enabled | which : port->enabled & ~which;

	if (enabled != port->enabled)
		put(port, REG_INTERRUPT_ENABLE, enabled);
	port->enabled = enabled;
}

static void transmit(struct tty *tty)
{
	struct port *port = port_of(tty);
	char bytes[FIFO_BYTES];

	while (tty_has_output(tty) && (get(port, REG_STATUS) & STATUS_FIFO_EMPTY)) {
		size_t count = tty_take_output(tty, bytes, sizeof(bytes));

		for (size_t i = 0; i < count; i++)
			put(port, REG_DATA, bytes[i]);
	}
	enable_interrupt(port, ENABLE_FIFO_EMPTY, tty_has_output(tty));
}

static bool busy(struct tty *tty)
{
	return !(get(port_of(tty), REG_STATUS) & STATUS_ALL_SENT);
}

static void resume_input(struct tty *tty)
{
	struct port *port = port_of(tty);

	if (port->has_early_byte) {
		port->has_early_byte = false;
		tty_receive(tty, port->early_byte);
		tty_wake(tty);
	}
	enable_interrupt(port, ENABLE_RECEIVED, tty_wants_input(tty));
}

static const struct tty_ops serial_ops = {
	.transmit = transmit,
	.busy = busy,
	.resume_input = resume_input,
};

/* Returns whether the port was asking for an interrupt. */
static bool serve(struct port *port)
{
	struct tty *tty = port->tty;

	if (!port->enabled || (get(port, REG_INTERRUPT_CAUSE) & CAUSE_NONE))
		return false;
	for (int i = 0; i < FIFO_BYTES && tty_wants_input(tty); i++) {
		if (!(get(port, REG_STATUS) & STATUS_RECEIVED))
			break;
		tty_receive(tty, get(port, REG_DATA));
	}
	enable_interrupt(port, ENABLE_RECEIVED, tty_wants_input(tty));
	transmit(tty);
	tty_wake(tty);
	return true;
}

/* Two ports share each line, and it has to fall before it can interrupt again. */
static void interrupt(void *context)
{
	const struct port *source = context;
	bool asked = true;

	for (int round = 0; asked && round < INTERRUPT_ROUNDS; round++) {
		asked = false;
		for (struct port *port = ports; port < PORTS_END; port++)
			asked |= port->irq == source->irq && serve(port);
	}
	/* A flood must not hold the processor. This makes a new edge, to go on later. */
	if (asked) {
		put(source, REG_INTERRUPT_ENABLE, 0);
		put(source, REG_INTERRUPT_ENABLE, source->enabled);
	}
}

static bool wait_for_status(struct port *port, uint8_t bit)
{
	int polls = port->stalled ? 1 : LOG_POLL_LIMIT;

	while (polls && !(get(port, REG_STATUS) & bit))
		polls--;
	port->stalled = !polls;
	return !port->stalled;
}

static void log_to_port(struct port *port, const char *text, size_t bytes)
{
	size_t room = 0;

	for (size_t i = 0; i < bytes; i++) {
		size_t length = text[i] == '\n' ? 2 : 1;

		if (room < length) {
			if (!wait_for_status(port, STATUS_FIFO_EMPTY))
				return;
			room = FIFO_BYTES;
		}
		if (text[i] == '\n')
			put(port, REG_DATA, '\r');
		put(port, REG_DATA, text[i]);
		room -= length;
	}
	wait_for_status(port, STATUS_ALL_SENT);
}

static void write_log(const char *text, size_t bytes)
{
	for (struct port *port = ports; port < PORTS_END; port++)
		if (port->present && (port->shows_log || (panicking && port == ports)))
			log_to_port(port, text, bytes);
}

static void set_up(struct port *port)
{
	put(port, REG_LINE_CONTROL, LINE_DIVISOR_ACCESS);
	put(port, REG_DATA, 1);
	put(port, REG_INTERRUPT_ENABLE, 0);
	put(port, REG_LINE_CONTROL, LINE_8N1);
	put(port, REG_INTERRUPT_ENABLE, 0);

	/*
	 * Turning the FIFO on empties the receiver: save its byte, while loopback invites no other.
	 */
	put(port, REG_MODEM_CONTROL, MODEM_LOOPBACK);
	port->has_early_byte = get(port, REG_STATUS) & STATUS_RECEIVED;
	if (port->has_early_byte)
		port->early_byte = get(port, REG_DATA);
	put(port, REG_FIFO_CONTROL, FIFO_ON | FIFO_INTERRUPT_AT_14);
	put(port, REG_MODEM_CONTROL, MODEM_READY | MODEM_IRQ_GATE);
}

static void serial_start_log(void)
{
	static struct log_console console = { .write = write_log };
	bool named = cmdline_has("console", "tty0") || cmdline_has("console", "tty1");

	if (boot_info.uart.kind == BOOT_UART_16550) {
		ports[0].registers = (void __force __iomem *)phys_to_virt(boot_info.uart.address);
		ports[0].irq = boot_info.uart.line;
	}
	for (struct port *port = ports; port < PORTS_END; port++) {
		port->present = get(port, REG_STATUS) != STATUS_NO_PORT;
		if (!port->present)
			continue;
		set_up(port);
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
