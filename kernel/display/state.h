/*
 * A state is everything that a client wants shown: one output, and planes that are stacked on it.
 * The terms are DRM's, except that an output stands for both a CRTC and its connector.
 */
#pragma once

#include "kernel/display/buffer.h"
#include "kernel/fb/fb.h"
#include "kernel/pixel/compose.h"

#define DISPLAY_PLANE_LIMIT 8
#define DISPLAY_FORMAT_PLANE_LIMIT 3

/* Where one plane of a pixel format lies in memory: for example, the chroma of NV12. */
struct display_format_plane {
	struct display_buffer *buffer;
	size_t offset;
	uint32_t pitch_bytes;
};

/*
 * A framebuffer describes an image in one or more buffers. Entries of `planes` that the format does
 * not use are zero. Bit planes need only the first entry, because they follow each other.
 */
struct display_framebuffer {
	struct pixel_format format;
	struct fb_size size;
	struct display_format_plane planes[DISPLAY_FORMAT_PLANE_LIMIT];
};

/* A rectangle on the output, which may hang over any edge. */
struct display_rect {
	int32_t x, y;
	uint32_t width, height;
};

/* A plane crops a framebuffer, reflects it, rotates it, scales it and blends it, in that order. */
struct display_plane {
	bool enabled;
	struct display_framebuffer framebuffer; /* the state holds references to its buffers */
	struct fb_rect source;			/* the part of the framebuffer that is shown */
	struct display_rect destination;
	enum pixel_rotation rotation;
	bool reflect_x, reflect_y;

	/* Rows below the framebuffer's last come from its top. Not if scaled or transformed. */
	bool wraps;

	bool auto_refresh;   /* the output's manual_refresh does not apply to this plane */
	bool has_adjustment; /* `adjustment` applies; only to YUV formats */
	struct pixel_adjustment adjustment;
	struct pixel_blend blend;
};

/* What is done to each pixel once the planes are blended: first the matrix, then gamma. */
struct display_colour {
	bool has_matrix, has_gamma;
	struct pixel_matrix matrix;
	uint8_t gamma[3][PIXEL_GAMMA_LEVELS]; /* for red, green and blue */
};

struct display_output {
	/*
	 * The mode. Planes are placed on an area of `size`, which is then rotated. The check picks
	 * a driver's mode that holds it, in `format` if that saves a conversion.
	 */
	struct fb_size size;
	enum pixel_rotation rotation;
	struct pixel_format format;
	bool text;     /* pixels are the character cells of a text mode */
	bool has_mode; /* use `mode`, which has that size, as long as nothing is composed */
	struct fb_mode mode;

	uint32_t blank_level; /* any level but 0 shows black */

	/* The policy of an emulated panel. */
	bool fixed;	     /* the mode does not follow the host's window */
	bool manual_refresh; /* writes through a mapping are no damage; a commit must pass it */

	/*
	 * Only for the default client: a program has drawn on the scanout buffer itself, so commits
	 * preserve its contents. Clearing this redraws the whole buffer from the planes.
	 */
	bool keeps_scanout;

	uint32_t palette[PIXEL_PALETTE_SIZE]; /* for planes with an indexed format */
	struct display_colour colour;
};

struct display_state {
	struct display_output output;
	struct display_plane planes[DISPLAY_PLANE_LIMIT]; /* from bottom to top, over black */
};

/*
 * Describes an image whose format planes follow each other from the start of `buffer`, and returns
 * the bytes that they fill. `pitch_bytes` is the first one's, and at least pixel_min_pitch().
 */
uint64_t display_framebuffer_init(struct display_framebuffer *framebuffer,
				  const struct pixel_format *format, struct fb_size size,
				  uint32_t pitch_bytes, struct display_buffer *buffer);

/* Returns -EINVAL unless the format is valid and the image fits its buffers. A commit does this. */
int display_framebuffer_check(const struct display_framebuffer *framebuffer);

bool display_framebuffer_equal(const struct display_framebuffer *a,
			       const struct display_framebuffer *b);

/* Take and drop a reference to each of a framebuffer's buffers. */
static inline void display_framebuffer_get(const struct display_framebuffer *framebuffer)
{
	for (size_t i = 0; i < DISPLAY_FORMAT_PLANE_LIMIT && framebuffer->planes[i].buffer; i++)
		display_buffer_get(framebuffer->planes[i].buffer);
}

static inline void display_framebuffer_put(const struct display_framebuffer *framebuffer)
{
	for (size_t i = 0; i < DISPLAY_FORMAT_PLANE_LIMIT && framebuffer->planes[i].buffer; i++)
		display_buffer_put(framebuffer->planes[i].buffer);
}

/*
 * Replaces a plane of a pending state, and moves the references from the old framebuffer to the new
 * one. NULL clears the plane. Any field but `framebuffer` may also be changed in place.
 */
void display_set_plane(struct display_state *state, size_t index,
		       const struct display_plane *plane);

/* The part of the output that a plane covers. It is empty if the plane is disabled. */
struct fb_rect display_plane_area(const struct display_state *state, size_t index);
