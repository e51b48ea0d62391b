/*
 * The Bochs display adapter, which QEMU has as VGA, secondary-vga, isa-vga and bochs-display. All
 * have the VBE registers; all but the last are VGA cards as well. qxl-vga starts as such a card.
 */
#pragma once

#include "drivers/driver.h"
#include "drivers/fb/vbe.h"

#define VGA_PLANES 4
#define VGA_MODE_COUNT 4
#define VBE_FORMAT_COUNT 7

/* In a PCI card's BAR 2. */
#define BOCHS_MMIO_EDID 0x000
#define BOCHS_MMIO_VGA 0x400 /* the ports from VGA_FIRST_PORT on */
#define BOCHS_MMIO_VBE 0x500
#define BOCHS_MMIO_BYTES 0x600

#define VGA_FIRST_PORT 0x3c0

/* Starts as a struct fb_mode_info. */
struct bochs_mode {
	uint64_t buffer_size;
	uint32_t layer_count, reserved;
	struct fb_layer_info layers[VGA_PLANES];
	const struct vga_setup *legacy; /* NULL in a VBE mode */
	unsigned int font_height;	/* 0 but in a text mode */
};

/* The 16-colour modes have 6 bits for a component of a colour, as on the original VGA. */
static inline bool has_narrow_palette(const struct bochs_mode *mode)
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

	ssize_t index; /* of `mode`, or an errno */
	struct bochs_mode mode;
	struct fb_pan pan;

	/* While a mode with several layers is loaded: what programs draw in, and where it goes. */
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

/* probe.c. `fallback` is the size to prefer without an EDID. */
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
int vga_set_up(const struct bochs *card, const struct bochs_mode *mode);
void vga_set_palette(const struct bochs *card, const uint32_t *colours);

/* planes.c */
size_t vga_planes_bytes(const struct bochs_mode *mode);
void vga_load_font(const struct bochs *card);
void vga_copy_to_planes(const struct bochs *card, struct fb_rect area);
