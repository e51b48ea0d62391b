/*
 * Parses the preferred timing and physical size from VESA E-EDID 1.x and its DisplayID extension.
 */
#include "kernel/fb/edid.h"

#include "kernel/lib/string.h"

/* Offsets in the base block. */
#define WIDTH_CM 21
#define HEIGHT_CM 22
#define DESCRIPTORS 54
#define EXTENSION_COUNT 126

#define DESCRIPTOR_BYTES 18
#define DESCRIPTOR_INTERLACED 0x80
#define CLOCK_UNIT_KHZ 10
#define LARGEST_SIZE_RATIO 5 /* that is believed of a display's width to its image's */

#define DISPLAYID_TAG 0x70
#define DISPLAYID_LENGTH 2
#define DISPLAYID_DATA_BLOCKS 5
#define DISPLAYID_CHECKSUM_BYTES 2 /* the section's checksum and the block's */
#define DATA_BLOCK_HEADER_BYTES 3  /* tag, revision, length */
#define DATA_BLOCK_TYPE_1_TIMING 0x03
#define TIMING_BYTES 20
#define TIMING_PREFERRED 0x80

static const uint8_t signature[] = { 0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00 };

static bool checksum_valid(const uint8_t *block)
{
	uint8_t sum = 0;

	for (size_t i = 0; i < EDID_BLOCK_BYTES; i++)
		sum += block[i];
	return sum == 0;
}

static uint32_t le16_at(const uint8_t *at)
{
	return at[0] | (uint32_t)at[1] << 8;
}

/* Joins a detailed timing field's low bits with its high bits, which are part of a shared byte. */
static uint32_t join(uint32_t low, unsigned low_bits, uint8_t shared, unsigned shift, unsigned bits)
{
	return low | ((shared >> shift) & ((1U << bits) - 1)) << low_bits;
}

/* Some displays report a sync pulse that ends after the blanking, so the back porch is clamped. */
static struct edid_axis axis(uint32_t active, uint32_t blanking, uint32_t front, uint32_t sync)
{
	return (struct edid_axis){ active, front, sync, blanking - MIN(blanking, front + sync) };
}

static bool read_descriptor(const uint8_t *d, struct edid_info *info)
{
	struct edid_info found = {
		.pixel_clock_khz = le16_at(d) * CLOCK_UNIT_KHZ,
		.horizontal = axis(join(d[2], 8, d[4], 4, 4), join(d[3], 8, d[4], 0, 4),
				   join(d[8], 8, d[11], 6, 2), join(d[9], 8, d[11], 4, 2)),
		.vertical =
			axis(join(d[5], 8, d[7], 4, 4), join(d[6], 8, d[7], 0, 4),
			     join(d[10] >> 4, 4, d[11], 2, 2), join(d[10] & 0xf, 4, d[11], 0, 2)),
		.width_mm = join(d[12], 8, d[14], 4, 4),
		.height_mm = join(d[13], 8, d[14], 0, 4),
	};

	/*
	 * A descriptor without a pixel clock holds other data, such as a name or a serial number.
	 */
	if (!found.pixel_clock_khz || !found.horizontal.active || !found.vertical.active)
		return false;
	if (d[17] & DESCRIPTOR_INTERLACED)
		found.vertical.active *= 2; /* the descriptor gives the lines per field */
	*info = found;
	return true;
}

/* DisplayID stores each value minus one. The top bit of the front porch is the sync polarity. */
static struct edid_axis displayid_axis(const uint8_t *at)
{
	return axis(le16_at(at) + 1, le16_at(at + 2) + 1, (le16_at(at + 4) & 0x7fff) + 1,
		    le16_at(at + 6) + 1);
}

static bool read_displayid_timings(const uint8_t *timing, size_t bytes, struct edid_info *info)
{
	for (; bytes >= TIMING_BYTES; timing += TIMING_BYTES, bytes -= TIMING_BYTES) {
		if (!(timing[3] & TIMING_PREFERRED))
			continue;
		*info = (struct edid_info){
			.pixel_clock_khz =
				(le16_at(timing) + (timing[2] << 16) + 1) * CLOCK_UNIT_KHZ,
			.horizontal = displayid_axis(timing + 4),
			.vertical = displayid_axis(timing + 12),
		};
		return true;
	}
	return false;
}

