/*
 * The driver for the framebuffer that UEFI's GOP or the VESA BIOS set up, like Linux's efifb and
 * vesafb. It offers that one mode on any card without a native driver. Normally programs map the
 * framebuffer itself. If its pixel layout is no FB_FORMAT_, or its address is not page-aligned,
 * they get a BGRA32 shadow buffer instead, which each flush converts.
 */
#include "drivers/driver.h"
#include "kernel/pixel/image.h"

static const uint32_t direct_formats[] = {
	FB_FORMAT_BGRA32, FB_FORMAT_RGBA32, FB_FORMAT_GRBA32, FB_FORMAT_GBRA32,	  FB_FORMAT_RBGA32,
	FB_FORMAT_BRGA32, FB_FORMAT_BGR24,  FB_FORMAT_RGB565, FB_FORMAT_XRGB1555,
};

struct firmware_fb {
	struct fb_dev dev;
	struct fb_packed_mode mode;
	struct pixel_image screen;
	void *shadow; /* the shadow buffer, if one is needed and loaded */
	uint32_t scratch[PIXEL_SPARE_PIXELS];
};

static struct firmware_fb *firmware_of(struct fb_dev *dev)
{
	return container_of(dev, struct firmware_fb, dev);
}

static uint64_t framebuffer_address(void)
{
	const struct boot_framebuffer *given = port_firmware_framebuffer();

	return given ? given->address : 0;
}

static struct fb_mode_info *get_mode_info(struct fb_dev *dev, size_t index)
{
	return index == 0 ? fb_packed_mode_info(&firmware_of(dev)->mode) : NULL;
}

static int nothing_to_do(struct fb_dev *dev, size_t index)
{
	return 0;
}

static ssize_t get_mode(struct fb_dev *dev)
{
	return 0;
}

static int load_direct(struct fb_dev *dev, void __phys **base_out)
{
	*base_out = phys_pointer(framebuffer_address());
	return 0;
}

static int unload_direct(struct fb_dev *dev, void __phys **base)
{
	return 0;
}

static int flush_direct(struct fb_dev *dev)
{
	memory_fence();
	return 0;
}

static const struct fb_dev_ops direct_ops = {
	.get_mode_info = get_mode_info,
	.put_mode_info = nothing_to_do,
	.set_mode = nothing_to_do,
	.get_mode = get_mode,
	.load_buffer = load_direct,
	.unload_buffer = unload_direct,
	.flush_buffer = flush_direct,
};

static int unload_converted(struct fb_dev *dev, void __phys **base)
{
	struct firmware_fb *fb = firmware_of(dev);

	port_unmap_buffer(fb->screen.planes[0].base);
	port_free_dma(fb->shadow, fb->mode.buffer_size);
	return 0;
}

static int load_converted(struct fb_dev *dev, void __phys **base_out)
{
	struct firmware_fb *fb = firmware_of(dev);
	struct pixel_plane *screen = &fb->screen.planes[0];
	uint64_t address = framebuffer_address();

	fb->shadow = port_alloc_dma(fb->mode.buffer_size);
	if (!fb->shadow)
		return -ENOMEM;
	screen->base =
		port_map_buffer(phys_pointer(address), screen->pitch_bytes * fb->screen.height);
	if (!screen->base) {
		port_free_dma(fb->shadow, fb->mode.buffer_size);
		return -ENOMEM;
	}
	*base_out = phys_pointer(port_dma_address(fb->shadow));
	return 0;
}

static int convert_rect(struct fb_dev *dev, struct fb_rect area)
{
	struct firmware_fb *fb = firmware_of(dev);
	struct pixel_image buffer;

	pixel_image_init(&buffer, &pixel_xrgb8888, fb->screen.width, fb->screen.height, fb->shadow);
	for (struct fb_rect row = { area.x, area.y, area.width, 1 }; row.y < area.y + area.height;
	     row.y++) {
		port_pause();
		port_claim_vectors();
		pixel_convert_using(fb->scratch, &fb->screen, row.x, row.y, &buffer, row,
				    PIXEL_UPRIGHT);
	}
	memory_fence();
	return 0;
}

