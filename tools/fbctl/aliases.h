/*
 * Other names for the pixel formats. Names compare without regard to case, blanks, '-' and '_',
 * and "gray" is "grey". The launcher does the same with the list that list_aliases() prints.
 */
#pragma once

#include "uapi/fbdev.h"

#define SPELLING_BYTES 32

struct spelling {
	char word[SPELLING_BYTES];
	char key[SPELLING_BYTES];  /* the word as it is compared */
	char name[SPELLING_BYTES]; /* ours, or empty if the word is refused */
	const char *advice;	   /* if it is refused, what to write instead */
};

/* As choose_format(), but takes aliases too, and ends the program if the text is neither. */
void choose_spelled_format(const char *text, struct fb_var_screeninfo *var);

/* Prints "NAME ALIAS..." for each format, and then "WORD: ADVICE" for each refused word. */
void list_aliases(void);
