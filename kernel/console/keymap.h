/* The keymap, in the keysyms of KDGKBENT and KDSKBENT. It starts as the US layout. */
#pragma once

#include "kernel/lib/base.h"

/* A keysym has a type in its high byte and a value in its low byte. */
#define KEY_SYMBOL(type, value) ((uint16_t)((type) << 8 | (value)))

enum key_type {
	KT_LATIN,
	KT_FN,
	KT_SPEC,
	KT_PAD,
	KT_CUR = 6,
	KT_SHIFT,
	KT_META,	/* a character typed with Alt */
	KT_LETTER = 11, /* a character that Caps Lock affects */
	NR_TYPES = 15,	/* from here on, a keysym is a Unicode character XOR KEY_UNICODE_FLIP */
};

#define KEY_UNICODE_FLIP 0xf000

enum {
	FUNCTION_F1,
	FUNCTION_HOME = 20,
	FUNCTION_INSERT,
	FUNCTION_DELETE,
	FUNCTION_END,
	FUNCTION_PAGE_UP,
	FUNCTION_PAGE_DOWN
};
enum {
	SPECIAL_NOTHING,
	SPECIAL_ENTER,
	SPECIAL_CAPS_LOCK = 7,
	SPECIAL_NUM_LOCK,
	SPECIAL_SCROLL_LOCK
};
enum {
	KEYPAD_PLUS = 10,
	KEYPAD_MINUS,
	KEYPAD_TIMES,
	KEYPAD_DIVIDE,
	KEYPAD_ENTER,
	KEYPAD_DOT = 16
};
enum {
	ARROW_DOWN,
	ARROW_LEFT,
	ARROW_RIGHT,
	ARROW_UP
};
enum {
	MODIFIER_SHIFT,
	MODIFIER_RIGHT_ALT,
	MODIFIER_CONTROL,
	MODIFIER_ALT,
	MODIFIER_COUNT
};

#define KEYMAP_KEYS 128
#define KEYMAP_TABLES BIT(MODIFIER_COUNT)

/* `modifiers` has BIT(MODIFIER_...) set for each modifier that is held. Any key code is allowed. */
uint16_t keymap_symbol(unsigned key, unsigned modifiers);

/* Accepts any values. A keysym that the console does not implement produces no input. */
void keymap_set_symbol(unsigned key, unsigned modifiers, uint16_t symbol);
