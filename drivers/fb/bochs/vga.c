/* The VGA-compatible side of the card: its registers, its palette and the legacy BIOS modes. */
#include "drivers/fb/bochs/bochs.h"

#define PORT_ATTRIBUTE 0x3c0 /* takes an index and then a value */
#define PORT_ATTRIBUTE_READ 0x3c1
#define PORT_MISC 0x3c2
#define PORT_SEQUENCER 0x3c4 /* takes an index; the data port is the next one */
#define PORT_DAC_MASK 0x3c6
#define PORT_DAC_INDEX 0x3c8
#define PORT_DAC_DATA 0x3c9
#define PORT_GRAPHICS 0x3ce	  /* an index and a data port */
#define PORT_CRTC 0x3d4		  /* an index and a data port */
#define PORT_INPUT_STATUS_1 0x3da /* reading it makes PORT_ATTRIBUTE expect an index */

#define GRAPHICS_MODE 0x05
#define CRTC_MAX_SCAN_LINE 0x09
#define CRTC_MAX_SCAN_LINE_FLAGS 0xe0 /* the other bits hold the font height minus one */
#define CRTC_V_SYNC_END 0x11	      /* its top bit write-protects CRTC registers 0 to 7 */
#define ATTRIBUTE_COLOURS 16	      /* registers 0 to 15 map a pixel to a palette entry */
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

/* BIOS mode 0x12, 640x480. VBE modes also start from these values, and override some. */
static const struct vga_registers planar_registers = {
	.misc = 0xe3,
	.sequencer = { 0x03, 0x01, 0x0f, 0x00, 0x06 },
	.crtc = { 0x5f, 0x4f, 0x50, 0x82, 0x54, 0x80, 0x0b, 0x3e, 0x00, 0x40, 0x00, 0x00, 0x00,
		  0x00, 0x00, 0x00, 0xea, 0x0c, 0xdf, 0x28, 0x00, 0xe7, 0x04, 0xe3, 0xff },
	.graphics = { 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x05, 0x0f, 0xff },
	.attribute = { 0x01, 0x00, 0x0f, 0x00, 0x00 },
};

/* BIOS mode 0x13: 320x200 in 256 colours, with every pixel and every line doubled. */
static const struct vga_registers chain4_registers = {
	.misc = 0x63,
	.sequencer = { 0x03, 0x01, 0x0f, 0x00, 0x0e },
	.crtc = { 0x5f, 0x4f, 0x50, 0x82, 0x54, 0x80, 0xbf, 0x1f, 0x00, 0x41, 0x00, 0x00, 0x00,
		  0x00, 0x00, 0x00, 0x9c, 0x0e, 0x8f, 0x28, 0x40, 0x96, 0xb9, 0xa3, 0xff },
	.graphics = { 0x00, 0x00, 0x00, 0x00, 0x00, 0x40, 0x05, 0x0f, 0xff },
	.attribute = { 0x41, 0x00, 0x0f, 0x00, 0x00 },
};

static const struct vga_legacy_mode {
	uint32_t format;
	struct fb_size size;
	const struct vga_registers *registers;
	unsigned int font_height;
} legacy_modes[VGA_MODE_COUNT] = {
	{ FB_FORMAT_VGA_CHAR, { TEXT_COLUMNS, 25 }, &text_registers, 16 },
	{ FB_FORMAT_VGA_CHAR, { TEXT_COLUMNS, 50 }, &text_registers, 8 },
	{ FB_FORMAT_BIT_PLANE, { 640, 480 }, &planar_registers, 0 },
	{ FB_FORMAT_INDEX8, { 320, 200 }, &chain4_registers, 0 },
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

/* This and the next two functions return true if the registers read back as they were written. */
static bool set_register(const struct bochs *card, uint16_t port, uint8_t index, uint8_t value)
{
	vga_write(card, port, index);
	vga_write(card, port + 1, value);
	return vga_read(card, port + 1) == value;
}

static bool set_group(const struct bochs *card, uint16_t port, const uint8_t *values, size_t count)
{
	bool verified = true;

	for (size_t i = 0; i < count; i++)
		verified &= set_register(card, port, i, values[i]);
	return verified;
}

/* Keeps the screen enabled throughout, because QEMU blanks it by clearing video memory. */
static bool set_attributes(const struct bochs *card, const struct vga_registers *registers)
{
	bool verified = true;

	vga_read(card, PORT_INPUT_STATUS_1);
	for (size_t i = 0; i < ATTRIBUTE_COLOURS + sizeof(registers->attribute); i++) {
		uint8_t value =
			i < ATTRIBUTE_COLOURS ? i : registers->attribute[i - ATTRIBUTE_COLOURS];

		vga_write(card, PORT_ATTRIBUTE, i | ATTRIBUTE_SCREEN_ON);
		vga_write(card, PORT_ATTRIBUTE, value);
		verified &= vga_read(card, PORT_ATTRIBUTE_READ) == value;
	}
	return verified;
}

int vga_set_registers(const struct bochs *card, const struct bochs_mode *mode)
{
	struct vga_registers values = mode->legacy ? *mode->legacy->registers : planar_registers;
	bool verified;

	if (mode->font_height)
		values.crtc[CRTC_MAX_SCAN_LINE] =
			(values.crtc[CRTC_MAX_SCAN_LINE] & CRTC_MAX_SCAN_LINE_FLAGS) |
			(mode->font_height - 1);
	vga_write(card, PORT_MISC, values.misc);
	vga_write(card, PORT_DAC_MASK, 0xff);
	verified = set_register(card, PORT_CRTC, CRTC_V_SYNC_END, 0) &&
		   set_group(card, PORT_SEQUENCER, values.sequencer, sizeof(values.sequencer)) &&
		   set_group(card, PORT_CRTC, values.crtc, sizeof(values.crtc)) &&
		   set_group(card, PORT_GRAPHICS, values.graphics, sizeof(values.graphics)) &&
		   set_attributes(card, &values);
	return verified ? 0 : -EIO;
}

void vga_set_palette(const struct bochs *card, const uint32_t *colours)
{
	unsigned int dropped_bits = has_6_bit_palette(&card->mode) ? 2 : 0;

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
	for (const struct vga_legacy_mode *legacy = legacy_modes;
	     legacy < legacy_modes + VGA_MODE_COUNT; legacy++) {
		struct fb_packed_mode packed = fb_packed_mode(legacy->format, legacy->size, 0);
		struct bochs_mode *mode = &card->modes[card->mode_count];

		if (legacy->font_height && !port_text_glyph(' ', legacy->font_height))
			continue;
		card->mode_count++;
		if (legacy->font_height)
			*mode = text_mode(legacy->size);
		else if (legacy->format == FB_FORMAT_BIT_PLANE)
			*mode = vga_planar_mode(legacy->size);
		else
			*mode = vbe_mode(&packed);
		mode->legacy = legacy;
		mode->font_height = legacy->font_height;
	}
}
