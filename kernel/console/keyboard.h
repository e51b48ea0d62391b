/*
 * Translates key events to the bytes that a program reads from the console. It builds on the host.
 */
#pragma once

#include "kernel/console/keymap.h"
#include "kernel/console/terminal.h"

#define KEYBOARD_MAX_BYTES 8

/* The modes of KDSKBMODE. */
enum keyboard_mode {
	K_RAW, /* PC scan codes */
	K_XLATE,
	K_MEDIUMRAW, /* key codes */
	K_UNICODE,
	K_OFF,
};

/* The lock bits of KDGKBLED. */
#define LOCK_SCROLL 0x1
#define LOCK_NUM 0x2
#define LOCK_CAPS 0x4
#define LOCK_ALL 0x7

struct keyboard {
	enum keyboard_mode mode;
	uint8_t locks;
	uint8_t scan_code; /* from MSC_SCAN, for the key event that follows */
	bool down[KEYMAP_KEYS];
};

/* Handles an input event from any device, and returns how many bytes it put in `bytes`. */
size_t keyboard_translate(struct keyboard *keyboard, const struct terminal_modes *modes,
			  unsigned type, unsigned code, int value, char bytes[KEYBOARD_MAX_BYTES]);
