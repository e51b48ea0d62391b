/* The keyboard layout, US at first, in the key symbols of KDGKBENT and KDSKBENT. */
#pragma once

#include "kernel/lib/base.h"

/* A symbol is a kind in the high byte and a value in the low one. */
#define KEY_SYMBOL(kind, value) ((uint16_t)((kind) << 8 | (value)))

enum key_kind {
	KIND_CHARACTER,
	KIND_FUNCTION,
	KIND_SPECIAL,
	KIND_KEYPAD,
	KIND_ARROW = 6,
	KIND_MODIFIER,
	KIND_META,	  /* a character typed with Alt */
	KIND_LETTER = 11, /* a character that Caps Lock changes */
	KIND_COUNT = 15,  /* from here on, a symbol is a Unicode character with some bits flipped */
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

/* `modifiers` has BIT(MODIFIER_...) for each that is held. Any key code may be asked for. */
uint16_t keymap_symbol(unsigned key, unsigned modifiers);

/* Takes any values. A symbol that the console cannot act on types nothing. */
void keymap_set_symbol(unsigned key, unsigned modifiers, uint16_t symbol);