static bool read_displayid(const uint8_t *block, struct edid_info *info)
{
	size_t at = DISPLAYID_DATA_BLOCKS, end = at + block[DISPLAYID_LENGTH];

	if (block[0] != DISPLAYID_TAG || !checksum_valid(block) ||
	    end > EDID_BLOCK_BYTES - DISPLAYID_CHECKSUM_BYTES)
		return false;
	while (at + DATA_BLOCK_HEADER_BYTES <= end) {
		size_t tag = block[at], bytes = block[at + 2];

		at += DATA_BLOCK_HEADER_BYTES;
		if (!range_fits(at, bytes, end))
			return false;
		if (tag == DATA_BLOCK_TYPE_1_TIMING &&
		    read_displayid_timings(block + at, bytes, info))
			return true;
		at += bytes;
	}
	return false;
}

static bool read_timing(const uint8_t *edid, size_t length, struct edid_info *info)
{
	for (size_t at = DESCRIPTORS; at < EXTENSION_COUNT; at += DESCRIPTOR_BYTES)
		if (read_descriptor(edid + at, info))
			return true;
	for (size_t at = EDID_BLOCK_BYTES; at < length; at += EDID_BLOCK_BYTES)
		if (read_displayid(edid + at, info))
			return true;
	return false;
}

size_t edid_length(const uint8_t *edid, size_t bytes)
{
	if (bytes < EDID_BLOCK_BYTES || memcmp(edid, signature, sizeof(signature)) != 0 ||
	    !checksum_valid(edid))
		return 0;
	return MIN(bytes / EDID_BLOCK_BYTES, edid[EXTENSION_COUNT] + 1UL) * EDID_BLOCK_BYTES;
}

/* Some televisions and projectors give their aspect ratio as a size, at times scaled up. */
static bool is_aspect_ratio(uint32_t width_mm, uint32_t height_mm)
{
	static const uint16_t ratios[][2] = {
		{ 4, 3 },    { 5, 4 },	   { 16, 9 },	  { 16, 10 },	  { 21, 9 },
		{ 160, 90 }, { 160, 100 }, { 1600, 900 }, { 1600, 1000 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(ratios); i++)
		if (MAX(width_mm, height_mm) == ratios[i][0] &&
		    MIN(width_mm, height_mm) == ratios[i][1])
			return true;
	return false;
}

/* By the standard, a size with only one of its two sides set is an aspect ratio too. */
static bool is_size(uint32_t width_mm, uint32_t height_mm)
{
	return width_mm && height_mm && !is_aspect_ratio(width_mm, height_mm);
}

/* The timing's size is the more precise, but the base block's in centimetres is a check on it. */
static void choose_size(const uint8_t *edid, struct edid_info *info)
{
	uint32_t width_mm = edid[WIDTH_CM] * 10, height_mm = edid[HEIGHT_CM] * 10;

	if (!is_size(width_mm, height_mm))
		width_mm = height_mm = 0;
	if (is_size(info->width_mm, info->height_mm) &&
	    info->width_mm * LARGEST_SIZE_RATIO >= width_mm)
		return;
	info->width_mm = width_mm;
	info->height_mm = height_mm;
}

bool edid_parse(const uint8_t *edid, size_t bytes, struct edid_info *info)
{
	size_t length = edid_length(edid, bytes);

	if (!length || !read_timing(edid, length, info))
		return false;
	choose_size(edid, info);
	return true;
}

void edid_timing(const struct edid_info *info, uint32_t width, uint32_t height,
		 struct edid_axis *horizontal, struct edid_axis *vertical)
{
	*horizontal = (struct edid_axis){ width, .front_porch = 48, .sync = 32, .back_porch = 80 };
	*vertical = (struct edid_axis){ height, .front_porch = 3, .sync = 6, .back_porch = 14 };
	if (info->horizontal.active == width && info->vertical.active == height) {
		*horizontal = info->horizontal;
		*vertical = info->vertical;
	}
}

uint32_t edid_millimetres(const struct edid_info *info, bool vertical, uint32_t pixels)
{
	uint32_t whole_mm = vertical ? info->height_mm : info->width_mm;
	uint32_t whole_pixels = vertical ? info->vertical.active : info->horizontal.active;

	return whole_mm ? MAX((pixels * whole_mm + whole_pixels / 2) / whole_pixels, 1U) : 0;
}
