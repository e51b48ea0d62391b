/* The strict fake driver's methods. Each first checks what the core has promised it. */
#include "tests/unit/support/fake_driver.h"

#include <stdlib.h>

#include "kernel/pixel/format.h"

enum need {
	ANY_TIME,
	LOADED,
	UNLOADED
};

static const struct {
	const char *name;
	enum need need;
} methods[FAKE_METHOD_COUNT] = {
	[FAKE_GET_MODE_INFO] = { "get_mode_info", ANY_TIME },
	[FAKE_PUT_MODE_INFO] = { "put_mode_info", ANY_TIME },
	[FAKE_SET_MODE] = { "set_mode", UNLOADED },
	[FAKE_GET_MODE] = { "get_mode", ANY_TIME },
	[FAKE_LOAD_BUFFER] = { "load_buffer", UNLOADED },
	[FAKE_UNLOAD_BUFFER] = { "unload_buffer", LOADED },
	[FAKE_FLUSH_BUFFER] = { "flush_buffer", LOADED },
	[FAKE_FLUSH_RECT] = { "flush_rect", LOADED },
	[FAKE_PAN] = { "pan", LOADED },
	[FAKE_SET_PALETTE] = { "set_palette", LOADED },
	[FAKE_BLANK] = { "blank", LOADED },
	[FAKE_WAIT_VSYNC] = { "wait_vsync", LOADED },
	[FAKE_DESCRIBE_CUSTOM] = { "describe_custom", ANY_TIME },
	[FAKE_SET_CUSTOM] = { "set_custom", UNLOADED },
	[FAKE_READ_EDID] = { "read_edid", ANY_TIME },
	[FAKE_PREFERRED_SIZE] = { "preferred_size", ANY_TIME },
	[FAKE_SET_SCANOUT] = { "set_scanout", LOADED },
};

const char *fake_method_name(enum fake_method method)
{
	return methods[method].name;
}

static struct fake *fake_of(struct fb_dev *dev)
{
	return container_of(dev, struct fake, dev);
}

/* The start of every method. True if this call is to fail. */
static bool fails(struct fake *fake, enum fake_method method)
{
	enum need need = methods[method].need;

	HOST_REQUIRE(!fake->busy, "%s during another method", methods[method].name);
	HOST_REQUIRE(need == ANY_TIME || (need == LOADED) == (fake->buffer != NULL), "%s while %s",
		     methods[method].name, fake->buffer ? "loaded" : "unloaded");
	HOST_REQUIRE(!fake->scanout ||
			     host_pages_are_live(
				     (void *)ROUND_DOWN((uintptr_t)fake->scanout, PAGE_BYTES),
				     fake->mode->buffer_size),
		     "the memory that is scanned out was freed, or is too short");
	fake->busy = true;
	host_may_sleep();
	fake->busy = false;
	fake->calls[method]++;
	if (!(fake->fail_nth_call && --fake->fail_nth_call == 0) && !(fake->failing & BIT(method)))
		return false;
	fake->last_failed = method;
	if (fake->stays_broken)
		fake->failing = BIT(FAKE_METHOD_COUNT) - 1;
	return true;
}

static void *rubbish(size_t bytes)
{
	void *memory = NULL;

	HOST_REQUIRE(posix_memalign(&memory, PAGE_BYTES, bytes) == 0, "the host is out of memory");
	return memset(memory, FAKE_RUBBISH, bytes);
}

static struct fb_mode_info *get_mode_info(struct fb_dev *dev, size_t index)
{
	struct fake *fake = fake_of(dev);

	if (fails(fake, FAKE_GET_MODE_INFO) || index >= fake->mode_count)
		return NULL;
	fake->modes_held++;
	if (fake->holds[index]++ == 0) {
		fake->held[index] = fake_describe(&fake->config.modes[index]);
		if (fake->config.spoil)
			fake->config.spoil(fake->held[index], index);
	}
	return fake->held[index];
}

/* The mode counts as put even if this fails: there is one put for each get. */
static int put_mode_info(struct fb_dev *dev, size_t index)
{
	struct fake *fake = fake_of(dev);

	HOST_REQUIRE(index < fake->mode_count && fake->holds[index], "mode %zu is put, not held",
		     index);
	fake->modes_held--;
	if (--fake->holds[index] == 0)
		free(fake->held[index]);
	return fails(fake, FAKE_PUT_MODE_INFO) ? -EIO : 0;
}

