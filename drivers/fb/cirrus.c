/*
 * The driver for QEMU's cirrus-vga, a Cirrus Logic GD5446. This is a VGA card with extension
 * registers that add a linear, true-colour framebuffer. The driver sets no monitor timings, so it
 * binds only to QEMU's device and leaves a real card to the firmware driver.
 */
#include "drivers/driver.h"

#define MEMORY_BAR 0
#define MMIO_BAR 1
#define MMIO_BYTES 0x20
#define MEMORY_BYTES (4 * MIB) /* the most that the chip can address */

#define PCI_SUBSYSTEM_VENDOR 0x2c
#define QEMU_SUBSYSTEM_VENDOR 0x1af4

/* The VGA ports from 0x3c0 on, as offsets into MMIO_BAR. */
#define ATTRIBUTE 0x00 /* takes an index and then a value */
#define MISC 0x02
#define SEQUENCER 0x04 /* takes an index; the data register is the next one */
#define DAC_MASK 0x06  /* after four reads in a row, the hidden DAC register appears here */
#define DAC_INDEX 0x08
#define GRAPHICS 0x0e	    /* an index and a data register */
#define CRTC 0x14	    /* an index and a data register */
#define INPUT_STATUS_1 0x1a /* reading it makes ATTRIBUTE expect an index */

#define ATTRIBUTE_SCREEN_ON 0x20
#define ATTRIBUTE_PIXEL_PAN 0x13
#define MISC_COLOUR 0xe3
#define HIDDEN_DAC_RGB565 0xc1
#define HIDDEN_DAC_TRUE_COLOUR 0xc5

/* The limits of the mode registers. */
#define WIDTH_STEP 8
#define MAX_HEIGHT 1024
#define PITCH_STEP_BYTES 8
#define MAX_PITCH_BYTES (511 * PITCH_STEP_BYTES)
#define START_STEP_BYTES 4

/* The size of mode 0: the largest standard size that the card supports at 32 bits per pixel. */
#define PREFERRED_SIZE ((struct fb_size){ 800, 600 })

static const uint32_t formats[] = { FB_FORMAT_BGRA32, FB_FORMAT_BGR24, FB_FORMAT_RGB565 };

/* The value of sequencer register 7 (extended mode), indexed by bytes per pixel. */
static const uint8_t extended_modes[] = { [2] = 0x17, [3] = 0x15, [4] = 0x19 };

struct register_value {
	uint8_t group, index, value;
};

/* The register values that all modes share. */
static const struct register_value linear_graphics[] = {
	{ SEQUENCER, 0x06, 0x12 }, /* unlock the extension registers */
	{ SEQUENCER, 0x01, 0x01 }, /* do not halve the pixel clock */
	{ SEQUENCER, 0x02, 0x0f }, /* enable writes to all planes */
	{ SEQUENCER, 0x04, 0x0e }, /* chain-4 addressing */
	{ SEQUENCER, 0x12, 0x00 }, /* no hardware cursor */
	{ SEQUENCER, 0x17, 0x20 }, /* no MMIO registers at the end of video memory */
	{ GRAPHICS, 0x05, 0x40 },  /* packed pixels */
	{ GRAPHICS, 0x06, 0x05 },  /* graphics mode */
	{ GRAPHICS, 0x0b, 0x00 },  /* no extended write modes */
	{ CRTC, 0x11, 0x00 },	   /* unlock CRTC registers 0 to 7 */
	{ CRTC, 0x09, 0x40 },	   /* no double scan; line compare, bit 9 */
	{ CRTC, 0x18, 0xff },	   /* line compare, bits 0 to 7 */
	{ CRTC, 0x17, 0xc3 },	   /* scan lines are consecutive in memory */
	{ CRTC, 0x1a, 0x00 },	   /* not interlaced */
};

struct cirrus {
	struct fb_dev dev;
	uint8_t __iomem *mmio;
	uint64_t memory_address;

	struct fb_packed_mode modes[FB_LISTED_MODES(ARRAY_SIZE(formats))];
	size_t mode_count;

	ssize_t index; /* the current mode's index, or a negative errno if none is set */
	struct fb_layer_info layer;
	struct fb_pan pan;
};

static struct cirrus *card_of(struct fb_dev *dev)
{
	return container_of(dev, struct cirrus, dev);
}

