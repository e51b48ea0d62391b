/*
 * The driver for the Bochs display adapter, which QEMU offers as VGA, secondary-vga, isa-vga and
 * bochs-display. All four have the Bochs VBE (DISPI) registers, and all but bochs-display are also
 * VGA-compatible. qxl-vga behaves as such a card too; see qxl.c.
 */
#pragma once

#include "drivers/driver.h"
#include "drivers/fb/vbe.h"

#define VGA_PLANES 4
#define VGA_MODE_COUNT 4
#define VBE_FORMAT_COUNT 7

/* Offsets in the MMIO area, which is BAR 2 of a PCI card. */
#define BOCHS_MMIO_EDID 0x000
#define BOCHS_MMIO_VGA 0x400 /* the VGA ports, starting at VGA_FIRST_PORT */
#define BOCHS_MMIO_VBE 0x500
#define BOCHS_MMIO_BYTES 0x600

#define VGA_FIRST_PORT 0x3c0

/* A mode of the card. The first four fields have the layout of struct fb_mode_info. */
struct bochs_mode {
	uint64_t buffer_size;
	uint32_t layer_count, reserved;
	struct fb_layer_info layers[VGA_PLANES];
	const struct vga_legacy_mode *legacy; /* NULL in a VBE mode */
	unsigned int font_height;	      /* 0 unless this is a text mode */
};

/* The 16-colour modes have 6 bits for a component of a colour, as on the original VGA. */
static inline bool has_6_bit_palette(const struct bochs_mode *mode)
{
	return mode->layer_count > 1;
}

struct bochs {
	struct fb_dev dev;
	uint8_t __iomem *mmio; /* NULL if the registers are at I/O ports */
	uint64_t memory_address;
	size_t memory_bytes;
	bool is_vga;

	struct bochs_mode modes[FB_LISTED_MODES(VBE_FORMAT_COUNT) + VGA_MODE_COUNT];
	size_t mode_count;

	ssize_t index; /* the index of `mode`, or a negative errno if no mode is set */
	struct bochs_mode mode;
	struct fb_pan pan;

	/*
	 * These are set while a text or planar mode is loaded. Programs draw in `buffer`, which is
	 * in RAM, and a flush copies it to `planes`, the mapping of video memory.
	 */
	uint8_t *buffer, *planes;
};

static inline uint16_t vbe_read(const struct bochs *card, enum vbe_register index)
{
	if (card->mmio)
		return mmio_read16(card->mmio + BOCHS_MMIO_VBE + index * sizeof(uint16_t));
	return vbe_port_read(index);
}

static inline void vbe_write(const struct bochs *card, enum vbe_register index, uint16_t value)
{
	if (card->mmio)
		mmio_write16(card->mmio + BOCHS_MMIO_VBE + index * sizeof(uint16_t), value);
	else
		vbe_port_write(index, value);
}

/* device.c */
extern const struct fb_dev_ops bochs_ops;

/* probe.c. `fallback` is the size of mode 0 if the card has no usable EDID. */
int bochs_add_card(const char *name, uint64_t memory_address, uint8_t __iomem *mmio,
		   struct fb_size fallback);

/* vbe.c */
int vbe_describe(const struct bochs *card, uint32_t format, struct fb_size size,
		 struct fb_packed_mode *mode);
int vbe_list_modes(struct bochs *card, struct fb_size preferred);
struct bochs_mode vbe_mode(const struct fb_packed_mode *packed);
int vbe_set_mode(const struct bochs *card, const struct bochs_mode *mode);
int vbe_pan(const struct bochs *card, struct fb_pan pan);

/* vga.c */
bool vga_is_present(const struct bochs *card);
void vga_list_modes(struct bochs *card);
struct bochs_mode vga_planar_mode(struct fb_size size);
int vga_set_registers(const struct bochs *card, const struct bochs_mode *mode);
void vga_set_palette(const struct bochs *card, const uint32_t *colours);

/* planes.c */
size_t vga_planes_bytes(const struct bochs_mode *mode);
void vga_load_font(const struct bochs *card);
void vga_copy_to_planes(const struct bochs *card, struct fb_rect area);
