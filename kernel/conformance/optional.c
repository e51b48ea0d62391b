/* The conformance checks of the optional methods. */
#include "kernel/conformance/trial.h"
#include "kernel/fb/edid.h"
#include "kernel/pixel/format.h"

#define VSYNC_WAITS 4
#define VSYNC_LEAST_NS (2 * NS_PER_MS) /* from one refresh to the next */
#define VSYNC_MOST_NS NS_PER_S
#define NO_SUCH_FORMAT 0xffff
#define GUARD 0xa5

static bool flush_rects(struct trial *trial)
{
	struct fb_size size = fb_mode_size(&trial->mode);
	const struct fb_rect areas[] = {
		{ 0, 0, 1, 1 },
		{ size.width - 1, size.height - 1, 1, 1 },
		{ size.width / 2, 0, 1, size.height },
		{ 0, size.height / 2, size.width, 1 },
	};

	trial_mark(trial);
	for (const struct fb_rect *area = areas; area < areas + ARRAY_SIZE(areas); area++) {
		int result = trial->ops->flush_rect(trial->dev, *area);

		if (result)
			return trial_fail(trial, "%ux%u at (%u, %u) gave %d in mode %zu",
					  area->width, area->height, area->x, area->y, result,
					  trial->index);
	}
	return trial_marks_kept(trial, "flush_rect");
}

bool check_flush_rect(struct trial *trial)
{
	return trial_in_modes(trial, NULL, flush_rects);
}

static bool is_packed(const struct fb_mode_info *mode)
{
	return mode->layer_count == 1 && mode->layer_infos[0].order == FB_ORDER_ROW_MAJOR &&
	       fb_mode_format(mode) != FB_FORMAT_BIT_PLANE && !fb_mode_is_text(mode);
}

/* A device may refuse any pan but the one that it starts with. */
static bool pan_and_return(struct trial *trial)
{
	const struct fb_layer_info *layer = &trial->mode.layer_infos[0];
	const struct fb_pan home = { 0, 0, layer->pitch }, down = { 0, 1, layer->pitch };
	int result = 0;

	trial_mark(trial);
	if (trial->dev->room_bytes >= trial->mode.buffer_size + layer->pitch)
		result = trial->ops->pan(trial->dev, down);
	if (result > 0)
		return trial_fail(trial, "pan gave %d, but errors are negative", result);
	return trial_expect_0(trial, "pan back to (0, 0)", trial->ops->pan(trial->dev, home)) &&
	       trial_marks_kept(trial, "pan");
}

bool check_pan(struct trial *trial)
{
	return trial_in_modes(trial, is_packed, pan_and_return);
}

static bool load_palette(struct trial *trial)
{
	trial_mark(trial);
	return trial_expect_0(trial, "set_palette",
			      trial->ops->set_palette(trial->dev, pixel_default_palette)) &&
	       trial_marks_kept(trial, "set_palette");
}

bool check_palette(struct trial *trial)
{
	return trial_in_modes(trial, fb_mode_has_palette, load_palette);
}

static bool blank_and_return(struct trial *trial)
{
	int result;

	trial_mark(trial);
	result = trial->ops->blank(trial->dev, true);
	return result == -EOPNOTSUPP ||
	       (trial_expect_0(trial, "blanking", result) &&
		trial_expect_0(trial, "unblanking", trial->ops->blank(trial->dev, false)) &&
		trial_marks_kept(trial, "blank"));
}

bool check_blank(struct trial *trial)
{
	return trial_in_modes(trial, NULL, blank_and_return);
}

static bool time_refreshes(struct trial *trial)
{
	uint64_t start_ns = 0, period_ns;

	/* The first wait ends a refresh that is already under way. */
	for (unsigned int i = 0; i <= VSYNC_WAITS; i++) {
		if (!trial_expect_0(trial, "wait_vsync", trial->ops->wait_vsync(trial->dev)))
			return false;
		if (i == 0)
			start_ns = port_now_ns();
	}
	period_ns = (port_now_ns() - start_ns) / VSYNC_WAITS;
	return (period_ns >= VSYNC_LEAST_NS && period_ns <= VSYNC_MOST_NS) ||
	       trial_fail(trial, "it returns every %lu us, which is no display's refresh",
			  period_ns / NS_PER_US);
}

