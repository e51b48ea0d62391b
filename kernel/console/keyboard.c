/* The console's keyboard handler: translates keys to bytes, as the Linux console does. */
#include "kernel/console/keyboard.h"

#include "kernel/input/input.h"
#include "kernel/lib/string.h"

#define RELEASED 0x80
#define PREFIX_EXTENDED 0xe0
#define CASE_BIT ('a' - 'A')

/* Each of these is sent after ESC [. */
static const char *const function_keys[] = {
	"[A",
	"[B",
	"[C",
	"[D",
	"[E",
	"17~",
	"18~",
	"19~",
	"20~",
	"21~",
	"23~",
	"24~",
	[FUNCTION_HOME] = "1~",
	"2~",
	"3~",
	"4~",
	"5~",
	"6~",
};

static unsigned held_modifiers(const struct keyboard *keyboard)
{
	unsigned modifiers = 0;

	for (unsigned key = 0; key < KEYMAP_KEYS; key++) {
		uint16_t symbol = keyboard->down[key] ? keymap_symbol(key, 0) : 0;

		if (symbol >> 8 == KT_SHIFT && (uint8_t)symbol < MODIFIER_COUNT)
			modifiers |= BIT((uint8_t)symbol);
	}
	return modifiers;
}

/* Returns the symbol for a keypad key, which depends on Num Lock. */
static uint16_t keypad_symbol(const struct keyboard *keyboard, uint8_t value)
{
	static const char characters[] = "0123456789+-*/\r,.";
	static const uint16_t unlocked[] = {
		KEY_SYMBOL(KT_FN, FUNCTION_INSERT),
		KEY_SYMBOL(KT_FN, FUNCTION_END),
		KEY_SYMBOL(KT_CUR, ARROW_DOWN),
		KEY_SYMBOL(KT_FN, FUNCTION_PAGE_DOWN),
		KEY_SYMBOL(KT_CUR, ARROW_LEFT),
		KEY_SYMBOL(KT_SPEC, SPECIAL_NOTHING),
		KEY_SYMBOL(KT_CUR, ARROW_RIGHT),
		KEY_SYMBOL(KT_FN, FUNCTION_HOME),
		KEY_SYMBOL(KT_CUR, ARROW_UP),
		KEY_SYMBOL(KT_FN, FUNCTION_PAGE_UP),
		[KEYPAD_DOT] = KEY_SYMBOL(KT_FN, FUNCTION_DELETE),
	};

	if (value > KEYPAD_DOT)
		return KEY_SYMBOL(KT_SPEC, SPECIAL_NOTHING);
	if (!(keyboard->locks & LOCK_NUM) && unlocked[value])
		return unlocked[value];
	return KEY_SYMBOL(KT_LATIN, characters[value]);
}

/* Encodes a character as UTF-8 in K_UNICODE mode. Other modes can produce only Latin-1. */
static size_t type_character(const struct keyboard *keyboard, uint16_t character, char *bytes)
{
	size_t count = character < 0x80 || keyboard->mode != K_UNICODE ? 1
		       : character < 0x800			       ? 2
								       : 3;

	if (count == 1) {
		bytes[0] = (char)character;
		return character <= UINT8_MAX;
	}
	for (size_t i = count - 1; i; i--, character >>= 6)
		bytes[i] = (char)(0x80 | (character & 0x3f));
	bytes[0] = (char)((count == 2 ? 0xc0 : 0xe0) | character);
	return count;
}

static size_t type_symbol(const struct keyboard *keyboard, const struct terminal_modes *modes,
			  uint16_t symbol, char *bytes)
{
	uint8_t value = (uint8_t)symbol;

	switch (symbol >> 8) {
	case KT_LATIN:
		return type_character(keyboard, value, bytes);
	case KT_LETTER:
		return type_character(
			keyboard, keyboard->locks & LOCK_CAPS ? value ^ CASE_BIT : value, bytes);
	case NR_TYPES ... UINT8_MAX:
		return type_character(keyboard, symbol ^ KEY_UNICODE_FLIP, bytes);
	case KT_META:
		return snprintf(bytes, KEYBOARD_MAX_BYTES, "\033%c", value);
	case KT_FN:
		if (value >= ARRAY_SIZE(function_keys) || !function_keys[value])
			return 0;
		return snprintf(bytes, KEYBOARD_MAX_BYTES, "\033[%s", function_keys[value]);
	case KT_CUR:
		if (value > ARROW_UP)
			return 0;
		return snprintf(bytes, KEYBOARD_MAX_BYTES, "\033%c%c",
				modes->application_keys ? 'O' : '[', "BDCA"[value]);
	case KT_SPEC:
		if (value != SPECIAL_ENTER)
			return 0;
		return snprintf(bytes, KEYBOARD_MAX_BYTES, "%s", modes->newline ? "\r\n" : "\r");
	default:
		return 0;
	}
}

static size_t type_key(struct keyboard *keyboard, const struct terminal_modes *modes, unsigned key,
		       bool repeated, char *bytes)
{
	uint16_t symbol = keymap_symbol(key, held_modifiers(keyboard));

	if (!repeated && symbol == KEY_SYMBOL(KT_SPEC, SPECIAL_CAPS_LOCK))
		keyboard->locks ^= LOCK_CAPS;
	if (!repeated && symbol == KEY_SYMBOL(KT_SPEC, SPECIAL_NUM_LOCK))
		keyboard->locks ^= LOCK_NUM;
	if (symbol >> 8 == KT_PAD)
		symbol = keypad_symbol(keyboard, (uint8_t)symbol);
	return type_symbol(keyboard, modes, symbol, bytes);
}

size_t keyboard_translate(struct keyboard *keyboard, const struct terminal_modes *modes,
			  unsigned type, unsigned code, int value, char bytes[KEYBOARD_MAX_BYTES])
{
	unsigned released = value == KEY_RELEASED ? RELEASED : 0;
	size_t count = 0;

	if (type == EV_MSC && code == MSC_SCAN)
		keyboard->scan_code = (uint8_t)value;
	if (type == EV_SYN)
		keyboard->scan_code = 0;
	if (type != EV_KEY || code >= KEYMAP_KEYS || (released && !keyboard->down[code]))
		return 0;
	keyboard->down[code] = !released;
	switch (keyboard->mode) {
	case K_OFF:
		return 0;
	case K_RAW:
		if (!keyboard->scan_code) /* a PC keyboard has no such key */
			return 0;
		if (keyboard->scan_code & SCAN_EXTENDED)
			bytes[count++] = (char)PREFIX_EXTENDED;
		bytes[count++] = (char)((keyboard->scan_code & ~SCAN_EXTENDED) | released);
		return count;
	case K_MEDIUMRAW:
		bytes[0] = (char)(code | released);
		return 1;
	default:
		return released ? 0 : type_key(keyboard, modes, code, value == KEY_REPEATED, bytes);
	}
}
