/*
 * /dev/fbN: Linux's fbdev interface and ArtInChip's AICFB interface, as a front end of the
 * display's default client. An ioctl that fails changes nothing. docs/fbdev.md and docs/layers.md
 * describe what programs see.
 */
#pragma once

#include "kernel/display/default_client.h"
#include "kernel/dma_buf/dma_buf.h"
#include "uapi/aicfb.h"
#include "uapi/fbdev.h"

#define FBDEV_MAJOR 29

/* The planes that AICFB's video layer and its UI layer's windows use. */
#define AICFB_WINDOW DISPLAY_DEFAULT_PLANE /* window 0; the other windows follow it */
#define AICFB_VIDEO (AICFB_WINDOW - 1)
#define AICFB_LAYERS (AICFB_WINDOW + AICFB_WINDOW_NUM)

/* The fields of fb_var_screeninfo by which a program named the framebuffer's format. */
struct fbdev_label {
	uint32_t grayscale, nonstd, colorspace;
};

/* Where a panel can pan to. Each value allows all that the ones before it do. */
enum fbdev_panning {
	PANNING_REFUSED,
	PANNING_ORIGIN,
	PANNING_Y,
	PANNING_XY,
	PANNING_WRAPS,
};

/* Panning and blanking do not change what e-paper shows. They only affect later updates. */
struct fbdev_epaper {
	uint32_t pan_x, pan_y;
	bool blanked;
};

/* These apply only while the default framebuffer's geometry is `fixed`. */
struct fbdev_panel {
	uint32_t flags; /* FB_PANEL_* */
	enum fbdev_panning panning;
	char id[16];			   /* empty for the name of Gauley's driver */
	struct fb_size size, virtual_size; /* as granted; the geometry's may be larger */
	struct fbdev_epaper epaper;
};

struct aicfb_layers {
	struct aicfb_layer_data asked[AICFB_LAYERS];

	/* FBIOPAN_DISPLAY has put a dma-buf in window 0, and a later one may undo that. */
	bool panned;
	struct mpp_buf before_pan;	     /* how the window's buffer was described until then */
	struct display_framebuffer replaced; /* its references; zero if it showed /dev/fbN */
};

struct aicfb_colour {
	struct aicfb_alpha_config alpha;
	bool alpha_asked; /* window 0's pixel alpha counts even with no video below it */
	struct aicfb_ck_config key;
	struct aicfb_disp_prop properties;
	struct aicfb_ccm_config matrix;
	struct aicfb_gamma_config gamma;
};

/* What programs have asked for, in their own terms. */
struct fbdev_settings {
	struct fbdev_label label;
	struct fbdev_panel panel;
	struct aicfb_layers layers;
	struct aicfb_colour colour;
};

/* A port that makes its own /dev/fbN takes this from port_alloc(), and sets only `display`. */
struct fbdev {
	struct display *display;
	bool started;			/* see fbdev_start() */
	struct fbdev_settings settings; /* as last committed */
	struct fbdev_settings pending;	/* protected by the device's lock */
	char coherent_dma;		/* a flag of AICFB's that has no effect here */

	/* The answer to FBIOGET_VSCREENINFO, cached until the next commit. */
	struct fb_var_screeninfo var;
	bool var_is_valid;
	unsigned int var_updates;
};

/* An open /dev/fbN. */
struct fbdev_file {
	struct fbdev *fbdev;
	bool writable;
	bool documented_layout; /* the last layer ioctl used the structure of 100 bytes */
	struct list added;	/* the dma-bufs whose addresses it may use */
};

/* Creates /dev/fbN, which is never removed. Returns NULL on failure. */
struct fbdev *fbdev_create(struct display *display);

/* Frees a structure that no file refers to any more. */
void fbdev_destroy(struct fbdev *fbdev);

/* These three never wait, even while a frame is being composed. */
const char *fbdev_name(const struct fbdev *fbdev); /* a panel's id, or else the driver's name */
void fbdev_get_var(struct fbdev *fbdev, struct fb_var_screeninfo *var);
void fbdev_get_fix(struct fbdev *fbdev, struct fb_fix_screeninfo *fix);

/* The rest take the device's lock, and return 0 or an errno. */

/* Updates *var to what was granted. */
int fbdev_put_var(struct fbdev *fbdev, struct fb_var_screeninfo *var);
int fbdev_pan(struct fbdev *fbdev, uint32_t x, uint32_t y, bool wrap);
int fbdev_blank(struct fbdev *fbdev, uint64_t level);

/* File methods for the default buffer and the scanout buffer. The first two return a count. */
ssize_t fbdev_read(struct display *display, struct display_buffer *buffer, void __user *to,
		   size_t bytes, uint64_t offset);
ssize_t fbdev_write(struct display *display, struct display_buffer *buffer, const void __user *from,
		    size_t bytes, uint64_t offset);
int fbdev_mmap(struct display *display, struct display_buffer *buffer, uint64_t offset,
	       uint64_t bytes, struct vm_object **object);
