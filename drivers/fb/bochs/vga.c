/* The card as a VGA: its registers and palette, and the modes of the original. */
#include "drivers/fb/bochs/bochs.h"

#define PORT_ATTRIBUTE 0x3c0 /* an index, then a value */
#define PORT_ATTRIBUTE_READ 0x3c1
#define PORT_MISC 0x3c2
#define PORT_SEQUENCER 0x3c4 /* an index; the value is at the next port */
#define PORT_DAC_MASK 0x3c6
#define PORT_DAC_INDEX 0x3c8
#define PORT_DAC_DATA 0x3c9
#define PORT_GRAPHICS 0x3ce /* as the sequencer */
#define PORT_CRTC 0x3d4	    /* likewise */
#define PORT_STATUS 0x3da   /* reading it makes PORT_ATTRIBUTE expect an index */

#define GRAPHICS_MODE 0x05
#define CRTC_ROW_HEIGHT 0x09
#define CRTC_ROW_HEIGHT_KEPT 0xe0 /* the other bits are a character's lines, less one */
#define CRTC_PROTECT 0x11	  /* whose top bit locks the first eight */
#define ATTRIBUTE_COLOURS 16	  /* its first registers map a pixel to a palette entry */
#define ATTRIBUTE_SCREEN_ON 0x20

#define TEXT_COLUMNS 80
#define TEXT_CELL_BYTES 2

/* The values of each group of registers, from index 0. */
struct vga_registers {
	uint8_t misc;
	uint8_t sequencer[5], crtc[25], graphics[9];
	uint8_t attribute[5]; /* from index ATTRIBUTE_COLOURS */
};

/* BIOS mode 3, 720x400, with no cursor, and bright backgrounds in place of blinking. */
static const struct vga_registers text_registers = {
	.misc = 0x67,
	.sequencer = { 0x03, 0x00, 0x03, 0x00, 0x02 },
	.crtc = { 0x5f, 0x4f, 0x50, 0x82, 0x55, 0x81, 0xbf, 0x1f, 0x00, 0x4f, 0x20, 0x00, 0x00,
		  0x00, 0x00, 0x00, 0x9c, 0x0e, 0x8f, 0x28, 0x1f, 0x96, 0xb9, 0xa3, 0xff },
	.graphics = { 0x00, 0x00, 0x00, 0x00, 0x00, 0x10, 0x0e, 0x0f, 0xff },
	.attribute = { 0x04, 0x00, 0x0f, 0x08, 0x00 },
};

/* BIOS mode 0x12, 640x480. VBE modes stand on it too, and override what they need to. */
static const struct vga_registers planar_registers = {
	.misc = 0xe3,
	.sequencer = { 0x03, 0x01, 0x0f, 0x00, 0x06 },
	.crtc = { 0x5f, 0x4f, 0x50, 0x82, 0x54, 0x80, 0x0b, 0x3e, 0x00, 0x40, 0x00, 0x00, 0x00,
		  0x00, 0x00, 0x00, 0xea, 0x0c, 0xdf, 0x28, 0x00, 0xe7, 0x04, 0xe3, 0xff },
	.graphics = { 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x05, 0x0f, 0xff },
	.attribute = { 0x01, 0x00, 0x0f, 0x00, 0x00 },
};

/* BIOS mode 0x13: 320x200, each pixel sent twice and each line too. */
static const struct vga_registers chained_registers = {
	.misc = 0x63,
	.sequencer = { 0x03, 0x01, 0x0f, 0x00, 0x0e },
	.crtc = { 0x5f, 0x4f, 0x50, 0x82, 0x54, 0x80, 0xbf, 0x1f, 0x00, 0x41, 0x00, 0x00, 0x00,
		  0x00, 0x00, 0x00, 0x9c, 0x0e, 0x8f, 0x28, 0x40, 0x96, 0xb9, 0xa3, 0xff },
	.graphics = { 0x00, 0x00, 0x00, 0x00, 0x00, 0x40, 0x05, 0x0f, 0xff },
	.attribute = { 0x41, 0x00, 0x0f, 0x00, 0x00 },
};

static const struct vga_setup {
	uint32_t format;
	struct fb_size size;
	const struct vga_registers *registers;
	unsigned int font_height;
} setups[VGA_MODE_COUNT] = {
	{ FB_FORMAT_VGA_CHAR, { TEXT_COLUMNS, 25 }, &text_registers, 16 },
	{ FB_FORMAT_VGA_CHAR, { TEXT_COLUMNS, 50 }, &text_registers, 8 },
	{ FB_FORMAT_BIT_PLANE, { 640, 480 }, &planar_registers, 0 },
	{ FB_FORMAT_INDEX8, { 320, 200 }, &chained_registers, 0 },
};

static uint8_t vga_read(const struct bochs *card, uint16_t port)
{
	return card->mmio ? mmio_read8(card->mmio + BOCHS_MMIO_VGA + (port - VGA_FIRST_PORT))
			  : io_read8(port);
}

static void vga_write(const struct bochs *card, uint16_t port, uint8_t value)
{
	if (card->mmio)
		mmio_write8(card->mmio + BOCHS_MMIO_VGA + (port - VGA_FIRST_PORT), value);
	else
		io_write8(port, value);
}

