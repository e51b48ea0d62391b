/* The PS/2 keyboard driver: translates set 1 scan codes to Linux key codes. */
#include "drivers/ps2/ps2.h"
#include "kernel/input/input.h"

#define PREFIX_EXTENDED 0xe0
#define PREFIX_PAUSE 0xe1 /* two bytes follow; the second is Num Lock's code */
#define RELEASED 0x80
#define KEY_PAUSE 119

static struct input_device keyboard = {
	.name = "PS/2 keyboard",
	.location = "isa0060/serio0/input0",
	.id = { .bus = BUS_I8042, .vendor = 1, .product = 1 },
	.types = BIT(EV_SYN) | BIT(EV_KEY) | BIT(EV_MSC) | BIT(EV_REP),
	.misc = BIT(MSC_SCAN),
};

static void report(unsigned key, unsigned scan_code, bool pressed)
{
	if (!key)
		return;
	input_report(&keyboard, EV_MSC, MSC_SCAN, (int)scan_code);
	input_report(&keyboard, EV_KEY, key, pressed);
	input_report(&keyboard, EV_SYN, SYN_REPORT, 0);
}

void ps2_keyboard_receive(uint8_t byte)
{
	static unsigned pause_bytes;
	static bool extended;
	unsigned code = byte & ~RELEASED;
	bool pressed = !(byte & RELEASED);

	if (pause_bytes) {
		if (!--pause_bytes)
			report(KEY_PAUSE, code | SCAN_EXTENDED, pressed);
	} else if (byte == PREFIX_PAUSE) {
		pause_bytes = 2;
	} else { /* prefixes and acknowledgements map to no key */
		code |= extended ? SCAN_EXTENDED : 0;
		report(input_key_of_scan_code(code), code, pressed);
	}
	extended = byte == PREFIX_EXTENDED;
}

int ps2_keyboard_init(void)
{
	int error;

	for (unsigned code = 0; code <= UINT8_MAX; code++)
		if (input_key_of_scan_code(code))
			input_add_key(&keyboard, input_key_of_scan_code(code));
	error = input_register(&keyboard);
	return error ? error : ps2_send_to_keyboard(PS2_ENABLE_REPORTS);
}
