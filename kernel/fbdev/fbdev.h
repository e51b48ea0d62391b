/*
 * /dev/fbN: Linux's fbdev interface and ArtInChip's AICFB interface, on top of a display.
 *
 * Requests are checked here, once, and the display trusts what it is given. A request that fails
 * changes nothing. docs/fbdev.md and docs/layers.md have the rules.
 */
#pragma once

#include "kernel/display/display.h"
#include "uapi/aicfb.h"
#include "uapi/fbdev.h"

/* AICFB's layers, by their places among the display's. */
#define AICFB_WINDOW DISPLAY_PICTURE_LAYER /* the first of the windows */
#define AICFB_VIDEO (AICFB_WINDOW - 1)
#define AICFB_LAYERS (AICFB_WINDOW + AICFB_WINDOW_NUM)

/* How a program named the picture's format. */
struct fbdev_label {
	uint32_t grayscale, nonstd, colorspace;
};

/* Counts only while the picture is `fixed`. */
struct fbdev_panel {
	bool refuses_put, pans;
	uint32_t virtual_height; /* that a program has been granted; the picture may have more */
	uint32_t width_mm, height_mm;
};

struct aicfb_layers {
	struct aicfb_layer_data asked[AICFB_LAYERS];
	bool panned;		   /* a pan has put a dma-buf in the first window */
	struct mpp_buf before_pan; /* and this was there */
};

struct aicfb_colour {
	struct aicfb_alpha_config alpha;
	bool alpha_asked; /* the first window's own alpha counts even with no video below it */
	struct aicfb_ck_config key;
	struct aicfb_disp_prop properties;
	struct aicfb_ccm_config matrix;
	struct aicfb_gamma_config gamma;
};

/* What programs asked for, in their own terms. The display's state is made from it. */
struct fbdev_notes {
	struct fbdev_label label;
	struct fbdev_panel panel;
	struct aicfb_layers layers;
	struct aicfb_colour colour;
	uint64_t pictures, uncovered, modes; /* the display's counts, when they were taken */
};

struct fbdev {
	struct display *display;
	struct fbdev_notes notes; /* read them with fbdev_notes() */
	struct fbdev_notes draft; /* under the lock */
	char coherent_dma;	  /* a flag of AICFB's that changes nothing here */

	/* What FBIOGET_VSCREENINFO gives, while the display has made no more than these commits. */
	struct fb_var_screeninfo var;
	uint64_t var_commits;
};

/* An open /dev/fbN. */
struct fbdev_file {
	struct fbdev *fbdev;
	bool writable;
	bool documented_layout; /* of layers: the last request used the one of 100 bytes */
	struct list added;	/* the dma-bufs whose addresses it may use */
};

/* Makes /dev/fbN, for good. NULL on failure. */
struct fbdev *fbdev_create(struct display *display);

/* Makes /dev/dma_heap. Returns 0 or an errno. */
int dma_heap_register(void);

/* These never wait, not even while a frame is drawn. */
void fbdev_get_var(struct fbdev *fbdev, struct fb_var_screeninfo *var);
void fbdev_get_fix(struct fbdev *fbdev, struct fb_fix_screeninfo *fix);

/* The rest take the device's lock, and return 0 or an errno. */

/* Updates *var to what was granted. */
int fbdev_put_var(struct fbdev *fbdev, struct fb_var_screeninfo *var);
int fbdev_pan(struct fbdev *fbdev, uint32_t x, uint32_t y, bool wrap);
int fbdev_blank(struct fbdev *fbdev, uint64_t level);

/* File methods for the display's picture or frame. The first two return the count. */
ssize_t fbdev_read(struct display *display, struct display_buffer *buffer, void __user *to,
		   size_t bytes, uint64_t offset);
ssize_t fbdev_write(struct display *display, struct display_buffer *buffer, const void __user *from,
		    size_t bytes, uint64_t offset);

struct vm_object;

int fbdev_mmap(struct display *display, struct display_buffer *buffer, uint64_t offset,
	       uint64_t bytes, struct vm_object **object);
