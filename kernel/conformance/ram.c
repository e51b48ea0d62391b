/* The conformance checks of the optional methods for buffers in RAM. */
#include "kernel/conformance/trial.h"

/* What a driver may take besides ram_bytes: page tables and its own notes. */
#define RAM_SLACK_BYTES(bytes) (2 * PAGE_BYTES + (bytes) / 256)

static size_t taken_since(const struct trial *trial, size_t before_bytes)
{
	size_t used_bytes = trial->used_bytes();

	return used_bytes - MIN(before_bytes, used_bytes);
}

static bool ask_ram_bytes(struct trial *trial)
{
	trial->ops->ram_bytes(trial->dev, &trial->mode);
	return true;
}

/* Loads the mode being tried, which is set, and compares what that takes with the answer. */
static bool load_takes(struct trial *trial, size_t said_bytes)
{
	size_t before_bytes = trial->used_bytes(), taken_bytes;
	void __phys *base = NULL;

	if (!trial_expect_0(trial, "load_buffer", trial->ops->load_buffer(trial->dev, &base)))
		return false;
	taken_bytes = taken_since(trial, before_bytes);
	if (!trial_expect_0(trial, "unload_buffer", trial->ops->unload_buffer(trial->dev, &base)))
		return false;
	return MAX(said_bytes, taken_bytes) - MIN(said_bytes, taken_bytes) <=
		       RAM_SLACK_BYTES(taken_bytes) ||
	       trial_fail(trial, "it gave %zu for mode %zu, but load_buffer took %zu bytes",
			  said_bytes, trial->index, taken_bytes);
}

/* As the core does, this asks about a mode while another is still set. */
bool check_ram_bytes(struct trial *trial)
{
	const struct fb_dev_ops *ops = trial->ops;
	struct fb_packed_mode custom = { 0 };
	size_t said_bytes;

	trial->thorough = true;
	for (size_t i = 0; i < trial->mode_count; i++) {
		if (!trial_describe(trial, i) ||
		    !trial_repeat(trial, ask_ram_bytes, 1, "ram_bytes"))
			return false;
		said_bytes = ops->ram_bytes(trial->dev, &trial->mode);
		if (!trial_expect_0(trial, "set_mode", ops->set_mode(trial->dev, i)) ||
		    !load_takes(trial, said_bytes))
			return false;
	}
	if (!trial_describe(trial, 0))
		return false;
	if (!ops->describe_custom || ops->describe_custom(trial->dev, fb_mode_format(&trial->mode),
							  (struct fb_size){ 648, 487 }, &custom))
		return true;
	trial->index = trial->mode_count;
	said_bytes = ops->ram_bytes(trial->dev, fb_packed_mode_info(&custom));
	return trial_expect_0(trial, "set_custom", ops->set_custom(trial->dev, &custom)) &&
	       load_takes(trial, said_bytes);
}

/* Room for a quarter more rows: enough to tell from the buffer alone, and cheap to clear. */
static size_t room_bytes(const struct trial *trial)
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

/* Room that is too short is found before anything is written past its end. */
static bool cycle_room(struct trial *trial)
{
	size_t asked_bytes = room_bytes(trial), before_bytes, taken_bytes;
	void __phys *base = NULL;
	bool passed;

	if (!trial_expect_0(trial, "set_mode", trial->ops->set_mode(trial->dev, trial->index)))
		return false;
	before_bytes = trial->used_bytes();
	if (!trial_expect_0(trial, "load_room",
			    trial->ops->load_room(trial->dev, asked_bytes, &base)))
		return false;
	taken_bytes = taken_since(trial, before_bytes);
	if (taken_bytes >= trial->mode.buffer_size && taken_bytes < asked_bytes)
		passed = trial_fail(trial, "it took only %zu bytes for a room of %zu in mode %zu",
				    taken_bytes, asked_bytes, trial->index);
	else
		passed = trial_with_mapping(trial, base, asked_bytes, pan_to_the_end);
	return trial_expect_0(trial, "unload_buffer",
			      trial->ops->unload_buffer(trial->dev, &base)) &&
	       passed;
}

static bool cycle_room_often(struct trial *trial)
{
	return trial_repeat(trial, cycle_room, 1, "load_room and unload");
}

bool check_load_room(struct trial *trial)
{
	return trial_each_mode(trial, trial_mode_is_packed, cycle_room_often);
}
