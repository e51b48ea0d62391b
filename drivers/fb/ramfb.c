/*
 * The driver for QEMU's ramfb, a display that scans out a buffer in guest RAM. It is configured
 * through fw_cfg. The driver has only the seven required methods.
 */
#include "drivers/driver.h"

#define DRM_FORMAT_XRGB8888 0x34325258 /* "XR24" */
#define MIN_PIXELS 16		       /* the smallest width and height that QEMU accepts */

/* The contents of the fw_cfg file etc/ramfb. All fields are big-endian. */
struct ramfb_config {
	uint64_t address;
	uint32_t drm_format, flags;
	uint32_t width, height, pitch_bytes;
} __packed;

static const uint32_t formats[] = { FB_FORMAT_BGRA32 };

/* A machine has at most one ramfb device. */
static struct {
	struct fb_dev dev;
	uint16_t config_key;
	struct fb_packed_mode modes[FB_LISTED_MODES(ARRAY_SIZE(formats))];
	size_t mode_count, current;
	void *buffer, *black_page;
} ramfb;

static struct fb_mode_info *ramfb_get_mode_info(struct fb_dev *dev, size_t index)
{
	return index < ramfb.mode_count ? fb_packed_mode_info(&ramfb.modes[index]) : NULL;
}

static int ramfb_put_mode_info(struct fb_dev *dev, size_t index)
{
	return 0;
}

/* Only records the mode. ramfb_load_buffer() sends it to the device, together with the buffer. */
static int ramfb_set_mode(struct fb_dev *dev, size_t index)
{
	ramfb.current = index;
	return 0;
}

static ssize_t ramfb_get_mode(struct fb_dev *dev)
{
	return (ssize_t)ramfb.current;
}

static int set_scanout(const struct fb_layer_info *layer, uint64_t address)
{
	struct ramfb_config config = {
		.address = __builtin_bswap64(address),
		.drm_format = __builtin_bswap32(DRM_FORMAT_XRGB8888),
		.width = __builtin_bswap32(layer->width),
		.height = __builtin_bswap32(layer->height),
		.pitch_bytes = __builtin_bswap32(layer->pitch),
	};

	return fw_cfg_write(ramfb.config_key, &config, sizeof(config));
}

static int ramfb_load_buffer(struct fb_dev *dev, void __phys **base_out)
{
	const struct fb_packed_mode *mode = &ramfb.modes[ramfb.current];
	void *buffer = port_alloc_dma(mode->buffer_size);
	int error;

	if (!buffer)
		return -ENOMEM;
	error = set_scanout(&mode->layer, port_dma_address(buffer));
	if (error) {
		port_free_dma(buffer, mode->buffer_size);
		return error;
	}
	ramfb.buffer = buffer;
	*base_out = phys_pointer(port_dma_address(buffer));
	return 0;
}

/* The device cannot be turned off, so it is pointed at a black page before the buffer is freed. */
static int ramfb_unload_buffer(struct fb_dev *dev, void __phys **base)
{
	struct fb_packed_mode smallest =
		fb_packed_mode(FB_FORMAT_BGRA32, (struct fb_size){ MIN_PIXELS, MIN_PIXELS }, 0);
	int error = set_scanout(&smallest.layer, port_dma_address(ramfb.black_page));

	if (!error)
		port_free_dma(ramfb.buffer, ramfb.modes[ramfb.current].buffer_size);
	return error;
}

static int ramfb_flush_buffer(struct fb_dev *dev)
{
	return 0;
}

static const struct fb_dev_ops ramfb_ops = {
	.get_mode_info = ramfb_get_mode_info,
	.put_mode_info = ramfb_put_mode_info,
	.set_mode = ramfb_set_mode,
	.get_mode = ramfb_get_mode,
	.load_buffer = ramfb_load_buffer,
	.unload_buffer = ramfb_unload_buffer,
	.flush_buffer = ramfb_flush_buffer,
};

static void ramfb_probe(void)
{
	const struct fb_mode_range range = {
		.preferred = FB_FALLBACK_SIZE,
		.least = { 640, 480 },
		.most = { 1920, 1080 },
		.formats = formats,
		.format_count = ARRAY_SIZE(formats),
	};
	int key = fw_cfg_find("etc/ramfb");

	if (key < 0 || firmware_fb_is_kept())
		return;
	ramfb.black_page = port_alloc_dma(PAGE_BYTES);
	if (!ramfb.black_page)
		return;
	ramfb.config_key = key;
	ramfb.mode_count = fb_list_modes(&range, ramfb.modes);
	ramfb.dev = (struct fb_dev){
		.name = "ramfb",
		.ops = &ramfb_ops,
		.shows_stores = true,
		.loads_zeroed = true,
	};
	if (!fb_dev_register(&ramfb.dev))
		firmware_fb_replace();
}
INITCALL(INIT_PLATFORM, ramfb_probe);
