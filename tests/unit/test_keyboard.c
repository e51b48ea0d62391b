/* Tests the bytes that the console's keys produce. Key codes are taken from Linux's headers. */
#include <linux/input-event-codes.h>
#include <string.h>

#include "kernel/console/keyboard.h"
#include "tests/unit/support/test.h"

#define UP(key) (-(key))

static struct keyboard keyboard;
static struct terminal_modes modes;

static int set_up(void **state)
{
	keyboard = (struct keyboard){ .mode = K_UNICODE };
	modes = (struct terminal_modes){ 0 };
	return 0;
}

/* Presses each key in a 0-terminated list, or releases it if it is negative. */
static const char *type(const int *keys)
{
	static char text[64];
	char *end = text;

	for (; *keys; keys++)
		end += keyboard_translate(&keyboard, &modes, EV_KEY, MAX(*keys, -*keys), *keys > 0,
					  end);
	*end = '\0';
	return text;
}

#define TYPES(text, ...) assert_string_equal(type((const int[]){ __VA_ARGS__, 0 }), text)

static void characters(void **state)
{
	TYPES("q1=]'`\\/ ", KEY_Q, KEY_1, KEY_EQUAL, KEY_RIGHTBRACE, KEY_APOSTROPHE, KEY_GRAVE,
	      KEY_BACKSLASH, KEY_SLASH, KEY_SPACE);
	TYPES("\033\t\177\r", KEY_ESC, KEY_TAB, KEY_BACKSPACE, KEY_ENTER);
	TYPES("", UP(KEY_Q), KEY_LEFTMETA, KEY_MUTE, BTN_LEFT);
}

static void modifiers(void **state)
{
	TYPES("A!?a", KEY_LEFTSHIFT, KEY_A, KEY_1, KEY_SLASH, UP(KEY_LEFTSHIFT), KEY_A);
	TYPES("M", KEY_LEFTSHIFT, KEY_RIGHTSHIFT, UP(KEY_LEFTSHIFT), KEY_M, UP(KEY_RIGHTSHIFT));
	TYPES("\003\034\033", KEY_RIGHTCTRL, KEY_C, KEY_BACKSLASH, KEY_LEFTBRACE,
	      UP(KEY_RIGHTCTRL));
	TYPES("\033b", KEY_LEFTALT, KEY_B, UP(KEY_LEFTALT));
	TYPES("A1a", KEY_CAPSLOCK, KEY_A, KEY_1, KEY_LEFTSHIFT, KEY_A);
}

static void function_keys_and_the_keypad(void **state)
{
	TYPES("\033[[A\033[17~\033[21~\033[24~", KEY_F1, KEY_F6, KEY_F10, KEY_F12);
	TYPES("\033[1~\033[2~\033[3~\033[4~\033[5~\033[6~", KEY_HOME, KEY_INSERT, KEY_DELETE,
	      KEY_END, KEY_PAGEUP, KEY_PAGEDOWN);
	TYPES("\033[A\033[B\033[C\033[D", KEY_UP, KEY_DOWN, KEY_RIGHT, KEY_LEFT);
	TYPES("\033[A\033[3~+\r", KEY_KP8, KEY_KP5, KEY_KPDOT, KEY_KPPLUS, KEY_KPENTER);
	TYPES("85.*", KEY_NUMLOCK, KEY_KP8, KEY_KP5, KEY_KPDOT, KEY_KPASTERISK);
	modes.application_keys = modes.newline = true;
	TYPES("\033OA\r\n", KEY_UP, KEY_ENTER);
}

static void raw_modes(void **state)
{
	keyboard.mode = K_MEDIUMRAW;
	TYPES("\x67\xe7", KEY_UP, UP(KEY_UP));
	keyboard.mode = K_RAW;
	keyboard_translate(&keyboard, &modes, EV_MSC, MSC_SCAN, 0xc8, NULL);
	TYPES("\xe0\x48\xe0\xc8", KEY_UP, UP(KEY_UP));
	keyboard_translate(&keyboard, &modes, EV_SYN, SYN_REPORT, 0, NULL);
	TYPES("", KEY_UP, UP(KEY_UP));
	keyboard.mode = K_OFF;
	TYPES("", KEY_A, KEY_LEFTSHIFT);
	keyboard.mode = K_XLATE;
	TYPES("A", KEY_A);
}

static void a_changed_key_types_its_symbol(void **state)
{
	uint16_t old = keymap_symbol(KEY_Q, 0);

	keymap_set_symbol(KEY_Q, 0, KEY_SYMBOL(KT_LATIN, 0xe9));
	TYPES("\u00e9Q", KEY_Q, KEY_LEFTSHIFT, KEY_Q, UP(KEY_LEFTSHIFT));
	keymap_set_symbol(KEY_Q, 0, 0x20ac ^ KEY_UNICODE_FLIP);
	TYPES("\u20ac", KEY_Q);
	keyboard.mode = K_XLATE;
	TYPES("", KEY_Q);

	/* Any keysym must be safe, which the sanitizers check. */
	for (unsigned symbol = 0; symbol <= KEY_SYMBOL(NR_TYPES, 0); symbol++) {
		keymap_set_symbol(KEY_Q, 0, (uint16_t)symbol);
		assert_true(strlen(type((const int[]){ KEY_Q, UP(KEY_Q), 0 })) <
			    KEYBOARD_MAX_BYTES);
	}
	keymap_set_symbol(KEY_Q, 0, old);
	assert_int_equal(keymap_symbol(KEY_Q, 0), KEY_SYMBOL(KT_LETTER, 'q'));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(characters, set_up),
		cmocka_unit_test_setup(modifiers, set_up),
		cmocka_unit_test_setup(function_keys_and_the_keypad, set_up),
		cmocka_unit_test_setup(raw_modes, set_up),
		cmocka_unit_test_setup(a_changed_key_types_its_symbol, set_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
