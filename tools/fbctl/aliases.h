/*
 * Alternative names for the pixel formats. Comparison ignores case, blanks, '-' and '_', and treats
 * "gray" as "grey". The launcher applies the same rules to the list that list_aliases() prints.
 */
#pragma once

#include "uapi/fbdev.h"

#define SPELLING_BYTES 32

struct spelling {
	char word[SPELLING_BYTES];
	char key[SPELLING_BYTES];  /* the word, normalised for comparison */
	char name[SPELLING_BYTES]; /* fbctl's name, or empty if the word is rejected */
	const char *advice;	   /* for a rejected word, what to write instead */
};

/* Like choose_format(), but also accepts aliases, and exits if the name is unknown. */
void choose_spelled_format(const char *text, struct fb_var_screeninfo *var);

/* Prints "NAME ALIAS..." for each format, and then "WORD: ADVICE" for each rejected word. */
void list_aliases(void);
