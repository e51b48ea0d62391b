/*
 * The settings of the touch screen, which fbctl writes to /sys/kernel/input/touchscreen:
 *
 *	on DISPLAY X_COUNT Y_COUNT [X_MIN Y_MIN FLAGS]
 *	off DISPLAY
 *
 * Each axis reports COUNT values from MIN on. A count of 0 stands for the pixels along that axis.
 */
#pragma once

#define TOUCHSCREEN_VALUES 65536 /* every value is below this */

/* With no flag, it speaks Linux's multi-touch protocol B. */
#define TOUCHSCREEN_PROTOCOL_A 0x1
#define TOUCHSCREEN_SINGLE 0x2
#define TOUCHSCREEN_NO_PRESSURE 0x4

/* These apply in this order. */
#define TOUCHSCREEN_SWAP 0x8
#define TOUCHSCREEN_FLIP_X 0x10
#define TOUCHSCREEN_FLIP_Y 0x20

#define TOUCHSCREEN_FLAGS 0x3f
