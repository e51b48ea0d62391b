/*
 * Fuzzes the text that sysfs takes. The input is a series of writes, each a byte that picks the
 * file, a byte for the length, and the text.
 */
#include "tests/fuzz/fuzz.h"
#include "tests/unit/support/checks.h"

#define WRITE_LIMIT 8
#define ALPHABET "0123456789xX*×mMrR-@.hHzZ, \t\r\n\xef\xbb\xbf" /* of numbers and sizes */

static const char *const files[] = {
	SYSFS "/mode",	 SYSFS "/info",	     GRAPHICS "/bits_per_pixel", GRAPHICS "/virtual_size",
	GRAPHICS "/pan", GRAPHICS "/rotate", GRAPHICS "/blank",
};

static void write_text(const char *path, const uint8_t *text, size_t bytes)
{
	struct fb_var_screeninfo before = get_var(), after;
	ssize_t mode = fake->index;
	int fd = program_open(path);

	host_memory_limit_bytes = host_live_bytes() + MIB; /* which keeps pictures small */
	ssize_t result = program_pwrite(fd, text, bytes, 0);

	host_memory_limit_bytes = HOST_MEMORY_BYTES;
	program_close(fd);
	after = get_var();
	HOST_REQUIRE(strncmp(program_cat(path), "error", 5) != 0, "%s cannot be read", path);
	if (result == (ssize_t)bytes) {
		for (size_t i = 0; i < bytes; i++)
			HOST_REQUIRE(strchr(ALPHABET, text[i]), "%s took the byte %#x", path,
				     text[i]);
		return;
	}
	HOST_REQUIRE(result == -EINVAL || result == -ENOMEM, "%s gave %zd", path, result);
	HOST_REQUIRE(fake->index == mode && memcmp(&before, &after, sizeof(after)) == 0,
		     "a refused write to %s changed the device", path);
}

void fuzz_one(const uint8_t *data, size_t bytes)
{
	rig_start(&rich_driver);
	for (size_t at = 2, count = 0; at <= bytes && count < WRITE_LIMIT; count++) {
		size_t length = MIN(data[at - 1], bytes - at);

		write_text(files[data[at - 2] % ARRAY_SIZE(files)], data + at, length);
		at += length + 2;
	}
	rig_stop(NULL);
}

void fuzz_make_seeds(void)
{
	/* Each text goes to the file at its place in the row. */
	static const char *const rows[][ARRAY_SIZE(files)] = {
		{ "56X33-16\r\n", "8\n", "8", "100, 128", "3,64", "270", "4" },
		{ "\xef\xbb\xbf 6", "18446744073709551615", "15", "4294967295,1", "0,0", "2", "0" },
		{ "56 × 33MR-32@59.9Hz", "0", "32", "64*40", "1 , 2", "1", "1" },
	};

	for (size_t row = 0; row < ARRAY_SIZE(rows); row++) {
		char seed[256];
		size_t bytes = 0;

		for (size_t i = 0; i < ARRAY_SIZE(files); i++)
			bytes += snprintf(seed + bytes, sizeof(seed) - bytes, "%c%c%s", (int)i,
					  (int)strlen(rows[row][i]), rows[row][i]);
		fuzz_seed(seed, bytes);
	}
}
