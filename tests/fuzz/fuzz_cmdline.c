/* Fuzzes the kernel's command line. */
#include <stdlib.h>

#include "kernel/fb/fb.h"
#include "kernel/lib/cmdline.h"
#include "tests/fuzz/fuzz.h"

static const char *const keys[] = { "console", "rdinit", "video", "nomodeset", "quiet", "pixel" };

void fuzz_one(const uint8_t *data, size_t bytes)
{
	char *line = strndup((const char *)data, bytes);

	HOST_REQUIRE(line, "the host is out of memory");
	cmdline_init(line);
	size_t kept = strlen(cmdline_text());

	HOST_REQUIRE(kept <= CMDLINE_BYTES && kept >= MIN(strlen(line), CMDLINE_BYTES - 1) &&
			     strncmp(cmdline_text(), line, kept) == 0,
		     "the line was not kept as given");
	fb_prefer_mode(line);
	free(line);
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		const char *value = cmdline_value(keys[i]);

		HOST_REQUIRE(!value || strlen(value) + strlen(keys[i]) <= kept,
			     "a value is longer than the line");
		HOST_REQUIRE(!value || !*value || cmdline_has(keys[i], value),
			     "the line does not have its own value");
	}
}

void fuzz_make_seeds(void)
{
	char long_line[CMDLINE_BYTES + 8];

	fuzz_seed_text("console=ttyS0 console=tty0 quiet nomodeset video=1024x768-16 pixel=words");
	fuzz_seed_text("\trdinit=\"/bin/my init\"  \"video=640X480\" = -- x=\r\n");
	fuzz_seed_text("HDMI-A-1:800x480MR-32@60ime,rotate=90");
	for (size_t i = 0; i < sizeof(long_line); i++)
		long_line[i] = "quiet "[i % 6];
	fuzz_seed(long_line, sizeof(long_line));
}
