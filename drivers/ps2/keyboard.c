/* The PS/2 keyboard, /dev/input/event0: turns scan codes of set 1 into Linux's key codes. */
#include "drivers/ps2/ps2.h"
#include "kernel/input/input.h"

#define PREFIX_EXTENDED 0xe0
#define PREFIX_PAUSE 0xe1 /* two bytes follow, the second as for Num Lock */
#define RELEASED 0x80

#define LAST_PLAIN_KEY 88 /* up to F12, a key's code is its scan code */
#define KEY_PAUSE 119

/* The keys that come after PREFIX_EXTENDED. The false shifts around some of them are left out. */
static const uint8_t extended_keys[RELEASED] = {
	[0x1c] = 96,	    /* keypad Enter */
	[0x1d] = 97,	    /* right Ctrl */
	[0x20] = 113,	    /* mute */
	[0x2e] = 114,	    /* volume down */
	[0x30] = 115,	    /* volume up */
	[0x35] = 98,	    /* keypad / */
	[0x37] = 99,	    /* Print Screen */
	[0x38] = 100,	    /* right Alt */
	[0x46] = KEY_PAUSE, /* with Ctrl */
	[0x47] = 102,	    /* Home */
	[0x48] = 103,	    /* up */
	[0x49] = 104,	    /* Page Up */
	[0x4b] = 105,	    /* left */
	[0x4d] = 106,	    /* right */
	[0x4f] = 107,	    /* End */
	[0x50] = 108,	    /* down */
	[0x51] = 109,	    /* Page Down */
	[0x52] = 110,	    /* Insert */
	[0x53] = 111,	    /* Delete */
	[0x5b] = 125,	    /* left Meta */
	[0x5c] = 126,	    /* right Meta */
	[0x5d] = 127,	    /* Menu */
};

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
	} else if (extended) {
		report(extended_keys[code], code | SCAN_EXTENDED, pressed);
	} else if (code <= LAST_PLAIN_KEY) { /* which no prefix or acknowledgement is */
		report(code, code, pressed);
	}
	extended = byte == PREFIX_EXTENDED;
}

int ps2_keyboard_init(void)
{
	int error;

	for (unsigned key = 1; key <= LAST_PLAIN_KEY; key++)
		input_add_key(&keyboard, key);
	for (size_t code = 0; code < ARRAY_SIZE(extended_keys); code++)
		if (extended_keys[code])
			input_add_key(&keyboard, extended_keys[code]);
	error = input_register(&keyboard, 0);
	return error ? error : ps2_send_to_keyboard(PS2_ENABLE_REPORTS);
}