static void enter_mode(struct fake *fake, size_t index, const struct fake_mode *mode)
{
	free(fake->mode);
	free(fake->screen);
	fake->index = (ssize_t)index;
	fake->mode = fake_describe(mode);
	fake->width = mode->width;
	fake->height = mode->height;
	fake->screen = rubbish(sizeof(*fake->screen) * mode->width * mode->height);
	fake->pan = (struct fb_pan){ 0 };
	fake->blanked = false;
	fake->fresh = true;
	if (fake->ops.set_palette)
		memset(fake->palette, FAKE_RUBBISH, sizeof(fake->palette));
}

static int set_mode(struct fb_dev *dev, size_t index)
{
	struct fake *fake = fake_of(dev);

	HOST_REQUIRE(index < fake->mode_count, "set_mode of mode %zu, which does not exist", index);
	if (fails(fake, FAKE_SET_MODE))
		return -EIO;
	enter_mode(fake, index, &fake->config.modes[index]);
	return 0;
}

static ssize_t get_mode(struct fb_dev *dev)
{
	return fails(fake_of(dev), FAKE_GET_MODE) ? -EIO : fake_of(dev)->index;
}

static size_t buffer_bytes(const struct fake *fake)
{
	return MAX(fake->mode->buffer_size, fake->dev.room_bytes + fake->loaded_room_bytes);
}

static int load(struct fb_dev *dev, size_t room_bytes, void __phys **base_out)
{
	struct fake *fake = fake_of(dev);

	HOST_REQUIRE(fake->mode, "load_buffer with no mode set");
	if (fails(fake, FAKE_LOAD_BUFFER))
		return -EIO;
	if (room_bytes && (fake->declining & BIT(FAKE_LOAD_BUFFER)))
		return -ENOMEM;
	fake->loaded_room_bytes = room_bytes;
	fake->buffer = fake->config.in_ram ? port_alloc_pages(buffer_bytes(fake))
					   : rubbish(buffer_bytes(fake));
	if (!fake->buffer)
		return -ENOMEM;
	memset(fake->buffer, FAKE_RUBBISH, buffer_bytes(fake));
	if (fake->fresh && dev->loads_zeroed)
		memset(fake->buffer, 0, fake->mode->buffer_size);
	fake->fresh = false;
	*base_out = phys_pointer((uintptr_t)fake->buffer);
	return 0;
}

static int load_buffer(struct fb_dev *dev, void __phys **base_out)
{
	return load(dev, 0, base_out);
}

static int load_room(struct fb_dev *dev, size_t room_bytes, void __phys **base_out)
{
	HOST_REQUIRE(room_bytes % PAGE_BYTES == 0 && room_bytes > fake_of(dev)->mode->buffer_size,
		     "load_room of %zu bytes", room_bytes);
	return load(dev, room_bytes, base_out);
}

static int unload_buffer(struct fb_dev *dev, void __phys **base)
{
	struct fake *fake = fake_of(dev);

	if (fails(fake, FAKE_UNLOAD_BUFFER))
		return -EIO;
	HOST_REQUIRE(phys_address(*base) == (uintptr_t)fake->buffer,
		     "unload_buffer of another base");
	HOST_REQUIRE(!host_is_reachable(fake->buffer),
		     "unload_buffer while a program can reach it");
	(fake->config.in_ram ? port_free_pages : free)(fake->buffer);
	fake->buffer = NULL;
	fake->scanout = NULL;
	return 0;
}

static int flush(struct fake *fake, struct fb_rect area)
{
	if (!fake->dev.shows_stores)
		fake_scan_out(fake, area);
	fake->flushed_pixels += (uint64_t)area.width * area.height;
	return 0;
}

static int flush_buffer(struct fb_dev *dev)
{
	struct fake *fake = fake_of(dev);

	if (fails(fake, FAKE_FLUSH_BUFFER))
		return -EIO;
	return flush(fake, (struct fb_rect){ 0, 0, fake->width, fake->height });
}

static int flush_rect(struct fb_dev *dev, struct fb_rect area)
{
	struct fake *fake = fake_of(dev);

	HOST_REQUIRE(area.width && area.height && range_fits(area.x, area.width, fake->width) &&
			     range_fits(area.y, area.height, fake->height),
		     "flush_rect of %ux%u at (%u, %u) in %ux%u", area.width, area.height, area.x,
		     area.y, fake->width, fake->height);
	return fails(fake, FAKE_FLUSH_RECT) ? -EIO : flush(fake, area);
}