bool check_vsync(struct trial *trial)
{
	return trial_describe(trial, 0) &&
	       trial_expect_0(trial, "set_mode", trial->ops->set_mode(trial->dev, 0)) &&
	       trial_with_buffer(trial, time_refreshes);
}

static bool custom_is_current(struct trial *trial)
{
	ssize_t index = trial->ops->get_mode(trial->dev);

	if (index != (ssize_t)trial->mode_count)
		return trial_fail(trial, "get_mode gave %ld for a custom mode, not %zu", index,
				  trial->mode_count);
	return trial_expect_0(trial, "flush_buffer", trial->ops->flush_buffer(trial->dev));
}

/* Counts the size in *taken unless the device refuses it. */
static bool try_custom(struct trial *trial, uint32_t format, struct fb_size size, size_t *taken)
{
	struct fb_packed_mode mode = { 0 };
	int result = trial->ops->describe_custom(trial->dev, format, size, &mode);

	if (result == -EINVAL)
		return true;
	if (result)
		return trial_fail(trial, "%ux%u gave %d, and not 0 or -EINVAL", size.width,
				  size.height, result);
	if (mode.layer_count != 1 || !fb_mode_valid(fb_packed_mode_info(&mode)) ||
	    mode.layer.format != format || mode.layer.width < size.width ||
	    mode.layer.height != size.height)
		return trial_fail(
			trial, "%ux%u in format %u was answered by an unfit mode of %lux%lu",
			size.width, size.height, format, mode.layer.width, mode.layer.height);
	(*taken)++;
	trial->index = trial->mode_count;
	memcpy(trial->mode_room, &mode, sizeof(mode));
	return trial_expect_0(trial, "set_custom", trial->ops->set_custom(trial->dev, &mode)) &&
	       trial_with_buffer(trial, custom_is_current);
}

bool check_custom(struct trial *trial)
{
	static const struct fb_size sizes[] = {
		{ 1, 1 },
		{ 1, 100 },
		{ 101, 67 },
		{ 648, 487 },
		{ FB_SIZE_LIMIT, 64 },
		{ 64, FB_SIZE_LIMIT },
	};
	uint64_t formats_tried = 0;
	size_t taken = 0;

	for (size_t i = 0; i < trial->mode_count; i++) {
		uint32_t format;

		if (!trial_describe(trial, i))
			return false;
		format = fb_mode_format(&trial->mode);
		for (size_t s = 0; s < ARRAY_SIZE(sizes) && !(formats_tried & BIT(format)); s++)
			if (!try_custom(trial, format, sizes[s], &taken))
				return false;
		formats_tried |= BIT(format);
	}
	return try_custom(trial, NO_SUCH_FORMAT, (struct fb_size){ 640, 480 }, &taken) &&
	       (taken || trial_fail(trial, "every size was refused"));
}

bool check_edid(struct trial *trial)
{
	static const size_t limits[] = { 0, 5, EDID_BLOCK_BYTES, FB_EDID_LIMIT };
	uint8_t edid[FB_EDID_LIMIT + 1];
	ssize_t bytes = 0;

	for (size_t i = 0; i < ARRAY_SIZE(limits); i++) {
		memset(edid, GUARD, sizeof(edid));
		bytes = trial->ops->read_edid(trial->dev, edid, limits[i]);
		if (bytes < 0)
			return trial_fail(trial, "it gave %ld; without an EDID, give 0", bytes);
		if ((size_t)bytes > limits[i] || edid[limits[i]] != GUARD)
			return trial_fail(trial, "it went past the %zu bytes asked for", limits[i]);
	}
	return !bytes || edid_length(edid, bytes) ||
	       trial_fail(trial, "its %ld bytes are short or corrupt as an EDID", bytes);
}

bool check_preferred_size(struct trial *trial)
{
	struct fb_size size = { 0 };
	int result = trial->ops->preferred_size(trial->dev, &size);

	if (result == -ENODATA)
		return true;
	if (result)
		return trial_fail(trial, "it gave %d; with no news, give -ENODATA", result);
	return (MIN(size.width, size.height) && MAX(size.width, size.height) <= FB_SIZE_LIMIT) ||
	       trial_fail(trial, "%ux%u is no size for a mode", size.width, size.height);
}
