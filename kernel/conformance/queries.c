/*
 * The conformance checks for custom modes and for the query methods, read_edid and preferred_size.
 */
#include "kernel/conformance/trial.h"
#include "kernel/fb/edid.h"

#define NO_SUCH_FORMAT 0xffff
#define GUARD 0xa5
#define EDID_LIMIT_COUNT 4

static bool custom_is_current(struct trial *trial)
{
	ssize_t index = trial->ops->get_mode(trial->dev);

	if (index != (ssize_t)trial->mode_count)
		return trial_fail(trial, "get_mode gave %zd for a custom mode, not %zu", index,
				  trial->mode_count);
	return trial_expect_0(trial, "flush_buffer", trial->ops->flush_buffer(trial->dev));
}

/* Describes the custom mode under test again, and then sets, loads, flushes and unloads it. */
static bool cycle_custom(struct trial *trial)
{
	struct fb_packed_mode mode = { 0 };

	if (!trial_expect_0(trial, "describe_custom",
			    trial->ops->describe_custom(trial->dev, fb_mode_format(&trial->mode),
							fb_mode_size(&trial->mode), &mode)))
		return false;
	fb_layer_normalise(&mode.layer);
	return trial_expect_0(trial, "set_custom", trial->ops->set_custom(trial->dev, &mode)) &&
	       trial_with_buffer(trial, custom_is_current);
}

static bool describe_only(struct trial *trial)
{
	const struct fb_size sizes[] = { { 640, 480 }, { 1, 1 }, { FB_SIZE_LIMIT, FB_SIZE_LIMIT } };
	size_t which = trial->round % ARRAY_SIZE(sizes);
	struct fb_packed_mode mode;

	trial->ops->describe_custom(trial->dev,
				    which ? fb_mode_format(&trial->mode) : NO_SUCH_FORMAT,
				    sizes[which], &mode);
	return true;
}

/* Tests one custom size. Increments *accepted unless the driver refuses the size. */
static bool try_custom(struct trial *trial, uint32_t format, struct fb_size size, size_t *accepted)
{
	struct fb_packed_mode mode = { 0 };
	int result = trial->ops->describe_custom(trial->dev, format, size, &mode);
	struct fb_mode_fault fault;

	if (result == -EINVAL)
		return true;
	if (result)
		return trial_fail(trial, "%ux%u gave %d, and not 0 or -EINVAL", size.width,
				  size.height, result);
	if (mode.layer_count != 1)
		return trial_fail(trial, "%ux%u is refused: layer_count is %u, but must be 1",
				  size.width, size.height, mode.layer_count);
	fb_layer_normalise(&mode.layer);
	if (!fb_mode_check(fb_packed_mode_info(&mode), &fault))
		return trial_fail(trial, "%ux%u is refused: " FB_FAULT_FORMAT, size.width,
				  size.height, FB_FAULT_VALUES(fault));
	if (mode.layer.format != format || mode.layer.width < size.width ||
	    mode.layer.height != size.height)
		return trial_fail(
			trial, "%ux%u in format %u was answered by width %u, height %u, format %u",
			size.width, size.height, format, (uint32_t)mode.layer.width,
			(uint32_t)mode.layer.height, mode.layer.format);
	trial->thorough = (*accepted)++ == 0; /* the first size is the smallest, so the cheapest */
	trial->index = trial->mode_count;
	fb_mode_copy(&trial->mode_storage, fb_packed_mode_info(&mode));
	return trial_repeat(trial, cycle_custom, 1, "describe_custom and set_custom");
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
	size_t accepted = 0;

	for (size_t i = 0; i < trial->mode_count; i++) {
		uint32_t format;

		if (!trial_describe(trial, i))
			return false;
		format = fb_mode_format(&trial->mode);
		for (size_t s = 0; s < ARRAY_SIZE(sizes) && !(formats_tried & BIT(format)); s++)
			if (!try_custom(trial, format, sizes[s], &accepted))
				return false;
		formats_tried |= BIT(format);
	}
	if (!try_custom(trial, NO_SUCH_FORMAT, (struct fb_size){ 640, 480 }, &accepted))
		return false;
	trial->thorough = true;
	return (accepted || trial_fail(trial, "every size was refused")) &&
	       trial_describe(trial, 0) && trial_repeat(trial, describe_only, 1, "describe_custom");
}

static bool read_edid(struct trial *trial)
{
	static const size_t limits[EDID_LIMIT_COUNT] = { 0, 5, EDID_BLOCK_BYTES, FB_EDID_LIMIT };
	size_t limit = limits[trial->round % EDID_LIMIT_COUNT];
	uint8_t edid[FB_EDID_LIMIT + 1];
	ssize_t bytes;

	memset(edid, GUARD, sizeof(edid));
	bytes = trial->ops->read_edid(trial->dev, edid, limit);
	if (bytes < 0)
		return trial_fail(trial, "it gave %zd; without an EDID, give 0", bytes);
	if ((size_t)bytes > limit || edid[limit] != GUARD)
		return trial_fail(trial, "it went past the %zu bytes asked for", limit);
	return !bytes || limit < FB_EDID_LIMIT || edid_length(edid, bytes) ||
	       trial_fail(trial, "its %zd bytes are short or corrupt as an EDID", bytes);
}

bool check_edid(struct trial *trial)
{
	trial->thorough = true;
	return trial_describe(trial, 0) &&
	       trial_repeat(trial, read_edid, EDID_LIMIT_COUNT, "read_edid");
}

static bool query_preferred_size(struct trial *trial)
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

bool check_preferred_size(struct trial *trial)
{
	trial->thorough = true;
	return trial_describe(trial, 0) &&
	       trial_repeat(trial, query_preferred_size, 1, "preferred_size");
}
