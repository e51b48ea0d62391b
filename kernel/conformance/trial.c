/* The conformance test runner: the table of checks, and the helpers that they share. */
#include "kernel/conformance/trial.h"

#define MARK 0x5a

/* With this many rounds even the smallest leak adds up to a page, which any used_bytes can see. */
#define MAX_ROUNDS 512
#define MIN_ROUNDS 16
#define ROUNDS_BUDGET_BYTES (64 * MIB)

#define OPTIONAL(method) offsetof(struct fb_dev_ops, method)

static const struct {
	const char *name;
	trial_check *run;
	size_t method; /* the offset of the optional method that it tests, or 0 */
	bool fatal;    /* if this check fails, the later ones are unsafe and are skipped */
} checks[] = {
	{ "methods", check_methods, 0, true },
	{ "modes", check_modes, 0, true },
	{ "layers", check_layers, 0, true },
	{ "get_put", check_get_put, 0, false },
	{ "set_mode", check_set_mode, 0, true },
	{ "load", check_load, 0, true },
	{ "cycles", check_cycles, 0, false },
	{ "flush_rect", check_flush_rect, OPTIONAL(flush_rect), false },
	{ "pan", check_pan, OPTIONAL(pan), false },
	{ "set_palette", check_palette, OPTIONAL(set_palette), false },
	{ "blank", check_blank, OPTIONAL(blank), false },
	{ "wait_vsync", check_vsync, OPTIONAL(wait_vsync), false },
	{ "custom", check_custom, OPTIONAL(describe_custom), false },
	{ "read_edid", check_edid, OPTIONAL(read_edid), false },
	{ "preferred_size", check_preferred_size, OPTIONAL(preferred_size), false },
	{ "ram_bytes", check_ram_bytes, OPTIONAL(ram_bytes), false },
	{ "load_room", check_load_room, OPTIONAL(load_room), false },
	{ "set_scanout", check_scanout, OPTIONAL(set_scanout), false },
};

bool trial_fail(struct trial *trial, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	if (!trial->failure[0])
		vsnprintf(trial->failure, sizeof(trial->failure), format, arguments);
	va_end(arguments);
	return false;
}

bool trial_expect_0(struct trial *trial, const char *method, int result)
{
	return !result || trial_fail(trial, "%s gave %d in mode %zu", method, result, trial->index);
}

bool trial_describe(struct trial *trial, size_t index)
{
	const struct fb_mode_info *mode = trial->ops->get_mode_info(trial->dev, index);

	trial->index = index;
	if (!mode)
		return trial_fail(trial, "mode %zu has vanished", index);
	fb_mode_copy(&trial->mode_storage, mode);
	trial->ops->put_mode_info(trial->dev, index);
	return true;
}

bool trial_with_mapping(struct trial *trial, void __phys *base, size_t bytes, trial_check *check)
{
	size_t real_bytes = trial->buffer_bytes ? trial->buffer_bytes(base, bytes) : bytes;
	bool passed;

	if (phys_address(base) % PAGE_BYTES)
		return trial_fail(trial, "the buffer of mode %zu, at 0x%zx, is not page-aligned",
				  trial->index, (size_t)phys_address(base));
	if (real_bytes < bytes)
		return trial_fail(trial, "the buffer of mode %zu is too small: %zu bytes, not %zu",
				  trial->index, real_bytes, bytes);
	trial->memory = port_map_buffer(base, bytes);
	trial->memory_bytes = bytes;
	if (!trial->memory)
		return trial_fail(trial, "the buffer of mode %zu cannot be mapped", trial->index);
	passed = check(trial);
	port_unmap_buffer(trial->memory);
	return passed;
}

bool trial_with_buffer(struct trial *trial, trial_check *check)
{
	void __phys *base = NULL;
	bool passed;

	if (!trial_expect_0(trial, "load_buffer", trial->ops->load_buffer(trial->dev, &base)))
		return false;
	passed = trial_with_mapping(trial, base, trial->mode.buffer_size, check);
	return trial_expect_0(trial, "unload_buffer",
			      trial->ops->unload_buffer(trial->dev, &base)) &&
	       passed;
}

bool trial_mode_is_packed(const struct fb_mode_info *mode)
{
	return mode->layer_count == 1 && mode->layer_infos[0].order == FB_ORDER_ROW_MAJOR &&
	       fb_mode_format(mode) != FB_FORMAT_BIT_PLANE && !fb_mode_is_text(mode);
}

