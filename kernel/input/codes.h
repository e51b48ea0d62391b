/* Linux's numbers for input events. Programs may include this too. */
#pragma once

#include <stdint.h>

enum {
	EV_SYN,
	EV_KEY,
	EV_REL,
	EV_ABS,
	EV_MSC,
	EV_SW
};
enum {
	EV_LED = 0x11,
	EV_SND,
	EV_REP = 0x14,
	EV_FF
};
enum {
	SYN_REPORT,
	SYN_MT_REPORT = 2, /* ends one finger's events in multi-touch protocol A */
	SYN_DROPPED
};
enum {
	REL_X,
	REL_Y,
	REL_WHEEL = 8
};
enum {
	ABS_X,
	ABS_Y,
	ABS_PRESSURE = 0x18,
	ABS_MT_SLOT = 0x2f, /* says which finger the axes above it are about */
	ABS_MT_POSITION_X = 0x35,
	ABS_MT_POSITION_Y,
	ABS_MT_TRACKING_ID = 0x39, /* -1 for a finger that is up */
	ABS_MT_PRESSURE,
	ABS_COUNT = 0x40
};
enum {
	MSC_SCAN = 4 /* a PC scan code, plus SCAN_EXTENDED if it follows 0xe0 */
};
enum {
	REP_DELAY,
	REP_PERIOD,
	REP_COUNT
};
enum {
	BTN_LEFT = 0x110,
	BTN_RIGHT,
	BTN_MIDDLE,
	BTN_TOUCH = 0x14a,
	KEY_COUNT = 0x300
};

/* The values of EV_KEY. */
enum {
	KEY_RELEASED,
	KEY_PRESSED,
	KEY_REPEATED
};

#define ENCODER_KEY 28 /* KEY_ENTER, which the encoder's push button reports */
#define SCAN_EXTENDED 0x80
#define BUS_I8042 0x11
#define BUS_HOST 0x19
#define INPUT_PROP_DIRECT 1

/* What EVIOCGABS gives. */
struct input_absinfo {
	int32_t value, minimum, maximum, fuzz, flat, resolution;
};