/* This and the next setters return true if the registers read back as they were written. */
static bool write_and_verify(const struct cirrus *card, const struct register_value *settings,
			     size_t count)
{
	bool verified = true;

	for (const struct register_value *setting = settings; setting < settings + count;
	     setting++) {
		uint8_t __iomem *group = card->mmio + setting->group;

		mmio_write8(group, setting->index);
		mmio_write8(group + 1, setting->value);
		verified &= mmio_read8(group + 1) == setting->value;
	}
	return verified;
}

static uint8_t __iomem *hidden_dac(const struct cirrus *card)
{
	mmio_read8(card->mmio + DAC_INDEX); /* restarts the count of DAC_MASK reads */
	for (int i = 0; i < 4; i++)
		mmio_read8(card->mmio + DAC_MASK);
	return card->mmio + DAC_MASK;
}

static bool set_layout(const struct cirrus *card, const struct fb_layer_info *layer)
{
	uint8_t dac =
		layer->format == FB_FORMAT_RGB565 ? HIDDEN_DAC_RGB565 : HIDDEN_DAC_TRUE_COLOUR;
	uint32_t last_line = layer->height - 1;
	const struct register_value settings[] = {
		{ SEQUENCER, 0x07, extended_modes[layer->stride] },
		{ CRTC, 0x01, layer->width / WIDTH_STEP - 1 },
		{ CRTC, 0x12, last_line },
		/* The overflow register: bits 8 and 9 of last_line, and bit 8 of line compare. */
		{ CRTC, 0x07, (last_line >> 8 & 1) << 1 | (last_line >> 9 & 1) << 6 | 0x10 },
	};

	mmio_write8(hidden_dac(card), dac);
	return mmio_read8(hidden_dac(card)) == dac &&
	       write_and_verify(card, settings, ARRAY_SIZE(settings));
}

static bool set_pan(const struct cirrus *card, const struct fb_layer_info *layer, struct fb_pan pan)
{
	uint32_t start = (pan.y * pan.pitch_bytes + pan.x * layer->stride) / START_STEP_BYTES;
	uint32_t pitch = pan.pitch_bytes / PITCH_STEP_BYTES;
	const struct register_value settings[] = {
		{ CRTC, 0x13, pitch },
		{ CRTC, 0x0d, start },
		{ CRTC, 0x0c, start >> 8 },
		/*
		 * Bits 16 to 18 of the start address, bit 8 of the pitch, and no wrap at 256 KiB.
		 */
		{ CRTC, 0x1b, (start >> 16 & 1) | 0x02 | (start >> 17 & 3) << 2 | pitch >> 8 << 4 },
		{ CRTC, 0x1d, start >> 19 << 7 },
	};

	return write_and_verify(card, settings, ARRAY_SIZE(settings));
}

/* Keeps the screen enabled throughout, because QEMU 7.2 blanks it by clearing video memory. */
static bool program_mode(const struct cirrus *card, const struct fb_layer_info *layer,
			 struct fb_pan pan)
{
	mmio_write8(card->mmio + MISC, MISC_COLOUR);
	mmio_read8(card->mmio + INPUT_STATUS_1);
	mmio_write8(card->mmio + ATTRIBUTE, ATTRIBUTE_PIXEL_PAN | ATTRIBUTE_SCREEN_ON);
	mmio_write8(card->mmio + ATTRIBUTE, 0);
	return write_and_verify(card, linear_graphics, ARRAY_SIZE(linear_graphics)) &&
	       set_layout(card, layer) && set_pan(card, layer, pan);
}

static int enter_mode(struct cirrus *card, const struct fb_packed_mode *mode, size_t index)
{
	struct fb_pan pan = { .pitch_bytes = mode->layer.pitch };

	if (!program_mode(card, &mode->layer, pan)) {
		if (card->index >= 0 && !program_mode(card, &card->layer, card->pan))
			card->index = -EIO;
		return -EIO;
	}
	card->layer = mode->layer;
	card->pan = pan;
	card->index = (ssize_t)index;
	return 0;
}

static struct fb_mode_info *cirrus_get_mode_info(struct fb_dev *dev, size_t index)
{
	struct cirrus *card = card_of(dev);

	return index < card->mode_count ? fb_packed_mode_info(&card->modes[index]) : NULL;
}

static int cirrus_put_mode_info(struct fb_dev *dev, size_t index)
{
	return 0;
}

