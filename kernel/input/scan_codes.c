/* Linux's key codes and the PC's scan codes of set 1, which the console's raw mode gives. */
#include "kernel/input/input.h"

#define LAST_PLAIN_KEY 88 /* up to F12, a key's code is its scan code */

/* The keys that come after 0xe0. The false shifts around some of them are left out. */
static const uint8_t extended_keys[SCAN_EXTENDED] = {
	[0x1c] = 96,  /* keypad Enter */
	[0x1d] = 97,  /* right Ctrl */
	[0x20] = 113, /* mute */
	[0x2e] = 114, /* volume down */
	[0x30] = 115, /* volume up */
	[0x35] = 98,  /* keypad / */
	[0x37] = 99,  /* Print Screen */
	[0x38] = 100, /* right Alt */
	[0x46] = 119, /* Pause, as it comes with Ctrl */
	[0x47] = 102, /* Home */
	[0x48] = 103, /* up */
	[0x49] = 104, /* Page Up */
	[0x4b] = 105, /* left */
	[0x4d] = 106, /* right */
	[0x4f] = 107, /* End */
	[0x50] = 108, /* down */
	[0x51] = 109, /* Page Down */
	[0x52] = 110, /* Insert */
	[0x53] = 111, /* Delete */
	[0x5b] = 125, /* left Meta */
	[0x5c] = 126, /* right Meta */
	[0x5d] = 127, /* Menu */
	[0x5e] = 116, /* Power */
};

unsigned input_key_of_scan_code(uint8_t scan_code)
{
	if (scan_code & SCAN_EXTENDED)
		return extended_keys[scan_code & ~SCAN_EXTENDED];
	return scan_code <= LAST_PLAIN_KEY ? scan_code : 0;
}

void input_report_key(struct input_device *device, unsigned key, bool pressed)
{
	for (int scan_code = 1; key && scan_code <= UINT8_MAX; scan_code++)
		if (input_key_of_scan_code(scan_code) == key)
			input_report(device, EV_MSC, MSC_SCAN, scan_code);
	input_report(device, EV_KEY, key, pressed);
	input_report(device, EV_SYN, SYN_REPORT, 0);
}
