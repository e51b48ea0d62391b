/* The fb_dev_ops methods of the Bochs display driver. */
#include "drivers/fb/bochs/bochs.h"

#define EDID_EXTENSION_COUNT 126 /* the offset of this byte in the EDID's base block */

static struct bochs *card_of(struct fb_dev *dev)
{
	return container_of(dev, struct bochs, dev);
}

static struct fb_mode_info *bochs_get_mode_info(struct fb_dev *dev, size_t index)
{
	struct bochs *card = card_of(dev);

	return index < card->mode_count ? (struct fb_mode_info *)&card->modes[index] : NULL;
}

static int bochs_put_mode_info(struct fb_dev *dev, size_t index)
{
	return 0;
}

static int program_mode(const struct bochs *card, const struct bochs_mode *mode)
{
	int error = 0;

	vbe_write(card, VBE_ENABLE, VBE_ENABLE_8_BIT_DAC);
	if (card->is_vga)
		error = vga_set_registers(card, mode);
	return error || mode->legacy ? error : vbe_set_mode(card, mode);
}

/* Loads the palette of text and greyscale modes. The core loads that of the other indexed modes. */
static void load_fixed_palette(const struct bochs *card)
{
	uint32_t greys[FB_PALETTE_SIZE];

	if (card->mode.layers[0].format == FB_FORMAT_VGA_CHAR) {
		vga_set_palette(card, pixel_default_palette);
	} else if (card->mode.layers[0].format == FB_FORMAT_MONO8) {
		for (uint32_t i = 0; i < FB_PALETTE_SIZE; i++)
			greys[i] = i * 0x010101;
		vga_set_palette(card, greys);
	}
}

static int enter_mode(struct bochs *card, const struct bochs_mode *mode, size_t index)
{
	int error = program_mode(card, mode);

	if (error) {
		if (card->index >= 0 && program_mode(card, &card->mode))
			card->index = -EIO;
		return error;
	}
	card->mode = *mode;
	card->index = (ssize_t)index;
	card->pan = (struct fb_pan){ .pitch_bytes = mode->layers[0].pitch };
	card->dev.shows_stores = mode->layer_count == 1;
	card->dev.room_bytes = mode->layer_count == 1 && !mode->legacy ? card->memory_bytes : 0;
	load_fixed_palette(card);
	return 0;
}

static int bochs_set_mode(struct fb_dev *dev, size_t index)
{
	return enter_mode(card_of(dev), &card_of(dev)->modes[index], index);
}

static ssize_t bochs_get_mode(struct fb_dev *dev)
{
	return card_of(dev)->index;
}

static int bochs_describe_custom(struct fb_dev *dev, uint32_t format, struct fb_size size,
				 struct fb_packed_mode *mode)
{
	return vbe_describe(card_of(dev), format, size, mode);
}

static int bochs_set_custom(struct fb_dev *dev, const struct fb_packed_mode *packed)
{
	struct bochs_mode mode = vbe_mode(packed);

	return enter_mode(card_of(dev), &mode, card_of(dev)->mode_count);
}

static int bochs_unload_buffer(struct fb_dev *dev, void __phys **base)
{
	struct bochs *card = card_of(dev);

	if (card->buffer)
		port_free_dma(card->buffer, card->mode.buffer_size);
	port_unmap_buffer(card->planes);
	card->buffer = card->planes = NULL;
	return 0;
}

static int bochs_load_buffer(struct fb_dev *dev, void __phys **base_out)
{
	struct bochs *card = card_of(dev);

	if (card->mode.layer_count == 1) {
		*base_out = phys_pointer(card->memory_address);
		return 0;
	}
	card->buffer = port_alloc_dma(card->mode.buffer_size);
	card->planes =
		port_map_buffer(phys_pointer(card->memory_address), vga_planes_bytes(&card->mode));
	if (!card->buffer || !card->planes) {
		bochs_unload_buffer(dev, base_out);
		return -ENOMEM;
	}
	vga_load_font(card);
	*base_out = phys_pointer(port_dma_address(card->buffer));
	return 0;
}

/* Only text and planar modes need RAM: they are drawn there and copied to video memory. */
static size_t bochs_ram_bytes(struct fb_dev *dev, const struct fb_mode_info *mode)
{
	return mode->layer_count == 1 ? 0 : mode->buffer_size;
}

static int bochs_flush_rect(struct fb_dev *dev, struct fb_rect area)
{
	if (card_of(dev)->buffer)
		vga_copy_to_planes(card_of(dev), area);
	memory_fence();
	return 0;
}

static int bochs_flush_buffer(struct fb_dev *dev)
{
	const struct fb_layer_info *layer = &card_of(dev)->mode.layers[0];

	return bochs_flush_rect(dev, (struct fb_rect){ 0, 0, layer->width, layer->height });
}

static int bochs_pan(struct fb_dev *dev, struct fb_pan pan)
{
	struct bochs *card = card_of(dev);
	int error;

	if (!memcmp(&pan, &card->pan, sizeof(pan)))
		return 0;
	if (card->mode.legacy)
		return -EINVAL;
	error = vbe_pan(card, pan);
	if (error)
		vbe_pan(card, card->pan);
	else
		card->pan = pan;
	return error;
}

static int bochs_set_palette(struct fb_dev *dev, const uint32_t *colours)
{
	vga_set_palette(card_of(dev), colours);
	return 0;
}

static ssize_t bochs_read_edid(struct fb_dev *dev, void *edid, size_t bytes)
{
	const uint8_t __iomem *blocks = card_of(dev)->mmio;

	/* An EDID starts with 0x00, 0xff. If there is none, all bytes here read the same. */
	if (!blocks ||
	    mmio_read8(blocks + BOCHS_MMIO_EDID) == mmio_read8(blocks + BOCHS_MMIO_EDID + 1))
		return 0;
	blocks += BOCHS_MMIO_EDID;
	bytes = MIN(bytes, BOCHS_MMIO_VGA - BOCHS_MMIO_EDID);
	bytes = MIN(bytes, (1 + mmio_read8(blocks + EDID_EXTENSION_COUNT)) * EDID_BLOCK_BYTES);
	for (size_t i = 0; i < bytes; i++)
		((uint8_t *)edid)[i] = mmio_read8(blocks + i);
	return (ssize_t)bytes;
}

/* There is no blank method, because QEMU's VGA blanks by clearing video memory. */
const struct fb_dev_ops bochs_ops = {
	.get_mode_info = bochs_get_mode_info,
	.put_mode_info = bochs_put_mode_info,
	.set_mode = bochs_set_mode,
	.get_mode = bochs_get_mode,
	.load_buffer = bochs_load_buffer,
	.unload_buffer = bochs_unload_buffer,
	.flush_buffer = bochs_flush_buffer,
	.flush_rect = bochs_flush_rect,
	.pan = bochs_pan,
	.set_palette = bochs_set_palette,
	.describe_custom = bochs_describe_custom,
	.set_custom = bochs_set_custom,
	.read_edid = bochs_read_edid,
	.ram_bytes = bochs_ram_bytes,
};
