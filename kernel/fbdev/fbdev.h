/*
 * /dev/fbN: Linux's fbdev interface and ArtInChip's AICFB interface, on top of a display.
 *
 * Requests are checked here, once, and the display trusts what it is given. A request that fails
 * changes nothing. docs/fbdev.md and docs/layers.md have the rules.
 */
#pragma once

#include "kernel/display/display.h"
#include "uapi/fbdev.h"

struct fbdev {
	struct display *display;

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

/* Makes /dev/fbN. NULL on failure. */
struct fbdev *fbdev_create(struct display *display);

/* Removes it; nothing may have it open. The display stays. */
void fbdev_destroy(struct fbdev *fbdev);

/* Makes /dev/dma_heap. Returns 0 or an errno. */
int dma_heap_register(void);

/* The rest take the device's lock where they need it, and return 0 or an errno. */

void fbdev_get_var(struct fbdev *fbdev, struct fb_var_screeninfo *var);
void fbdev_get_fix(struct fbdev *fbdev, struct fb_fix_screeninfo *fix);

/* Updates *var to what was granted. */
int fbdev_put_var(struct fbdev *fbdev, struct fb_var_screeninfo *var);
int fbdev_pan(struct fbdev *fbdev, uint32_t x, uint32_t y, bool wrap);
int fbdev_blank(struct fbdev *fbdev, uint64_t level);

/*
 * File methods for `buffer`, which is the device's root or its display's picture. The first two
 * return the count.
 */
ssize_t fbdev_read(struct fb *fb, struct fb_buffer *buffer, void __user *to, size_t bytes,
		   uint64_t offset);
ssize_t fbdev_write(struct fb *fb, struct fb_buffer *buffer, const void __user *from, size_t bytes,
		    uint64_t offset);

struct vm_object;

int fbdev_mmap(struct fb *fb, struct fb_buffer *buffer, uint64_t offset, uint64_t bytes,
	       struct vm_object **object);