static int pan(struct fb_dev *dev, struct fb_pan to)
{
	struct fake *fake = fake_of(dev);

	if (fails(fake, FAKE_PAN))
		return -EIO;
	const struct fb_layer_info *layer = fake->mode->layer_infos;
	uint64_t line_end = ((uint64_t)to.x + fake->width) * layer->stride;
	uint64_t last_line = ((uint64_t)to.y + fake->height - 1) * to.pitch_bytes;

	HOST_REQUIRE(fake->mode->layer_count == 1 && layer->stride &&
			     layer->order == FB_ORDER_ROW_MAJOR,
		     "pan in a mode that is not packed");
	HOST_REQUIRE(line_end <= to.pitch_bytes &&
			     layer->offset + last_line + line_end <= buffer_bytes(fake),
		     "pan to (%u, %u) at pitch %u leaves the room", to.x, to.y, to.pitch_bytes);
	HOST_REQUIRE(!fake->config.loads_room || (!to.x && to.pitch_bytes == layer->pitch),
		     "pan sideways or at another pitch in room that was loaded");
	if ((fake->declining & BIT(FAKE_PAN)) && (to.x || to.pitch_bytes != layer->pitch))
		return -EINVAL;
	HOST_REQUIRE(!fake->scanout, "pan after set_scanout");
	fake->pan = to;
	return 0;
}

static int set_scanout(struct fb_dev *dev, const void *memory)
{
	struct fake *fake = fake_of(dev);

	if (fails(fake, FAKE_SET_SCANOUT))
		return -EIO;
	const struct fb_layer_info *layer = fake->mode->layer_infos;

	HOST_REQUIRE(fake->mode->layer_count == 1 && layer->stride && !fake->pan.x &&
			     !fake->pan.y &&
			     (!fake->pan.pitch_bytes || fake->pan.pitch_bytes == layer->pitch),
		     "set_scanout in a mode that is panned or not packed");
	if (memory && (fake->declining & BIT(FAKE_SET_SCANOUT)))
		return -EINVAL;
	fake->scanout = memory;
	return 0;
}

static int set_palette(struct fb_dev *dev, const uint32_t *colours)
{
	struct fake *fake = fake_of(dev);

	if (fails(fake, FAKE_SET_PALETTE))
		return -EIO;
	uint32_t format = fake->mode->layer_infos[0].format;

	HOST_REQUIRE(format == FB_FORMAT_INDEX8 || format == FB_FORMAT_BIT_PLANE,
		     "set_palette in format %u", format);
	memcpy(fake->palette, colours, sizeof(fake->palette));
	return 0;
}

static int blank(struct fb_dev *dev, bool black)
{
	if (fails(fake_of(dev), FAKE_BLANK))
		return -EIO;
	if (black && (fake_of(dev)->declining & BIT(FAKE_BLANK)))
		return -EOPNOTSUPP;
	fake_of(dev)->blanked = black;
	return 0;
}

static int wait_vsync(struct fb_dev *dev)
{
	if (fails(fake_of(dev), FAKE_WAIT_VSYNC))
		return -EIO;
	return port_sleep_until(ROUND_UP(port_now_ns() + 1, FAKE_REFRESH_NS));
}

/* A custom mode can have any format that a fixed mode of one layer has. */
static bool make_custom(const struct fake *fake, const struct fake_mode *wanted,
			struct fb_packed_mode *custom)
{
	for (size_t i = 0; i < fake->mode_count; i++) {
		if (fake->config.modes[i].format != wanted->format)
			continue;
		struct fb_mode_info *mode = fake_describe(wanted);
		bool can = mode->layer_count == 1 && wanted->width <= FB_SIZE_LIMIT &&
			   (!fake->dev.room_bytes || mode->buffer_size <= fake->dev.room_bytes);

		if (can)
			memcpy(custom, mode, sizeof(*custom));
		free(mode);
		return can;
	}
	return false;
}

static int describe_custom(struct fb_dev *dev, uint32_t format, struct fb_size size,
			   struct fb_packed_mode *mode)
{
	struct fake *fake = fake_of(dev);
	struct fake_mode wanted = { .format = format, .height = size.height };

