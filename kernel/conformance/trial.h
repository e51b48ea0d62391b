/* What the conformance checks share. A trial is one run of all checks against one device. */
#pragma once

#include "kernel/conformance/conformance.h"
#include "kernel/fb/describe.h"

#define TRIAL_LINE_BYTES 160

struct trial {
	struct fb_dev *dev;
	const struct fb_dev_ops *ops;
	size_t (*used_bytes)(void);
	size_t (*buffer_bytes)(void __phys *base, size_t wanted_bytes);
	size_t mode_count;
	char failure[TRIAL_LINE_BYTES]; /* the current check's first failure */

	/* For trial_repeat(). */
	bool thorough; /* repeat many times, which is cheap in the smallest mode */
	size_t round;

	/* The mode under test. */
	size_t index;
	uint8_t *memory; /* its buffer, while that is loaded */
	size_t memory_bytes;
	const uint8_t *scanout; /* other memory of the buffer's size, for set_scanout */
	union {
		struct fb_mode_info mode;
		union fb_any_mode mode_storage;
	};
};

/* A check, like every bool function below, returns true if it passed. */
typedef bool trial_check(struct trial *trial);

/* Records a failure message, and returns false. */
PRINTF_LIKE(2) bool trial_fail(struct trial *trial, const char *format, ...);

/* Fails the check unless the method's result is 0. */
bool trial_expect_0(struct trial *trial, const char *method, int result);

/* Makes a fixed mode the mode under test. It does not call set_mode. */
bool trial_describe(struct trial *trial, size_t index);

/* Maps a buffer that the driver has loaded, runs `check`, and unmaps the buffer. */
bool trial_with_mapping(struct trial *trial, void __phys *base, size_t bytes, trial_check *check);

/* Loads the buffer of the mode under test, which must be set, runs `check`, and unloads it. */
bool trial_with_buffer(struct trial *trial, trial_check *check);

typedef bool trial_filter(const struct fb_mode_info *mode);
trial_filter trial_mode_is_packed;

/*
 * These set each fixed mode that `wanted` accepts (all modes if it is NULL) and run `check` in it.
 * Only trial_each_loaded_mode() loads the buffer first.
 */
bool trial_each_mode(struct trial *trial, trial_filter *wanted, trial_check *check);
bool trial_each_loaded_mode(struct trial *trial, trial_filter *wanted, trial_check *check);

/*
 * Calls `round` repeatedly and fails if memory leaks. `methods` names the driver methods that it
 * calls, for the message. `rounds`, at most 16, is how many calls cover all of its cases. If
 * `thorough` is set or memory use grows, many more rounds follow.
 */
bool trial_repeat(struct trial *trial, trial_check *round, size_t rounds, const char *methods);

/*
 * trial_mark() writes a marker byte at both ends of the loaded buffer. trial_marks_kept() checks
 * that they are still there; `after` names the method that ran in between.
 */
void trial_mark(struct trial *trial);
bool trial_marks_kept(struct trial *trial, const char *after);

/* required.c */
trial_check trial_check_new_buffer; /* checks loads_zeroed, and that writes are kept */
trial_check check_methods, check_modes, check_layers, check_get_put, check_set_mode, check_load,
	check_cycles;

/* optional.c */
trial_check check_flush_rect, check_pan, check_palette, check_blank, check_vsync, check_scanout;

/* queries.c */
trial_check check_custom, check_edid, check_preferred_size;

/* ram.c */
trial_check check_ram_bytes, check_load_room;
