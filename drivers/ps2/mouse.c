/* The PS/2 mouse driver. It initialises the mouse only when a program first opens it. */
#include "drivers/ps2/ps2.h"
#include "kernel/arch/clock.h"
#include "kernel/input/input.h"
#include "kernel/lib/errno.h"

#define COMMAND_GET_ID 0xf2
#define COMMAND_SET_RATE 0xf3
#define COMMAND_SET_DEFAULTS 0xf6
#define ID_WHEEL_MOUSE 3
#define TIMEOUT_NS (500 * NS_PER_MS)

/* A packet has these flags, the low bits of X and Y, and a wheel byte if there is a wheel. */
#define FLAG_LEFT 0x01
#define FLAG_RIGHT 0x02
#define FLAG_MIDDLE 0x04
#define FLAG_ALWAYS 0x08
#define FLAG_X_NEGATIVE 0x10
#define FLAG_Y_NEGATIVE 0x20
#define PLAIN_PACKET_BYTES 3
#define WHEEL_PACKET_BYTES 4

static int start(void);

static struct input_device mouse = {
	.name = "PS/2 mouse",
	.location = "isa0060/serio1/input0",
	.id = { .bus = BUS_I8042, .vendor = 2, .product = 1 },
	.types = BIT(EV_SYN) | BIT(EV_KEY) | BIT(EV_REL),
	.relative = BIT(REL_X) | BIT(REL_Y),
	.open = start,
};

/* The partial packet or, during initialisation, the reply to a command. */
static uint8_t received[WHEEL_PACKET_BYTES];
static size_t received_bytes;
static struct wait_queue reply_waiters;
static size_t packet_bytes; /* 0 until the mouse is initialised */

static int motion(uint8_t low_bits, uint8_t sign_flag)
{
	return (received[0] & sign_flag) ? low_bits - (UINT8_MAX + 1) : low_bits;
}

static void report_packet(void)
{
	input_report(&mouse, EV_KEY, BTN_LEFT, received[0] & FLAG_LEFT);
	input_report(&mouse, EV_KEY, BTN_RIGHT, received[0] & FLAG_RIGHT);
	input_report(&mouse, EV_KEY, BTN_MIDDLE, received[0] & FLAG_MIDDLE);
	input_report(&mouse, EV_REL, REL_X, motion(received[1], FLAG_X_NEGATIVE));
	/* The mouse counts Y upwards and the wheel downwards. evdev does the opposite. */
	input_report(&mouse, EV_REL, REL_Y, -motion(received[2], FLAG_Y_NEGATIVE));
	if (packet_bytes == WHEEL_PACKET_BYTES)
		input_report(&mouse, EV_REL, REL_WHEEL, -(int8_t)received[3]);
	input_report(&mouse, EV_SYN, SYN_REPORT, 0);
}

void ps2_mouse_receive(uint8_t byte)
{
	if (received_bytes < sizeof(received))
		received[received_bytes++] = byte;
	if (!packet_bytes) {
		wake_all(&reply_waiters);
	} else if (!(received[0] & FLAG_ALWAYS)) { /* out of sync: look for the next packet */
		received_bytes = 0;
	} else if (received_bytes >= packet_bytes) {
		report_packet();
		received_bytes = 0;
	}
}

/* Sends a command and waits for the reply, which is left in `received` and starts with an ACK. */
static bool send_command(uint8_t byte, size_t reply_bytes)
{
	uint64_t deadline_ns = clock_now_ns() + TIMEOUT_NS;
	int error;

	received_bytes = 0;
	error = ps2_send_to_mouse(byte);
	while (!error && received_bytes < reply_bytes)
		error = wait_uninterruptible(&reply_waiters, deadline_ns);
	received_bytes = 0;
	return !error && received[0] == PS2_ACKNOWLEDGE;
}

static int set_up(void)
{
	/* The IntelliMouse sequence: these three sample rates enable the wheel. */
	static const uint8_t wheel_sequence[] = {
		COMMAND_SET_DEFAULTS,
		COMMAND_SET_RATE,
		200,
		COMMAND_SET_RATE,
		100,
		COMMAND_SET_RATE,
		80,
	};
	bool has_wheel;

	for (size_t i = 0; i < sizeof(wheel_sequence); i++)
		if (!send_command(wheel_sequence[i], 1))
			return -ENODEV;
	if (!send_command(COMMAND_GET_ID, 2))
		return -ENODEV;
	has_wheel = received[1] == ID_WHEEL_MOUSE;
	if (!send_command(PS2_ENABLE_REPORTS, 1))
		return -ENODEV;
	mouse.relative |= has_wheel ? BIT(REL_WHEEL) : 0;
	packet_bytes = has_wheel ? WHEEL_PACKET_BYTES : PLAIN_PACKET_BYTES;
	return 0;
}

static int start(void)
{
	static struct mutex starting;
	int error;

	mutex_lock(&starting);
	error = packet_bytes ? 0 : set_up();
	mutex_unlock(&starting);
	return error;
}

int ps2_mouse_init(void)
{
	for (unsigned button = BTN_LEFT; button <= BTN_MIDDLE; button++)
		input_add_key(&mouse, button);
	return input_register(&mouse);
}