static int convert_all(struct fb_dev *dev)
{
	const struct pixel_image *screen = &firmware_of(dev)->screen;

	return convert_rect(dev, (struct fb_rect){ 0, 0, screen->width, screen->height });
}

static const struct fb_dev_ops converted_ops = {
	.get_mode_info = get_mode_info,
	.put_mode_info = nothing_to_do,
	.set_mode = nothing_to_do,
	.get_mode = get_mode,
	.load_buffer = load_converted,
	.unload_buffer = unload_converted,
	.flush_buffer = convert_all,
	.flush_rect = convert_rect,
};

/* Fills in `screen` from the boot loader's description. Returns false if that is invalid. */
static bool describe_screen(struct pixel_image *screen, const struct boot_framebuffer *given)
{
	uint32_t pixel_bytes = DIV_ROUND_UP((uint64_t)given->bits_per_pixel, 8);

	screen->format = (struct pixel_format)PIXEL_FORMAT_RGB(
		pixel_bytes * 8, given->red.offset, given->red.length, given->green.offset,
		given->green.length, given->blue.offset, given->blue.length, 0, 0, );
	screen->width = given->width;
	screen->height = given->height;
	screen->planes[0].pitch_bytes = given->pitch_bytes;
	return pixel_bytes <= sizeof(uint32_t) && pixel_format_valid(&screen->format) &&
	       given->pitch_bytes >= (uint64_t)given->width * pixel_bytes;
}

/* Returns the FB_FORMAT_ that has this pixel layout, or 0 if there is none. */
static uint32_t direct_format(const struct pixel_format *layout)
{
	for (size_t i = 0; i < ARRAY_SIZE(direct_formats); i++) {
		struct pixel_format candidate;

		pixel_format_of_layer(direct_formats[i], &candidate);
		if (pixel_format_equal(&candidate, layout))
			return direct_formats[i];
	}
	return 0;
}

static int register_framebuffer(void)
{
	static struct firmware_fb fb;
	const struct boot_framebuffer *given = port_firmware_framebuffer();
	struct fb_size size = { given->width, given->height };
	uint32_t format;

	if (!describe_screen(&fb.screen, given)) {
		port_log("firmware: cannot use a framebuffer of %ux%u, %u bits, pitch %u",
			 size.width, size.height, given->bits_per_pixel, given->pitch_bytes);
		return -EINVAL;
	}
	format = direct_format(&fb.screen.format);
	if (format && given->address % PAGE_BYTES == 0) {
		fb.mode = fb_packed_mode(format, size, given->pitch_bytes);
		fb.dev = (struct fb_dev){ .name = "firmware",
					  .ops = &direct_ops,
					  .shows_stores = true };
	} else {
		fb.mode = fb_packed_mode(FB_FORMAT_BGRA32, size, 0);
		fb.dev = (struct fb_dev){ .name = "firmware",
					  .ops = &converted_ops,
					  .loads_zeroed = true };
	}
	return fb_dev_register(&fb.dev);
}

/* A framebuffer on a PCI card is registered when that card is probed, which keeps PCI order. */
static int probe_card(const struct pci_device *pci)
{
	uint64_t address = framebuffer_address();

	if (!address || pci->class != PCI_CLASS_DISPLAY || !pci_decodes(pci, address))
		return -ENODEV;
	return register_framebuffer();
}

PCI_DRIVER(firmware_driver) = { .name = "firmware", .probe = probe_card };

/* Any other framebuffer is registered after all other displays. */
static void probe_elsewhere(void)
{
	uint64_t address = framebuffer_address();

	if (address && !firmware_fb_replaced && !pci_driven_card_decodes(address))
		register_framebuffer();
}
INITCALL(INIT_FALLBACK, probe_elsewhere);
