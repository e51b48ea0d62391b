/*
 * A display shows what programs asked for on whatever its driver has: a picture in any format, with
 * pan, rotation, palette, overlay layers and colour operations.
 *
 * All that was asked for is one struct display_state. To change it, take the device's lock, call
 * display_edit(), change the draft, and commit or abandon that. A commit is on the screen when it
 * returns, or else changes nothing.
 */
#pragma once

#include "kernel/display/canvas.h"
#include "kernel/pixel/compose.h"
#include "uapi/aicfb.h"

#define DISPLAY_VIDEO 0	 /* the lowest layer */
#define DISPLAY_WINDOW 1 /* the first of the windows above it */
#define DISPLAY_LAYERS (DISPLAY_WINDOW + AICFB_WINDOW_NUM)

/* What /dev/fbN holds. Its planes follow each other. */
struct display_picture {
	struct pixel_format format;
	struct fb_size size, virtual_size;
	bool text; /* its pixels are a text mode's cells */

	/* The display chooses these. */
	uint32_t pitch_bytes; /* of the first plane */
	size_t bytes;
};

struct display_plane {
	struct fb_buffer
		*buffer; /* the state has a reference; NULL if the format has fewer planes */
	size_t offset;
	uint32_t pitch_bytes;
};

/* A first window with no buffer shows the picture, and only `enabled` and the corner count. */
struct display_layer {
	bool enabled, premultiplied;
	struct pixel_format format;
	struct fb_size size;
	struct display_plane planes[AICFB_PLANE_NUM]; /* each fits its buffer */
	struct fb_rect crop;			      /* inside `size` */
	struct fb_rect place; /* of the scaled crop; may reach past the screen's far edges */
	struct aicfb_layer_data asked; /* only to be read back */
};

struct display_colour {
	struct aicfb_alpha_config alpha;
	bool alpha_asked; /* the first window's own alpha counts even with no video below it */
	struct aicfb_ck_config key;
	struct aicfb_disp_prop properties;
	struct aicfb_ccm_config matrix; /* within PIXEL_MATRIX_LIMIT */
	struct aicfb_gamma_config gamma;
};

/* How a program named the format, only to be read back. */
struct display_label {
	uint32_t grayscale, nonstd, colorspace;
};

struct display_state {
	struct display_picture picture;
	struct display_label label;
	enum pixel_rotation rotation;
	uint32_t pan_x, pan_y; /* rows past the last virtual one wrap round to the first */
	bool wrap;
	uint32_t blank_level; /* any but 0 is black */
	uint32_t palette[PIXEL_PALETTE_SIZE];
	struct display_layer layers[DISPLAY_LAYERS];
	struct display_colour colour;

	/* The display chooses these. */
	struct fb_mode mode;
	uint32_t origin_x, origin_y; /* of the turned picture in the mode */
	bool fresh;		     /* in a draft: the picture starts anew, cleared */
};

/* Others may read it under the lock; only kernel/display writes it. */
struct display {
	struct fb *fb;
	struct fb_buffer *buffer; /* the picture, as programs map it */
	struct display_state *state, *draft;
	uint64_t commits; /* grows with each; may be read without the lock */

	bool direct;	 /* the picture is in the driver's buffer */
	uint8_t *shadow; /* or else here */
	bool soft_blank; /* the device cannot blank, so we draw black */
	bool soft_pan;	 /* the device could not pan this picture, so do not ask it again */
	struct scene *scene;
	uint64_t converted_pixels;

	void (*listener)(void *context, enum display_event event);
	void *listener_context;
	struct display_state states[2];
};

/* Frees the display, which nothing may be using. The picture is lost unless it was direct. */
void display_destroy(struct display *display);

/* For the rest, the caller holds the lock. */

/* Starts a draft, as a copy of the state. */
struct display_state *display_edit(struct display *display);
int display_commit(struct display *display);
void display_abandon(struct display *display);

/* Commits the draft if `error` is 0, and else abandons it and returns the error. */
int display_finish(struct display *display, int error);

/*
 * Gives the draft this format, these sizes and this rotation, and finds a mode for them. Another
 * format or size starts a new picture: unpanned, with its first palette, alone on the screen.
 * -EINVAL if it is too large or no mode holds it, -EBUSY if the mode it needs cannot be set now.
 */
int display_set_picture(struct display *display, const struct display_picture *picture,
			enum pixel_rotation rotation);

/* Pans the draft, or gives -EINVAL. */
int display_set_pan(struct display *display, uint32_t x, uint32_t y, bool wrap);

/* Replaces one of the draft's layers, and takes references to its buffers. */
void display_set_layer(struct display *display, size_t index, const struct display_layer *layer);

/* Where a layer lies on the screen, clipped. Empty if it is off. */
struct fb_rect display_layer_area(const struct display_state *state, size_t index);
