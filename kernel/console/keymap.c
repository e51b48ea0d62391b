/* The default US keymap, and the changes that programs make with KDSKBENT. */
#include "kernel/console/keymap.h"

#define FUNCTION(value) KEY_SYMBOL(KT_FN, value)
#define SPECIAL(value) KEY_SYMBOL(KT_SPEC, value)
#define KEYPAD(value) KEY_SYMBOL(KT_PAD, value)
#define ARROW(value) KEY_SYMBOL(KT_CUR, value)
#define MODIFIER(value) KEY_SYMBOL(KT_SHIFT, value)

#define KEY_F1 59
#define KEY_F10 68
#define CONTROL_BITS 0x1f

/* Indexed by key code. The codes run along the rows of the keyboard. */
static const char plain[] =
	"\0\0331234567890-=\177\tqwertyuiop[]\0\0asdfghjkl;'`\0\\zxcvbnm,./\0\0\0 ";
static const char shifted[] =
	"\0\033!@#$%^&*()_+\177\tQWERTYUIOP{}\0\0ASDFGHJKL:\"~\0|ZXCVBNM<>?\0\0\0 ";

static const uint16_t others[KEYMAP_KEYS] = {
	[28] = SPECIAL(SPECIAL_ENTER),
	[29] = MODIFIER(MODIFIER_CONTROL),
	[42] = MODIFIER(MODIFIER_SHIFT),
	[54] = MODIFIER(MODIFIER_SHIFT),
	[55] = KEYPAD(KEYPAD_TIMES),
	[56] = MODIFIER(MODIFIER_ALT),
	[58] = SPECIAL(SPECIAL_CAPS_LOCK),
	[69] = SPECIAL(SPECIAL_NUM_LOCK),
	[70] = SPECIAL(SPECIAL_SCROLL_LOCK),
	[71] = KEYPAD(7),
	[72] = KEYPAD(8),
	[73] = KEYPAD(9),
	[74] = KEYPAD(KEYPAD_MINUS),
	[75] = KEYPAD(4),
	[76] = KEYPAD(5),
	[77] = KEYPAD(6),
	[78] = KEYPAD(KEYPAD_PLUS),
	[79] = KEYPAD(1),
	[80] = KEYPAD(2),
	[81] = KEYPAD(3),
	[82] = KEYPAD(0),
	[83] = KEYPAD(KEYPAD_DOT),
	[87] = FUNCTION(FUNCTION_F1 + 10),
	[88] = FUNCTION(FUNCTION_F1 + 11),
	[96] = KEYPAD(KEYPAD_ENTER),
	[97] = MODIFIER(MODIFIER_CONTROL),
	[98] = KEYPAD(KEYPAD_DIVIDE),
	[100] = MODIFIER(MODIFIER_RIGHT_ALT),
	[102] = FUNCTION(FUNCTION_HOME),
	[103] = ARROW(ARROW_UP),
	[104] = FUNCTION(FUNCTION_PAGE_UP),
	[105] = ARROW(ARROW_LEFT),
	[106] = ARROW(ARROW_RIGHT),
	[107] = FUNCTION(FUNCTION_END),
	[108] = ARROW(ARROW_DOWN),
	[109] = FUNCTION(FUNCTION_PAGE_DOWN),
	[110] = FUNCTION(FUNCTION_INSERT),
	[111] = FUNCTION(FUNCTION_DELETE),
};

/* Each entry is XORed with the US layout's keysym, so zero means unchanged. */
static uint16_t changes[KEYMAP_TABLES][KEYMAP_KEYS];

static uint8_t with_control(uint8_t character)
{
	switch (character) {
	case ' ':
	case '@' ... '~':
		return character & CONTROL_BITS;
	case '2':
		return '@' & CONTROL_BITS;
	case '6':
		return '^' & CONTROL_BITS;
	case '-':
	case '/':
		return '_' & CONTROL_BITS;
	default:
		return character;
	}
}

static uint16_t character_symbol(unsigned key, unsigned modifiers)
{
	uint8_t character = ((modifiers & BIT(MODIFIER_SHIFT)) ? shifted : plain)[key];
	enum key_type type = plain[key] >= 'a' && plain[key] <= 'z' ? KT_LETTER : KT_LATIN;

	if (modifiers & BIT(MODIFIER_CONTROL)) {
		character = with_control(character);
		type = KT_LATIN;
	}
	return KEY_SYMBOL((modifiers & BIT(MODIFIER_ALT)) ? KT_META : type, character);
}

static uint16_t us_symbol(unsigned key, unsigned modifiers)
{
	if (key < sizeof(plain) && plain[key])
		return character_symbol(key, modifiers);
	if (key >= KEY_F1 && key <= KEY_F10)
		return FUNCTION(FUNCTION_F1 + key - KEY_F1);
	return key < KEYMAP_KEYS && others[key] ? others[key] : SPECIAL(SPECIAL_NOTHING);
}

static bool in_range(unsigned key, unsigned modifiers)
{
	return key < KEYMAP_KEYS && modifiers < KEYMAP_TABLES;
}

uint16_t keymap_symbol(unsigned key, unsigned modifiers)
{
	return us_symbol(key, modifiers) ^ (in_range(key, modifiers) ? changes[modifiers][key] : 0);
}

void keymap_set_symbol(unsigned key, unsigned modifiers, uint16_t symbol)
{
	if (in_range(key, modifiers))
		changes[modifiers][key] = us_symbol(key, modifiers) ^ symbol;
}
