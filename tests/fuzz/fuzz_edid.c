/* Fuzzes the EDID parser. Each input is parsed as it is, and again with corrected checksums. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "tests/unit/support/fake_edid.h"

static void parse(const uint8_t *edid, size_t bytes)
{
	size_t length = edid_length(edid, bytes);
	struct edid_info info = { 0 };

	HOST_REQUIRE(length <= bytes && length % EDID_BLOCK_BYTES == 0, "length %zu", length);
	if (!edid_parse(edid, bytes, &info)) {
		HOST_REQUIRE(!info.pixel_clock_khz, "a refusal changed the result");
		return;
	}
	HOST_REQUIRE(length, "a corrupt EDID was parsed");
	HOST_REQUIRE(info.horizontal.active && info.vertical.active && info.pixel_clock_khz,
		     "an empty timing");
	HOST_REQUIRE(MAX(info.horizontal.back_porch, info.vertical.back_porch) <= UINT16_MAX,
		     "a negative back porch");
	HOST_REQUIRE(!info.width_mm == !info.height_mm, "half a size");
}

void fuzz_one(const uint8_t *data, size_t bytes)
{
	uint8_t *sealed = malloc(bytes); /* the exact size, so that ASan sees any overrun */

	HOST_REQUIRE(sealed, "the host is out of memory");
	memcpy(sealed, data, bytes);
	parse(data, bytes);
	for (size_t at = 0; at + EDID_BLOCK_BYTES <= bytes; at += EDID_BLOCK_BYTES)
		fake_edid_seal(sealed + at);
	parse(sealed, bytes);
	free(sealed);
}

void fuzz_make_seeds(void)
{
	static const struct edid_info displays[] = {
		{ { 640, 16, 96, 48 }, { 480, 10, 2, 33 }, 25170, 320, 240 },
		{ { 7680, 48, 32, 80 }, { 4320, 3, 5, 100 }, 2080000, 700, 390 },
	};
	uint8_t edid[FAKE_EDID_BYTES];

	for (size_t i = 0; i < ARRAY_SIZE(displays); i++)
		fuzz_seed(edid, fake_edid(edid, &displays[i]));
}