bool vga_is_present(const struct bochs *card)
{
	vga_write(card, PORT_GRAPHICS, GRAPHICS_MODE);
	return vga_read(card, PORT_GRAPHICS) == GRAPHICS_MODE;
}

/* The setters say whether the values stayed. */
static bool set_register(const struct bochs *card, uint16_t port, uint8_t index, uint8_t value)
{
	vga_write(card, port, index);
	vga_write(card, port + 1, value);
	return vga_read(card, port + 1) == value;
}

static bool set_group(const struct bochs *card, uint16_t port, const uint8_t *values, size_t count)
{
	bool stayed = true;

	for (size_t i = 0; i < count; i++)
		stayed &= set_register(card, port, i, values[i]);
	return stayed;
}

/* The screen is to stay on: QEMU blanks it by clearing the memory that it shows. */
static bool set_attributes(const struct bochs *card, const struct vga_registers *registers)
{
	bool stayed = true;

	vga_read(card, PORT_STATUS);
	for (size_t i = 0; i < ATTRIBUTE_COLOURS + sizeof(registers->attribute); i++) {
		uint8_t value =
			i < ATTRIBUTE_COLOURS ? i : registers->attribute[i - ATTRIBUTE_COLOURS];

		vga_write(card, PORT_ATTRIBUTE, i | ATTRIBUTE_SCREEN_ON);
		vga_write(card, PORT_ATTRIBUTE, value);
		stayed &= vga_read(card, PORT_ATTRIBUTE_READ) == value;
	}
	return stayed;
}

int vga_set_up(const struct bochs *card, const struct bochs_mode *mode)
{
	struct vga_registers values = mode->legacy ? *mode->legacy->registers : planar_registers;
	bool stayed;

	if (mode->font_height)
		values.crtc[CRTC_ROW_HEIGHT] =
			(values.crtc[CRTC_ROW_HEIGHT] & CRTC_ROW_HEIGHT_KEPT) |
			(mode->font_height - 1);
	vga_write(card, PORT_MISC, values.misc);
	vga_write(card, PORT_DAC_MASK, 0xff);
	stayed = set_register(card, PORT_CRTC, CRTC_PROTECT, 0) &&
		 set_group(card, PORT_SEQUENCER, values.sequencer, sizeof(values.sequencer)) &&
		 set_group(card, PORT_CRTC, values.crtc, sizeof(values.crtc)) &&
		 set_group(card, PORT_GRAPHICS, values.graphics, sizeof(values.graphics)) &&
		 set_attributes(card, &values);
	return stayed ? 0 : -EIO;
}

void vga_set_palette(const struct bochs *card, const uint32_t *colours)
{
	unsigned int dropped_bits = has_narrow_palette(&card->mode) ? 2 : 0;

	vga_write(card, PORT_DAC_INDEX, 0);
	for (size_t i = 0; i < FB_PALETTE_SIZE; i++)
		for (int shift = 16; shift >= 0; shift -= 8)
			vga_write(card, PORT_DAC_DATA,
				  (colours[i] >> shift & 0xff) >> dropped_bits);
}

struct bochs_mode vga_planar_mode(struct fb_size size)
{
	size_t pitch_bytes = size.width / 8, plane_bytes = pitch_bytes * size.height;
	struct bochs_mode mode = { .buffer_size = VGA_PLANES * plane_bytes,
				   .layer_count = VGA_PLANES };

	for (size_t i = 0; i < VGA_PLANES; i++)
		mode.layers[i] = (struct fb_layer_info){
			.format = FB_FORMAT_BIT_PLANE,
			.order = FB_ORDER_ROW_MAJOR,
			.width = size.width,
			.height = size.height,
			.offset = i * plane_bytes,
			.pitch = pitch_bytes,
		};
	return mode;
}

static struct bochs_mode text_mode(struct fb_size size)
{
	struct fb_packed_mode cells =
		fb_packed_mode(FB_FORMAT_VGA_CHAR, size, (size_t)size.width * TEXT_CELL_BYTES);
	struct bochs_mode mode = vbe_mode(&cells);

	mode.layer_count = 2;
	mode.layers[0].stride = TEXT_CELL_BYTES;
	mode.layers[1] = mode.layers[0];
	mode.layers[1].format = FB_FORMAT_VGA_ATTR;
	mode.layers[1].offset = 1;
	return mode;
}

void vga_list_modes(struct bochs *card)
{
	for (const struct vga_setup *setup = setups; setup < setups + VGA_MODE_COUNT; setup++) {
		struct fb_packed_mode packed = fb_packed_mode(setup->format, setup->size, 0);
		struct bochs_mode *mode = &card->modes[card->mode_count];

		if (setup->font_height && !port_text_glyph(' ', setup->font_height))
			continue;
		card->mode_count++;
		if (setup->font_height)
			*mode = text_mode(setup->size);
		else if (setup->format == FB_FORMAT_BIT_PLANE)
			*mode = vga_planar_mode(setup->size);
		else
			*mode = vbe_mode(&packed);
		mode->legacy = setup;
		mode->font_height = setup->font_height;
	}
}
