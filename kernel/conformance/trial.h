/* What the checks share. */
#pragma once

#include "kernel/conformance/conformance.h"
#include "kernel/fb/describe.h"

#define TRIAL_LINE_BYTES 160

struct trial {
	struct fb_dev *dev;
	const struct fb_dev_ops *ops;
	size_t (*used_bytes)(void);
	size_t mode_count;
	char complaint[TRIAL_LINE_BYTES]; /* the first of the check under way */

	/* For trial_repeat(). */
	bool thorough; /* rounds are cheap now: trial_in_modes() sets it in the smallest mode */
	size_t round;

	/* The mode being tried. */
	size_t index;
	uint8_t *memory; /* while it is loaded */
	size_t memory_bytes;
	union {
		struct fb_mode_info mode;
		uint8_t mode_room[sizeof(struct fb_mode_info) +
				  FB_LAYER_LIMIT * sizeof(struct fb_layer_info)];
	};
};

/* Checks, and all below, return whether things went well. */
typedef bool trial_check(struct trial *trial);

/* Notes what is wrong, and returns false. */
PRINTF_LIKE(2) bool trial_fail(struct trial *trial, const char *format, ...);

/* Complains unless the method's result is 0. */
bool trial_expect_0(struct trial *trial, const char *method, int result);

/* Makes a fixed mode the one being tried, without setting it. */
bool trial_describe(struct trial *trial, size_t index);

/* Maps what the driver has loaded; runs `check`; unmaps. */
bool trial_with_mapping(struct trial *trial, void __phys *base, size_t bytes, trial_check *check);

/* Loads the mode being tried, which is set; runs `check`; unloads. */
bool trial_with_buffer(struct trial *trial, trial_check *check);

typedef bool trial_filter(const struct fb_mode_info *mode);
trial_filter trial_mode_is_packed;

/* Set each fixed mode that `wanted` picks (NULL for all), and run `check` unloaded, or loaded. */
bool trial_each_mode(struct trial *trial, trial_filter *wanted, trial_check *check);
bool trial_in_modes(struct trial *trial, trial_filter *wanted, trial_check *check);

/*
 * Runs `round`, which calls `methods`, and complains if that leaks. It takes `rounds` of them, at
 * most 16, to try every case. If `thorough` is set or memory use grows, it runs many more.
 */
bool trial_repeat(struct trial *trial, trial_check *round, size_t rounds, const char *methods);

/* Marks both ends of the loaded buffer, and sees that `after` has left the marks alone. */
void trial_mark(struct trial *trial);
bool trial_marks_kept(struct trial *trial, const char *after);

/* required.c */
trial_check trial_check_new_buffer; /* it is zero if the driver says so, and can be marked */
trial_check check_methods, check_modes, check_layers, check_get_put, check_set_mode, check_load,
	check_cycles;

/* optional.c */
trial_check check_flush_rect, check_pan, check_palette, check_blank, check_vsync;

/* answers.c */
trial_check check_custom, check_edid, check_preferred_size;

/* ram.c */
trial_check check_ram_bytes, check_load_room;