static int cirrus_set_mode(struct fb_dev *dev, size_t index)
{
	return enter_mode(card_of(dev), &card_of(dev)->modes[index], index);
}

static ssize_t cirrus_get_mode(struct fb_dev *dev)
{
	return card_of(dev)->index;
}

static struct fb_size largest_size(uint32_t format)
{
	return (struct fb_size){ MAX_PITCH_BYTES / (fb_format_bits(format) / 8), MAX_HEIGHT };
}

/* Video memory needs no check: the largest mode that the registers allow fits in it. */
static int cirrus_describe_custom(struct fb_dev *dev, uint32_t format, struct fb_size size,
				  struct fb_packed_mode *mode)
{
	bool known = false;

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		known |= formats[i] == format;
	size.width = ROUND_UP(size.width, WIDTH_STEP);
	if (!known || size.width > largest_size(format).width || size.height > MAX_HEIGHT)
		return -EINVAL;
	*mode = fb_packed_mode(format, size, 0);
	return 0;
}

static int cirrus_set_custom(struct fb_dev *dev, const struct fb_packed_mode *mode)
{
	return enter_mode(card_of(dev), mode, card_of(dev)->mode_count);
}

static int cirrus_load_buffer(struct fb_dev *dev, void __phys **base_out)
{
	*base_out = phys_pointer(card_of(dev)->memory_address);
	return 0;
}

static int cirrus_unload_buffer(struct fb_dev *dev, void __phys **base)
{
	return 0;
}

static int cirrus_flush_buffer(struct fb_dev *dev)
{
	memory_fence();
	return 0;
}

static int cirrus_pan(struct fb_dev *dev, struct fb_pan pan)
{
	struct cirrus *card = card_of(dev);

	if (pan.x * card->layer.stride % START_STEP_BYTES || pan.pitch_bytes % PITCH_STEP_BYTES ||
	    pan.pitch_bytes > MAX_PITCH_BYTES)
		return -EINVAL;
	if (!set_pan(card, &card->layer, pan)) {
		set_pan(card, &card->layer, card->pan);
		return -EIO;
	}
	card->pan = pan;
	return 0;
}

/* There is no set_palette method and no 8-bit mode, as the DAC has only 6 bits per component. */
static const struct fb_dev_ops cirrus_ops = {
	.get_mode_info = cirrus_get_mode_info,
	.put_mode_info = cirrus_put_mode_info,
	.set_mode = cirrus_set_mode,
	.get_mode = cirrus_get_mode,
	.load_buffer = cirrus_load_buffer,
	.unload_buffer = cirrus_unload_buffer,
	.flush_buffer = cirrus_flush_buffer,
	.pan = cirrus_pan,
	.describe_custom = cirrus_describe_custom,
	.set_custom = cirrus_set_custom,
};

static int start_card(struct cirrus *card, const struct pci_device *pci)
{
	if (!card->memory_address || !card->mmio)
		return -ENXIO;
	pci_enable(pci, PCI_ENABLE_MEMORY);
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		struct fb_mode_range range = {
			.preferred = PREFERRED_SIZE,
			.most = largest_size(formats[i]),
			.width_step = WIDTH_STEP,
			.formats = &formats[i],
			.format_count = 1,
		};

		card->mode_count += fb_list_modes(&range, card->modes + card->mode_count);
	}
	return fb_dev_register(&card->dev);
}

static int probe(const struct pci_device *pci)
{
	struct cirrus *card;
	int error;

	if (pci_read16(pci, PCI_SUBSYSTEM_VENDOR) != QEMU_SUBSYSTEM_VENDOR)
		return -ENODEV;
	card = port_alloc(sizeof(*card));
	if (!card)
		return -ENOMEM;
	card->dev = (struct fb_dev){
		.name = "cirrus",
		.ops = &cirrus_ops,
		.shows_stores = true,
		.room_bytes = MEMORY_BYTES,
	};
	card->memory_address = pci_bar_address(pci, MEMORY_BAR);
	card->mmio = pci_map(pci, MMIO_BAR, 0, MMIO_BYTES);
	card->index = -ENODATA;
	error = start_card(card, pci);
	if (error) {
		port_unmap_registers(card->mmio);
		port_free(card);
	}
	return error;
}

PCI_DRIVER(cirrus_driver) = {
	.name = "cirrus",
	.vendor_id = 0x1013,
	.device_id = 0x00b8,
	.probe = probe,
};
