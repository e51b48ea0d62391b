/*
 * VGA text and planar modes, which are the modes with several layers. Programs draw in a buffer in
 * RAM, and a flush copies it to the card's linear framebuffer. That is faster than the legacy
 * window at 0xa0000, and it works when a machine has several cards.
 *
 * The legacy VGA modes use four planes of video memory, which the linear framebuffer shows
 * interleaved: byte n of plane p is at offset 4n + p. From QEMU 9 on, the scanout of those planes
 * wraps at 256 KiB, as on the original VGA. Planar modes in VBE sizes can be larger than that, so
 * the card shows them with 8 bits per pixel and the flush merges the planes.
 */
#include "drivers/fb/bochs/bochs.h"

#define FONT_PLANE 2
#define FONT_CHARACTERS 256
#define FONT_SLOT_LINES 32

/* Returns how many bytes of the linear framebuffer a text or planar mode uses. */
size_t vga_planes_bytes(const struct bochs_mode *mode)
{
	size_t font_bytes = (size_t)FONT_CHARACTERS * FONT_SLOT_LINES * VGA_PLANES;

	if (!mode->legacy)
		return mode->layers[0].width * mode->layers[0].height;
	return MAX(mode->buffer_size / mode->layer_count * VGA_PLANES, font_bytes);
}

/* Loads the font if this is a text mode. Graphics modes overwrite the plane that holds it. */
void vga_load_font(const struct bochs *card)
{
	unsigned int height = card->mode.font_height;

	for (size_t i = 0; height && i < FONT_CHARACTERS; i++) {
		const uint8_t *glyph = port_text_glyph(i, height);

		for (size_t y = 0; y < height; y++)
			card->planes[(i * FONT_SLOT_LINES + y) * VGA_PLANES + FONT_PLANE] =
				glyph[y];
	}
}

/* Copies layer i to plane i. One byte of a layer holds a text cell or eight pixels. */
static void interleave(const struct bochs *card, struct fb_rect area)
{
	for (size_t plane = 0; plane < card->mode.layer_count; plane++) {
		const struct fb_layer_info *layer = &card->mode.layers[plane];
		size_t per_byte = 8 / fb_format_bits(layer->format), step = MAX(layer->stride, 1);
		size_t first = area.x / per_byte, end = DIV_ROUND_UP(area.x + area.width, per_byte);

		for (size_t y = area.y; y < area.y + area.height; y++) {
			const uint8_t *from = card->buffer + layer->offset + y * layer->pitch;
			uint8_t *to =
				card->planes + y * (layer->width / per_byte) * VGA_PLANES + plane;

			for (size_t x = first; x < end; x++)
				to[x * VGA_PLANES] = from[x * step];
		}
	}
}

/* Expands each of the eight bits to a byte. The highest bit comes first in memory. */
static uint64_t spread_bits(uint8_t bits)
{
	return bits * 0x8040201008040201ULL >> 7 & 0x0101010101010101;
}

static void merge_into_bytes(const struct bochs *card, struct fb_rect area)
{
	const struct fb_layer_info *layers = card->mode.layers;
	size_t first = area.x / 8, end = DIV_ROUND_UP(area.x + area.width, 8);
	uint64_t *groups = (uint64_t *)card->planes; /* each holds eight pixels */

	for (size_t y = area.y; y < area.y + area.height; y++) {
		size_t row = y * layers[0].pitch;

		port_pause();
		for (size_t at = row + first; at < row + end; at++) {
			uint64_t group = 0;

			for (size_t plane = 0; plane < VGA_PLANES; plane++)
				group |= spread_bits(card->buffer[layers[plane].offset + at])
					 << plane;
			groups[at] = group;
		}
	}
}

void vga_copy_to_planes(const struct bochs *card, struct fb_rect area)
{
	if (card->mode.legacy)
		interleave(card, area);
	else
		merge_into_bytes(card, area);
}
