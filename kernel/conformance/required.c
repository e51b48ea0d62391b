/* The conformance checks for the seven required methods. */
#include "kernel/conformance/trial.h"

bool check_methods(struct trial *trial)
{
	const struct fb_dev_ops *ops = trial->ops;

	if (!trial->dev->name || !ops)
		return trial_fail(trial, "the device has no name, or no table of methods");
	if (!ops->get_mode_info || !ops->put_mode_info || !ops->set_mode || !ops->get_mode ||
	    !ops->load_buffer || !ops->unload_buffer || !ops->flush_buffer)
		return trial_fail(trial, "one of the seven required methods is missing");
	if (!ops->describe_custom != !ops->set_custom)
		return trial_fail(trial, "describe_custom and set_custom go together");
	if (ops->preferred_size && !ops->set_custom)
		return trial_fail(trial, "preferred_size needs custom sizes");
	if (ops->load_room && !ops->pan)
		return trial_fail(trial, "load_room needs pan");
	return true;
}

static bool mode_exists(struct trial *trial, size_t index)
{
	if (!trial->ops->get_mode_info(trial->dev, index))
		return false;
	trial->ops->put_mode_info(trial->dev, index);
	return true;
}

bool check_modes(struct trial *trial)
{
	/* These indexes become 0 or negative if a driver uses a narrower or signed type. */
	static const size_t huge[] = { BIT(16), BIT(31), SIZE_MAX / 2 + 1, SIZE_MAX };

	while (trial->mode_count <= FB_MODE_LIMIT && mode_exists(trial, trial->mode_count))
		trial->mode_count++;
	if (!trial->mode_count)
		return trial_fail(trial, "there is no mode 0");
	if (trial->mode_count > FB_MODE_LIMIT)
		return trial_fail(trial, "there are more than %d modes", FB_MODE_LIMIT);
	for (size_t i = trial->mode_count; i <= FB_MODE_LIMIT + ARRAY_SIZE(huge); i++) {
		size_t index = i <= FB_MODE_LIMIT ? i : huge[i - FB_MODE_LIMIT - 1];

		if (mode_exists(trial, index))
			return trial_fail(trial, "mode %zu exists, but mode %zu does not", index,
					  trial->mode_count);
	}
	return true;
}

bool check_layers(struct trial *trial)
{
	for (size_t i = 0; i < trial->mode_count; i++) {
		struct fb_mode_fault fault;

		if (!trial_describe(trial, i))
			return false;
		if (!fb_mode_check(&trial->mode, &fault))
			return trial_fail(trial, "mode %zu is refused: " FB_FAULT_FORMAT, i,
					  FB_FAULT_VALUES(fault));
	}
	return true;
}

/* Checks that a mode's description stays valid while another mode is got and put. */
static bool hold_mode(struct trial *trial)
{
	size_t index = trial->index;
	const struct fb_mode_info *held = trial->ops->get_mode_info(trial->dev, index);
	union fb_any_mode copy;
	bool same;

	if (!held)
		return trial_fail(trial, "mode %zu has vanished", index);
	mode_exists(trial, (index + 1) % trial->mode_count);
	fb_mode_copy(&copy, held);
	same = !memcmp(&copy, &trial->mode, fb_mode_info_bytes(&trial->mode));
	return trial_expect_0(trial, "put_mode_info",
			      trial->ops->put_mode_info(trial->dev, index)) &&
	       (same ||
		trial_fail(trial, "the description of mode %zu changed before its put", index));
}

bool check_get_put(struct trial *trial)
{
	trial->thorough = true;
	for (size_t i = 0; i < trial->mode_count; i++)
		if (!trial_describe(trial, i) || !trial_repeat(trial, hold_mode, 1, "get and put"))
			return false;
	return true;
}

static bool set_and_get(struct trial *trial)
{
	ssize_t current;

	if (!trial_expect_0(trial, "set_mode", trial->ops->set_mode(trial->dev, trial->index)))
		return false;
	current = trial->ops->get_mode(trial->dev);
	return current == (ssize_t)trial->index ||
	       trial_fail(trial, "get_mode gave %zd after mode %zu was set", current, trial->index);
}

bool check_set_mode(struct trial *trial)
{
	for (size_t i = 0; i < trial->mode_count; i++)
		if (!trial_describe(trial, i) ||
		    !trial_repeat(trial, set_and_get, 1, "set_mode and get_mode"))
			return false;
	return true;
}

bool trial_check_new_buffer(struct trial *trial)
{
	size_t bytes = trial->mode.buffer_size, room_bytes = trial->dev->room_bytes;

	if (room_bytes % PAGE_BYTES)
		return trial_fail(trial, "room_bytes, %zu, is not whole pages", room_bytes);
	/* If every byte equals the next one, the whole buffer has one value. */
	if (trial->dev->loads_zeroed &&
	    (trial->memory[0] || memcmp(trial->memory, trial->memory + 1, bytes - 1) != 0))
		return trial_fail(trial,
				  "loads_zeroed is set, but mode %zu starts with other bytes",
				  trial->index);
	trial_mark(trial);
	return trial_marks_kept(trial, "load_buffer");
}

bool check_load(struct trial *trial)
{
	return trial_each_loaded_mode(trial, NULL, trial_check_new_buffer);
}

static bool flush(struct trial *trial)
{
	trial_mark(trial);
	return trial_expect_0(trial, "flush_buffer", trial->ops->flush_buffer(trial->dev)) &&
	       trial_marks_kept(trial, "flush_buffer");
}

static bool flush_often(struct trial *trial)
{
	return trial_repeat(trial, flush, 1, "flush_buffer");
}

static bool cycle(struct trial *trial)
{
	return set_and_get(trial) && trial_with_buffer(trial, flush);
}

/*
 * Cycles through every mode once, and then through the smallest mode many times. flush_buffer is
 * checked alone first, so that a leak in it is reported under its own name.
 */
bool check_cycles(struct trial *trial)
{
	size_t used_bytes, smallest = 0, min_bytes = SIZE_MAX;

	if (!trial_each_loaded_mode(trial, NULL, flush_often))
		return false;
	used_bytes = trial->used_bytes();
	for (size_t i = 0; i < trial->mode_count; i++) {
		if (!trial_describe(trial, i) || !cycle(trial))
			return false;
		if (trial->mode.buffer_size < min_bytes) {
			min_bytes = trial->mode.buffer_size;
			smallest = i;
		}
	}
	if (trial->used_bytes() > used_bytes)
		return trial_fail(trial,
				  "set, load, flush and unload in each mode leaked %zu bytes",
				  trial->used_bytes() - used_bytes);
	trial->thorough = true;
	return trial_describe(trial, smallest) &&
	       trial_repeat(trial, cycle, 1, "set, load, flush and unload");
}
