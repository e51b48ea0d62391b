/*
 * The driver for the i8042 controller, which connects the PS/2 keyboard and mouse. Boot does not
 * wait for a reply from either device, because both ran their self-tests at power-on.
 */
#include "drivers/ps2/ps2.h"
#include "kernel/arch/clock.h"
#include "kernel/arch/io.h"
#include "kernel/arch/irq.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"

#define PORT_DATA 0x60
#define PORT_STATUS 0x64 /* when read */
#define STATUS_OUTPUT_FULL 0x01
#define STATUS_INPUT_FULL 0x02
#define STATUS_AUX_DATA 0x20
#define STATUS_NO_CONTROLLER 0xff
#define PORT_COMMAND 0x64 /* when written */
#define COMMAND_WRITE_CONFIG 0x60
#define COMMAND_WRITE_AUX 0xd4

#define CONFIG_KEYBOARD_IRQ 0x01
#define CONFIG_MOUSE_IRQ 0x02
#define CONFIG_SELF_TEST_PASSED 0x04
#define CONFIG_TRANSLATE 0x40 /* translate to scan code set 1 */

#define KEYBOARD_IRQ 1
#define MOUSE_IRQ 12
#define TIMEOUT_NS (100 * NS_PER_MS)
#define BYTES_PER_INTERRUPT 64

static int send(uint16_t port, uint8_t byte)
{
	uint64_t deadline_ns = 0;

	while (io_read8(PORT_STATUS) & STATUS_INPUT_FULL) {
		if (!deadline_ns)
			deadline_ns = clock_now_ns() + TIMEOUT_NS;
		else if (clock_now_ns() > deadline_ns)
			return -ETIMEDOUT;
	}
	io_write8(port, byte);
	return 0;
}

static int command(uint8_t code, uint8_t argument)
{
	int error = send(PORT_COMMAND, code);

	return error ? error : send(PORT_DATA, argument);
}

int ps2_send_to_keyboard(uint8_t byte)
{
	return send(PORT_DATA, byte);
}

int ps2_send_to_mouse(uint8_t byte)
{
	return command(COMMAND_WRITE_AUX, byte);
}

static void interrupt(void *context)
{
	for (int i = 0; i < BYTES_PER_INTERRUPT; i++) {
		uint8_t status = io_read8(PORT_STATUS);

		if (!(status & STATUS_OUTPUT_FULL))
			return;
		if (status & STATUS_AUX_DATA)
			ps2_mouse_receive(io_read8(PORT_DATA));
		else
			ps2_keyboard_receive(io_read8(PORT_DATA));
	}
}

static void ps2_init(void)
{
	const uint8_t config =
		CONFIG_KEYBOARD_IRQ | CONFIG_MOUSE_IRQ | CONFIG_SELF_TEST_PASSED | CONFIG_TRANSLATE;

	if (io_read8(PORT_STATUS) == STATUS_NO_CONTROLLER)
		return;
	if (command(COMMAND_WRITE_CONFIG, config) || ps2_keyboard_init() || ps2_mouse_init() ||
	    irq_attach_line(KEYBOARD_IRQ, interrupt, NULL) ||
	    irq_attach_line(MOUSE_IRQ, interrupt, NULL)) {
		log_info("ps2: the controller could not be set up");
		return;
	}
	/*
	 * A byte that is already waiting keeps the line high, so it would never cause an interrupt.
	 */
	interrupt(NULL);
}
INITCALL(INIT_PLATFORM, ps2_init);