	HOST_REQUIRE(size.width - 1 < FB_SIZE_LIMIT && size.height - 1 < FB_SIZE_LIMIT,
		     "describe_custom of %ux%u", size.width, size.height);
	if (fails(fake, FAKE_DESCRIBE_CUSTOM))
		return -EIO;
	wanted.width = ROUND_UP(size.width, fake->config.width_step);
	return make_custom(fake, &wanted, mode) ? 0 : -EINVAL;
}

static int set_custom(struct fb_dev *dev, const struct fb_packed_mode *mode)
{
	struct fake *fake = fake_of(dev);
	struct fake_mode wanted = { .format = mode->layer.format,
				    .width = mode->layer.width,
				    .height = mode->layer.height };
	struct fb_packed_mode answer;

	HOST_REQUIRE(wanted.width % fake->config.width_step == 0 &&
			     make_custom(fake, &wanted, &answer) &&
			     memcmp(&answer, mode, sizeof(answer)) == 0,
		     "set_custom of a mode that describe_custom did not give");
	if (fails(fake, FAKE_SET_CUSTOM))
		return -EIO;
	enter_mode(fake, fake->mode_count, &wanted);
	return 0;
}

static ssize_t read_edid(struct fb_dev *dev, void *to, size_t bytes)
{
	uint8_t edid[FAKE_EDID_BYTES];
	size_t length = fake_edid(edid, &fake_of(dev)->config.edid);

	if (fails(fake_of(dev), FAKE_READ_EDID))
		return -EIO;
	memcpy(to, edid, MIN(bytes, length));
	return (ssize_t)MIN(bytes, length);
}

static int preferred_size(struct fb_dev *dev, struct fb_size *size)
{
	if (fails(fake_of(dev), FAKE_PREFERRED_SIZE))
		return -EIO;
	*size = fake_of(dev)->window;
	return 0;
}

static struct fb_dev_ops ops_with(unsigned long optional)
{
	return (struct fb_dev_ops){
		.get_mode_info = get_mode_info,
		.put_mode_info = put_mode_info,
		.set_mode = set_mode,
		.get_mode = get_mode,
		.load_buffer = load_buffer,
		.unload_buffer = unload_buffer,
		.flush_buffer = flush_buffer,
		.flush_rect = optional & BIT(FAKE_FLUSH_RECT) ? flush_rect : NULL,
		.pan = optional & BIT(FAKE_PAN) ? pan : NULL,
		.set_palette = optional & BIT(FAKE_SET_PALETTE) ? set_palette : NULL,
		.blank = optional & BIT(FAKE_BLANK) ? blank : NULL,
		.wait_vsync = optional & BIT(FAKE_WAIT_VSYNC) ? wait_vsync : NULL,
		.describe_custom = optional & BIT(FAKE_DESCRIBE_CUSTOM) ? describe_custom : NULL,
		.set_custom = optional & BIT(FAKE_SET_CUSTOM) ? set_custom : NULL,
		.read_edid = optional & BIT(FAKE_READ_EDID) ? read_edid : NULL,
		.preferred_size = optional & BIT(FAKE_PREFERRED_SIZE) ? preferred_size : NULL,
	};
}

struct fake *fake_create(const struct fake_config *config)
{
	struct fake *fake = calloc(1, sizeof(*fake));

	HOST_REQUIRE(fake, "the host is out of memory");
	fake->config = *config;
	fake->config.width_step = MAX(config->width_step, 1);
	fake->ops = ops_with(config->optional);
	fake->ops.load_room = config->loads_room ? load_room : NULL;
	fake->ops.set_scanout = config->scans_out_ram ? set_scanout : NULL;
	fake->dev = (struct fb_dev){ .name = "fake",
				     .ops = &fake->ops,
				     .shows_stores = config->shows_stores,
				     .loads_zeroed = config->loads_zeroed,
				     .room_bytes = config->room_bytes };
	fake->index = -ENODEV;
	while (fake->mode_count < FAKE_MODE_LIMIT && config->modes[fake->mode_count].format)
		fake->mode_count++;
	memcpy(fake->palette, pixel_default_palette, sizeof(fake->palette));
	return fake;
}

void fake_destroy(struct fake *fake)
{
	HOST_REQUIRE(!fake->buffer, "the buffer was never unloaded");
	HOST_REQUIRE(!fake->modes_held, "%u modes were got and never put", fake->modes_held);
	free(fake->mode);
	free(fake->screen);
	free(fake);
}
