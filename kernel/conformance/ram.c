/* The conformance checks for ram_bytes and load_room, the optional methods for buffers in RAM. */
#include "kernel/conformance/trial.h"

/* How far an allocation may differ from ram_bytes, for page tables and the driver's own data. */
#define RAM_SLACK_BYTES(bytes) (2 * PAGE_BYTES + (bytes) / 256)

static size_t allocated_since(const struct trial *trial, size_t before_bytes)
{
	size_t used_bytes = trial->used_bytes();

	return used_bytes - MIN(before_bytes, used_bytes);
}

static bool query_ram_bytes(struct trial *trial)
{
	trial->ops->ram_bytes(trial->dev, &trial->mode);
	return true;
}

/* Loads the current mode, and compares the memory that this allocates with `reported_bytes`. */
static bool load_allocates(struct trial *trial, size_t reported_bytes)
{
	size_t before_bytes = trial->used_bytes(), allocated_bytes;
	void __phys *base = NULL;

	if (!trial_expect_0(trial, "load_buffer", trial->ops->load_buffer(trial->dev, &base)))
		return false;
	allocated_bytes = allocated_since(trial, before_bytes);
	if (!trial_expect_0(trial, "unload_buffer", trial->ops->unload_buffer(trial->dev, &base)))
		return false;
	return MAX(reported_bytes, allocated_bytes) - MIN(reported_bytes, allocated_bytes) <=
		       RAM_SLACK_BYTES(allocated_bytes) ||
	       trial_fail(trial, "it gave %zu for mode %zu, but load_buffer took %zu bytes",
			  reported_bytes, trial->index, allocated_bytes);
}

/* Like the core, this calls ram_bytes for a mode before that mode is set. */
bool check_ram_bytes(struct trial *trial)
{
	const struct fb_dev_ops *ops = trial->ops;
	struct fb_packed_mode custom = { 0 };
	size_t reported_bytes;

	trial->thorough = true;
	for (size_t i = 0; i < trial->mode_count; i++) {
		if (!trial_describe(trial, i) ||
		    !trial_repeat(trial, query_ram_bytes, 1, "ram_bytes"))
			return false;
		reported_bytes = ops->ram_bytes(trial->dev, &trial->mode);
		if (!trial_expect_0(trial, "set_mode", ops->set_mode(trial->dev, i)) ||
		    !load_allocates(trial, reported_bytes))
			return false;
	}
	if (!trial_describe(trial, 0))
		return false;
	if (!ops->describe_custom || ops->describe_custom(trial->dev, fb_mode_format(&trial->mode),
							  (struct fb_size){ 648, 487 }, &custom))
		return true;
	fb_layer_normalise(&custom.layer);
	trial->index = trial->mode_count;
	reported_bytes = ops->ram_bytes(trial->dev, fb_packed_mode_info(&custom));
	return trial_expect_0(trial, "set_custom", ops->set_custom(trial->dev, &custom)) &&
	       load_allocates(trial, reported_bytes);
}

/*
 * The size to pass to load_room: about a quarter more than the buffer. That is enough to tell the
 * two sizes apart, and still cheap to clear.
 */
static size_t pan_area_bytes(const struct trial *trial)
{
	size_t bytes = trial->mode.buffer_size;

	return ROUND_UP(bytes + MAX(bytes / 4, trial->mode.layer_infos[0].pitch), PAGE_BYTES) +
	       ROUND_UP(RAM_SLACK_BYTES(bytes), PAGE_BYTES);
}

static bool pan_to_the_end(struct trial *trial)
{
	size_t pitch_bytes = trial->mode.layer_infos[0].pitch;
	size_t spare_bytes = trial->memory_bytes - trial->mode.buffer_size;
	const struct fb_pan end = { 0, spare_bytes / pitch_bytes, pitch_bytes };

	return trial_check_new_buffer(trial) &&
	       trial_expect_0(trial, "pan to the room's last rows",
			      trial->ops->pan(trial->dev, end)) &&
	       trial_expect_0(trial, "flush_buffer", trial->ops->flush_buffer(trial->dev)) &&
	       trial_marks_kept(trial, "pan");
}

/* Checks the size of the allocation first, so that nothing is written past a short one. */
static bool cycle_pan_area(struct trial *trial)
{
	size_t requested_bytes = pan_area_bytes(trial), before_bytes, allocated_bytes;
	void __phys *base = NULL;
	bool passed;

	if (!trial_expect_0(trial, "set_mode", trial->ops->set_mode(trial->dev, trial->index)))
		return false;
	before_bytes = trial->used_bytes();
	if (!trial_expect_0(trial, "load_room",
			    trial->ops->load_room(trial->dev, requested_bytes, &base)))
		return false;
	allocated_bytes = allocated_since(trial, before_bytes);
	if (allocated_bytes >= trial->mode.buffer_size && allocated_bytes < requested_bytes)
		passed = trial_fail(trial, "it took only %zu bytes for a room of %zu in mode %zu",
				    allocated_bytes, requested_bytes, trial->index);
	else
		passed = trial_with_mapping(trial, base, requested_bytes, pan_to_the_end);
	return trial_expect_0(trial, "unload_buffer",
			      trial->ops->unload_buffer(trial->dev, &base)) &&
	       passed;
}

static bool cycle_pan_area_often(struct trial *trial)
{
	return trial_repeat(trial, cycle_pan_area, 1, "load_room and unload");
}

bool check_load_room(struct trial *trial)
{
	return trial_each_mode(trial, trial_mode_is_packed, cycle_pan_area_often);
}
