/*
 * Other names for the pixel formats. Names compare without regard to case, blanks, '-' and '_',
 * and "gray" is "grey". The launcher does the same with the list that list_aliases() prints.
 */
#pragma once

#define SPELLING_BYTES 32

struct spelling {
	char word[SPELLING_BYTES];
	char key[SPELLING_BYTES];  /* the word as it is compared */
	char name[SPELLING_BYTES]; /* ours, or empty if the word is refused */
	const char *advice;	   /* if it is refused, what to write instead */
};

/* NULL if the text is neither a name nor an alias. */
const struct spelling *find_spelling(const char *text);

/* Prints "NAME ALIAS..." for each format, and then "WORD: ADVICE" for each refused word. */
void list_aliases(void);
