/* The conformance checks for the optional methods that act on a loaded buffer. */
#include "kernel/conformance/trial.h"
#include "kernel/pixel/format.h"

#define VSYNC_WAITS 4
#define VSYNC_MIN_NS (2 * NS_PER_MS) /* the shortest plausible refresh period */
#define VSYNC_MAX_NS NS_PER_S
#define SPAN_COUNT 4UL
#define SCANOUT_OFFSET 24 /* a whole number of pixels in every format, but not of pages */

/* Picks a span along one axis: the first pixel, the last pixel, a part in the middle, or all. */
static void span(size_t which, uint32_t length, uint32_t *start, uint32_t *count)
{
	const uint32_t starts[SPAN_COUNT] = { 0, length - 1, length / 3, 0 };
	const uint32_t counts[SPAN_COUNT] = { 1, 1, DIV_ROUND_UP(length, 16), length };

	*start = starts[which % SPAN_COUNT];
	*count = counts[which % SPAN_COUNT];
}

/* Combining two spans gives the corners, the edges, parts of the edges, and the inside. */
#define RECT_COUNT (SPAN_COUNT * SPAN_COUNT)

static bool flush_one_rect(struct trial *trial)
{
	struct fb_size size = fb_mode_size(&trial->mode);
	struct fb_rect area;
	int result;

	span(trial->round, size.width, &area.x, &area.width);
	span(trial->round / SPAN_COUNT, size.height, &area.y, &area.height);
	result = trial->ops->flush_rect(trial->dev, area);
	return !result || trial_fail(trial, "%ux%u at (%u, %u) gave %d in mode %zu", area.width,
				     area.height, area.x, area.y, result, trial->index);
}

static bool flush_rects(struct trial *trial)
{
	trial_mark(trial);
	return trial_repeat(trial, flush_one_rect, RECT_COUNT, "flush_rect") &&
	       trial_marks_kept(trial, "flush_rect");
}

bool check_flush_rect(struct trial *trial)
{
	return trial_each_loaded_mode(trial, NULL, flush_rects);
}

/* For a call that the driver may refuse. */
static bool expect_0_or_error(struct trial *trial, const char *method, int result)
{
	return result <= 0 ||
	       trial_fail(trial, "%s gave %d, but errors are negative", method, result);
}

/* The driver may refuse any pan except the one back to (0, 0). */
static bool pan_and_return(struct trial *trial)
{
	const struct fb_layer_info *layer = &trial->mode.layer_infos[0];
	const struct fb_pan origin = { 0, 0, layer->pitch }, down = { 0, 1, layer->pitch };
	int result = 0;

	trial_mark(trial);
	if (trial->dev->room_bytes >= trial->mode.buffer_size + layer->pitch)
		result = trial->ops->pan(trial->dev, down);
	return expect_0_or_error(trial, "pan", result) &&
	       trial_expect_0(trial, "pan back to (0, 0)", trial->ops->pan(trial->dev, origin)) &&
	       trial_marks_kept(trial, "pan");
}

static bool pan_often(struct trial *trial)
{
	return trial_repeat(trial, pan_and_return, 1, "pan");
}

bool check_pan(struct trial *trial)
{
	return trial_each_loaded_mode(trial, trial_mode_is_packed, pan_often);
}

static bool load_palette(struct trial *trial)
{
	trial_mark(trial);
	return trial_expect_0(trial, "set_palette",
			      trial->ops->set_palette(trial->dev, pixel_default_palette)) &&
	       trial_marks_kept(trial, "set_palette");
}

static bool load_palette_often(struct trial *trial)
{
	return trial_repeat(trial, load_palette, 1, "set_palette");
}

bool check_palette(struct trial *trial)
{
	return trial_each_loaded_mode(trial, fb_mode_has_palette, load_palette_often);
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

static bool blank_often(struct trial *trial)
{
	return trial_repeat(trial, blank_and_return, 1, "blank");
}

bool check_blank(struct trial *trial)
{
	return trial_each_loaded_mode(trial, NULL, blank_often);
}

static bool wait_once(struct trial *trial)
{
	return trial_expect_0(trial, "wait_vsync", trial->ops->wait_vsync(trial->dev));
}

static bool time_refreshes(struct trial *trial)
{
	uint64_t start_ns = 0, period_ns;

	/* The first wait covers only part of a refresh period, so timing starts after it. */
	for (unsigned int i = 0; i <= VSYNC_WAITS; i++) {
		if (!wait_once(trial))
			return false;
		if (i == 0)
			start_ns = port_now_ns();
	}
	period_ns = (port_now_ns() - start_ns) / VSYNC_WAITS;
	if (period_ns < VSYNC_MIN_NS || period_ns > VSYNC_MAX_NS)
		return trial_fail(trial, "it returns every %llu us, which is no display's refresh",
				  (unsigned long long)(period_ns / NS_PER_US));
	return trial_repeat(trial, wait_once, VSYNC_WAITS, "wait_vsync");
}

bool check_vsync(struct trial *trial)
{
	return trial_describe(trial, 0) &&
	       trial_expect_0(trial, "set_mode", trial->ops->set_mode(trial->dev, 0)) &&
	       trial_with_buffer(trial, time_refreshes);
}

/* The driver may refuse any memory, but not the return to its own buffer. */
static bool scan_out(struct trial *trial, const void *memory)
{
	int result = trial->ops->set_scanout(trial->dev, memory);

	return expect_0_or_error(trial, "set_scanout", result) &&
	       (memory || trial_expect_0(trial, "set_scanout(NULL)", result)) &&
	       trial_expect_0(trial, "flush_buffer", trial->ops->flush_buffer(trial->dev)) &&
	       trial_marks_kept(trial, "set_scanout");
}

/* It ends on the other memory, so that unload_buffer must clean up after set_scanout. */
static bool switch_scanout(struct trial *trial)
{
	trial_mark(trial);
	return scan_out(trial, trial->scanout) && scan_out(trial, NULL) &&
	       scan_out(trial, trial->scanout);
}

static bool cycle_scanout(struct trial *trial)
{
	return trial_with_buffer(trial, switch_scanout);
}

static bool cycle_scanout_often(struct trial *trial)
{
	uint8_t *pages = port_alloc_pages(SCANOUT_OFFSET + trial->mode.buffer_size);
	bool passed;

	if (!pages)
		return trial_fail(trial, "there is no memory to test mode %zu with", trial->index);
	trial->scanout = pages + SCANOUT_OFFSET;
	passed = trial_repeat(trial, cycle_scanout, 1, "set_scanout and unload");
	port_free_pages(pages);
	return passed;
}

bool check_scanout(struct trial *trial)
{
	return trial_each_mode(trial, trial_mode_is_packed, cycle_scanout_often);
}
