/*
 * Validates and queries a struct fb_mode_info. Every function after fb_mode_valid() requires a
 * valid mode or format.
 */
#pragma once

#include "kernel/fb/fb_dev.h"
#include "kernel/fb/port.h"

/* Storage for a mode with any number of layers. */
union fb_any_mode {
	struct fb_mode_info info;
	uint8_t bytes[sizeof(struct fb_mode_info) + FB_LAYER_LIMIT * sizeof(struct fb_layer_info)];
};

/* Replaces a stride or pitch of 0, which means packed, by the real value. Any layer is safe. */
void fb_layer_normalise(struct fb_layer_info *layer);

/* Copies a driver's description of a mode and normalises its layers. Any mode is safe. */
void fb_mode_copy(union fb_any_mode *copy, const struct fb_mode_info *mode);

/* The reason why fb_mode_check() rejected a mode. */
struct fb_mode_fault {
	const char *place, *field, *rule;
	unsigned long long value, bound;
};

/* These print a fault, for example "layer 0: pitch is 100, but must be at least 1280". */
#define FB_FAULT_FORMAT "%s%s is %llu, but must be %s %llu"
#define FB_FAULT_VALUES(f) (f).place, (f).field, (f).value, (f).rule, (f).bound

/*
 * Returns true if all layers have a known format and the same size, are within the limits, and lie
 * inside the buffer. Otherwise it fills in `fault`.
 */
bool fb_mode_check(const struct fb_mode_info *mode, struct fb_mode_fault *fault);

static inline bool fb_mode_valid(const struct fb_mode_info *mode)
{
	struct fb_mode_fault unused;

	return fb_mode_check(mode, &unused);
}

/* Returns a name such as "BGRA32". */
const char *fb_format_name(uint32_t format);

/* These return the BPP of WxH-BPP. XRGB1555 counts as 15, and a mode sums its layers. */
unsigned int fb_format_depth(uint32_t format);
unsigned int fb_mode_depth(const struct fb_mode_info *mode);

static inline size_t fb_mode_info_bytes(const struct fb_mode_info *mode)
{
	return sizeof(*mode) + mode->layer_count * sizeof(mode->layer_infos[0]);
}

static inline struct fb_size fb_mode_size(const struct fb_mode_info *mode)
{
	return (struct fb_size){ (uint32_t)mode->layer_infos[0].width,
				 (uint32_t)mode->layer_infos[0].height };
}

static inline uint32_t fb_mode_format(const struct fb_mode_info *mode)
{
	return mode->layer_infos[0].format;
}

static inline bool fb_mode_is_text(const struct fb_mode_info *mode)
{
	return fb_mode_format(mode) >= FB_FORMAT_ASCII &&
	       fb_mode_format(mode) <= FB_FORMAT_VGA_ATTR;
}

static inline bool fb_mode_has_palette(const struct fb_mode_info *mode)
{
	return fb_mode_format(mode) == FB_FORMAT_INDEX8 ||
	       fb_mode_format(mode) == FB_FORMAT_BIT_PLANE;
}

/* Returns how many bit planes the mode's image has, which is 0 unless its first layer is one. */
unsigned int fb_mode_planes(const struct fb_mode_info *mode);

/* One or two bit planes are too few for colours, so they show grey levels unless told otherwise. */
static inline bool fb_mode_has_grey_planes(const struct fb_mode_info *mode)
{
	return fb_mode_planes(mode) == 1 || fb_mode_planes(mode) == 2;
}

/* Returns the palette for a mode into which colours are converted. */
const uint32_t *fb_mode_palette(const struct fb_mode_info *mode);

static inline struct fb_pan fb_no_pan(const struct fb_mode_info *mode)
{
	return (struct fb_pan){ 0, 0, (uint32_t)mode->layer_infos[0].pitch };
}

static inline bool fb_size_equal(struct fb_size a, struct fb_size b)
{
	return a.width == b.width && a.height == b.height;
}