static bool walk_modes(struct trial *trial, trial_filter *wanted, bool load, trial_check *check)
{
	uint64_t min_bytes = UINT64_MAX;
	size_t smallest = 0;

	for (size_t i = 0; i < trial->mode_count; i++) {
		if (!trial_describe(trial, i))
			return false;
		if ((!wanted || wanted(&trial->mode)) && trial->mode.buffer_size < min_bytes) {
			min_bytes = trial->mode.buffer_size;
			smallest = i;
		}
	}
	for (size_t i = 0; i < trial->mode_count; i++) {
		if (!trial_describe(trial, i))
			return false;
		if (wanted && !wanted(&trial->mode))
			continue;
		trial->thorough = i == smallest;
		if (!trial_expect_0(trial, "set_mode", trial->ops->set_mode(trial->dev, i)) ||
		    !(load ? trial_with_buffer(trial, check) : check(trial)))
			return false;
	}
	return true;
}

bool trial_each_mode(struct trial *trial, trial_filter *wanted, trial_check *check)
{
	return walk_modes(trial, wanted, false, check);
}

bool trial_each_loaded_mode(struct trial *trial, trial_filter *wanted, trial_check *check)
{
	return walk_modes(trial, wanted, true, check);
}

/* Runs the rounds once to fill any caches, and then again to measure the growth in memory use. */
static bool measure(struct trial *trial, trial_check *round, size_t rounds, size_t *grown_bytes)
{
	size_t before_bytes = 0, after_bytes;

	for (trial->round = 0; trial->round < 2 * rounds; trial->round++) {
		if (trial->round == rounds)
			before_bytes = trial->used_bytes();
		if (!round(trial))
			return false;
	}
	after_bytes = trial->used_bytes();
	*grown_bytes = after_bytes - MIN(before_bytes, after_bytes);
	return true;
}

/* A round may clear or copy the whole buffer, so a large mode gets fewer rounds. */
static size_t many_rounds(const struct trial *trial)
{
	if (trial->thorough)
		return MAX_ROUNDS;
	return CLAMP(ROUNDS_BUDGET_BYTES / (size_t)trial->mode.buffer_size, MIN_ROUNDS, MAX_ROUNDS);
}

bool trial_repeat(struct trial *trial, trial_check *round, size_t rounds, const char *methods)
{
	size_t many = many_rounds(trial), grown_bytes;

	if (!measure(trial, round, rounds, &grown_bytes))
		return false;
	if ((grown_bytes || trial->thorough) && !measure(trial, round, many, &grown_bytes))
		return false;
	return !grown_bytes || trial_fail(trial, "%zu rounds of %s leaked %zu bytes in mode %zu",
					  many, methods, grown_bytes, trial->index);
}

void trial_mark(struct trial *trial)
{
	trial->memory[0] = trial->memory[trial->memory_bytes - 1] = MARK;
}

bool trial_marks_kept(struct trial *trial, const char *after)
{
	const volatile uint8_t *memory = trial->memory;

	return (memory[0] == MARK && memory[trial->memory_bytes - 1] == MARK) ||
	       trial_fail(trial, "the buffer of mode %zu has lost what was written, after %s",
			  trial->index, after);
}

static bool has_method(const struct fb_dev_ops *ops, size_t offset)
{
	void (*method)(void);

	memcpy(&method, (const char *)ops + offset, sizeof(method));
	return method != NULL;
}

unsigned int conformance_check(struct fb_dev *dev, const struct conformance_options *options)
{
	struct trial trial = { .dev = dev,
			       .ops = dev->ops,
			       .used_bytes = options->used_bytes,
			       .buffer_bytes = options->buffer_bytes };
	const char *blocker = NULL;
	unsigned int failures = 0;

	for (size_t i = 0; i < ARRAY_SIZE(checks); i++) {
		const char *name = checks[i].name;
		char line[2 * TRIAL_LINE_BYTES];

		trial.failure[0] = '\0';
		trial.thorough = false;
		if (blocker) {
			snprintf(line, sizeof(line), "skip %s: %s must pass first", name, blocker);
		} else if (checks[i].method && !has_method(dev->ops, checks[i].method)) {
			snprintf(line, sizeof(line), "skip %s: left to the core", name);
		} else if (checks[i].run(&trial)) {
			snprintf(line, sizeof(line), "ok %s", name);
		} else {
			snprintf(line, sizeof(line), "FAIL %s: %s", name, trial.failure);
			blocker = checks[i].fatal ? name : NULL;
			failures++;
		}
		options->report(options->context, line);
	}
	return failures;
}
