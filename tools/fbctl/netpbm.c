/*
 * The Netpbm decoder: PBM, PGM and PPM (P1 to P3 as text, P4 to P6 in binary), PAM (P7) and PFM
 * (Pf, PF). stb's is not used, as it reads only P5 and P6 with a maximum value of 255.
 */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/fbctl/decode.h"

#define MAX_SIDE 16384
#define MAX_LEVEL 65535
#define WORD_BYTES 32

struct netpbm {
	int kind; /* the character after the P */
	int width, height, channels, max_level;
	float scale;   /* PFM only; negative if the samples are little-endian */
	bool has_crlf; /* the header has CR LF line endings */
};

static void skip_comment(struct reader *in)
{
	while (!reader_failed(in) && peek_byte(in) != '\n' && peek_byte(in) != '\r')
		read_byte(in);
}

static void skip_blanks(struct reader *in)
{
	for (int next; next = peek_byte(in), next == '#' || isspace(next);) {
		if (next == '#')
			skip_comment(in);
		else
			read_byte(in);
	}
}

static int read_number(struct reader *in, int limit)
{
	int number = 0;

	skip_blanks(in);
	if (!isdigit(peek_byte(in))) {
		read_byte(in);
		reader_fail(in, "it has something else where a number should be");
	}
	while (isdigit(peek_byte(in))) {
		number = number * 10 + read_byte(in) - '0';
		if (number > limit)
			reader_fail(in, "it has a number above %d", limit);
	}
	return reader_failed(in) ? 0 : number;
}

/* A word that is too long is truncated. */
static void read_word(struct reader *in, char word[WORD_BYTES])
{
	size_t length = 0;

	skip_blanks(in);
	while (!reader_failed(in) && !isspace(peek_byte(in))) {
		char character = (char)read_byte(in);

		if (length < WORD_BYTES - 1)
			word[length++] = isprint((unsigned char)character) ? character : '?';
	}
	word[length] = '\0';
}

static void read_pam_header(struct reader *in, struct netpbm *pnm)
{
	char word[WORD_BYTES];

	for (read_word(in, word); !reader_failed(in) && strcmp(word, "ENDHDR") != 0;
	     read_word(in, word)) {
		if (!strcmp(word, "WIDTH")) {
			pnm->width = read_number(in, MAX_SIDE);
		} else if (!strcmp(word, "HEIGHT")) {
			pnm->height = read_number(in, MAX_SIDE);
		} else if (!strcmp(word, "DEPTH")) {
			pnm->channels = read_number(in, MAX_LEVEL);
		} else if (!strcmp(word, "MAXVAL")) {
			pnm->max_level = read_number(in, MAX_LEVEL);
		} else if (!strcmp(word, "TUPLTYPE")) {
			/*
			 * DEPTH identifies every tuple type, except that CMYK looks like RGB_ALPHA.
			 */
			while (peek_byte(in) == ' ')
				read_byte(in);
			if (peek_byte(in) == 'C')
				reader_fail(in, "PAM in CMYK is not supported");
			skip_comment(in);
		} else {
			reader_fail(in, "its PAM header has the unknown word %s", word);
		}
	}
	if (pnm->channels < 1 || pnm->channels > RGBA_CHANNELS)
		reader_fail(in, "its PAM depth is %d, not 1 to %d", pnm->channels, RGBA_CHANNELS);
}

static void read_pfm_scale(struct reader *in, struct netpbm *pnm)
{
	char word[WORD_BYTES];

	read_word(in, word);
	pnm->scale = strtof(word, NULL);
	if (!isnormal(pnm->scale))
		reader_fail(in, "its PFM scale is %s", word);
}

static void read_header(struct reader *in, struct netpbm *pnm)
{
	while (!reader_failed(in) && read_byte(in) != 'P')
		continue; /* skip a byte-order mark */
	pnm->kind = read_byte(in);
	pnm->has_crlf = peek_byte(in) == '\r';
	if (!pnm->kind || !strchr("1234567fF", pnm->kind))
		reader_fail(in, "it starts with P, but is no Netpbm file");
	if (pnm->kind == '7') {
		read_pam_header(in, pnm);
	} else {
		pnm->channels = strchr("36F", pnm->kind) ? RGB_CHANNELS : 1;
		pnm->width = read_number(in, MAX_SIDE);
		pnm->height = read_number(in, MAX_SIDE);
		pnm->max_level = strchr("2356", pnm->kind) ? read_number(in, MAX_LEVEL) : 1;
	}
	if (tolower(pnm->kind) == 'f')
		read_pfm_scale(in, pnm);
	if (!pnm->max_level)
		reader_fail(in, "its largest level is 0");

	/* Exactly one blank ends the header. The next byte is a sample even if it is a blank. */
	if (peek_byte(in) == '#')
		skip_comment(in);

	uint8_t blank = read_byte(in);

	if (!isspace(blank))
		reader_fail(in, "its header does not end in a blank");
	if (blank == '\r' && pnm->has_crlf && peek_byte(in) == '\n')
		read_byte(in);
}

/* The digits of a PBM file need no blanks between them. In PBM, 1 is black. */
static uint8_t read_text_bit(struct reader *in)
{
	skip_blanks(in);

	uint8_t digit = read_byte(in);

	if (digit != '0' && digit != '1')
		reader_fail(in, "it has a pixel that is neither 0 nor 1");
	return digit == '0' ? FULL : 0;
}

static uint8_t read_float(struct reader *in, float scale)
{
	uint32_t bits = scale < 0 ? read_little_endian(in, 4) : read_big_endian(in, 4);
	float value;

	memcpy(&value, &bits, sizeof(value));
	value /= scale < 0 ? -scale : scale;
	return value > 0 ? (uint8_t)lrintf(MIN(value, 1.0F) * FULL) : 0;
}

static uint8_t read_sample(struct reader *in, const struct netpbm *pnm)
{
	int level, max_level = pnm->max_level;

	switch (pnm->kind) {
	case '1':
		return read_text_bit(in);
	case 'f':
	case 'F':
		return read_float(in, pnm->scale);
	case '2':
	case '3':
		level = read_number(in, max_level);
		break;
	default:
		level = (int)read_big_endian(in, max_level > FULL ? 2 : 1);
	}
	return (MIN(level, max_level) * FULL + max_level / 2) / max_level;
}

static void read_packed_row(struct reader *in, uint8_t *row, int width)
{
	uint8_t bits = 0;

	for (int x = 0; x < width; x++) {
		if (x % 8 == 0)
			bits = read_byte(in);
		row[x] = bits & 0x80 >> x % 8 ? 0 : FULL;
	}
}

void decode_netpbm(struct reader *in, struct bitmap *bitmap)
{
	struct netpbm pnm = { 0 };

	read_header(in, &pnm);
	if (!start_bitmap(in, bitmap, pnm.width, pnm.height, pnm.channels))
		return;
	bitmap->orientation.bottom_up = tolower(pnm.kind) == 'f';

	size_t row_samples = (size_t)pnm.width * pnm.channels;

	for (int y = 0; y < pnm.height && !reader_failed(in); y++) {
		uint8_t *row = bitmap->samples + y * row_samples;

		if (pnm.kind == '4')
			read_packed_row(in, row, pnm.width);
		else
			for (size_t i = 0; i < row_samples; i++)
				row[i] = read_sample(in, &pnm);
	}
}
