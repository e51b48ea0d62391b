/* Writes an EDID with one timing, by the byte offsets of VESA's E-EDID 1.4 and DisplayID 1.3. */
#include "tests/unit/support/fake_edid.h"

#include <string.h>

static uint32_t blanking(const struct edid_axis *axis)
{
	return axis->front_porch + axis->sync + axis->back_porch;
}

static void put_word(uint8_t *at, uint32_t value)
{
	at[0] = value;
	at[1] = value >> 8;
}

static void put_12_bit_pair(uint8_t *at, uint32_t first, uint32_t second)
{
	at[0] = first;
	at[1] = second;
	at[2] = (first >> 8) << 4 | second >> 8;
}

static void put_descriptor(uint8_t *at, const struct edid_info *info)
{
	const struct edid_axis *h = &info->horizontal, *v = &info->vertical;

	put_word(at, info->pixel_clock_khz / 10);
	put_12_bit_pair(at + 2, h->active, blanking(h));
	put_12_bit_pair(at + 5, v->active, blanking(v));
	at[8] = h->front_porch;
	at[9] = h->sync;
	at[10] = v->front_porch << 4 | (v->sync & 15);
	at[11] = (h->front_porch >> 8) << 6 | (h->sync >> 8) << 4 | (v->front_porch >> 4) << 2 |
		 v->sync >> 4;
	put_12_bit_pair(at + 12, info->width_mm, info->height_mm);
}

static void put_displayid_axis(uint8_t *at, const struct edid_axis *axis)
{
	put_word(at, axis->active - 1);
	put_word(at + 2, blanking(axis) - 1);
	put_word(at + 4, (axis->front_porch - 1) | 0x8000); /* a positive sync */
	put_word(at + 6, axis->sync - 1);
}

static void put_displayid(uint8_t *block, const struct edid_info *info)
{
	static const uint8_t header[] = { 0x70, 0x13, 23, 3, 0, /* one timing: */ 0x03, 0, 20 };
	uint8_t *timing = block + sizeof(header);
	uint32_t clock = info->pixel_clock_khz / 10 - 1;

	memcpy(block, header, sizeof(header));
	put_word(timing, clock);
	put_word(timing + 2, clock >> 16 | 0x8000); /* preferred */
	put_displayid_axis(timing + 4, &info->horizontal);
	put_displayid_axis(timing + 12, &info->vertical);
	fake_edid_seal(block);
}

void fake_edid_seal(uint8_t *block)
{
	uint8_t sum = 0;

	for (size_t i = 0; i < EDID_BLOCK_BYTES - 1; i++)
		sum += block[i];
	block[EDID_BLOCK_BYTES - 1] = -sum;
}

size_t fake_edid(uint8_t edid[FAKE_EDID_BYTES], const struct edid_info *info)
{
	bool large = info->pixel_clock_khz / 10 > UINT16_MAX || info->horizontal.active > 4095;

	memset(edid, 0, FAKE_EDID_BYTES);
	memset(edid + 1, 0xff, 6);
	edid[18] = 1;
	edid[19] = 4;
	edid[21] = info->width_mm / 10;
	edid[22] = info->height_mm / 10;
	edid[126] = large;
	if (large)
		put_displayid(edid + EDID_BLOCK_BYTES, info);
	else
		put_descriptor(edid + 54, info);
	fake_edid_seal(edid);
	return (1 + large) * EDID_BLOCK_BYTES;
}
