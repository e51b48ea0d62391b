/* Turns key events into the bytes that a program reads from the console. Builds on the host. */
#pragma once

#include "kernel/console/keymap.h"
#include "kernel/console/terminal.h"

#define KEYBOARD_MAX_BYTES 8

/* The numbers are those of KDSKBMODE. */
enum keyboard_mode {
	K_RAW, /* PC scan codes */
	K_XLATE,
	K_MEDIUMRAW, /* key codes */
	K_UNICODE,
	K_OFF,
};

/* The bits are those of KDGKBLED. */
#define LOCK_SCROLL 0x1
#define LOCK_NUM 0x2
#define LOCK_CAPS 0x4
#define LOCK_ALL 0x7

struct keyboard {
	enum keyboard_mode mode;
	uint8_t locks;
	uint8_t scan_code; /* of the key that is reported next */
	bool down[KEYMAP_KEYS];
};

/* Takes an event of any device (kernel/input/input.h), and returns how many bytes it types. */
size_t keyboard_translate(struct keyboard *keyboard, const struct terminal_modes *modes,
			  unsigned type, unsigned code, int value, char bytes[KEYBOARD_MAX_BYTES]);
