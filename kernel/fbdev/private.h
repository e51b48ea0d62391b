/* What the files of kernel/fbdev share. */
#pragma once

#include "kernel/fbdev/fbdev.h"
#include "kernel/mm/user.h"

/* A port's own file.c may read display->fb and display->buffer. Gauley's build hides them. */
#ifndef DISPLAY_OPAQUE
#include "kernel/display/display.h"
#endif

/*
 * AICFB names buffers by 32-bit "physical" addresses, which here are only handles. Each /dev/fbN
 * has a range as large as it can grow, below the addresses of the dma-bufs.
 */
#define DEVICE_FIRST_ADDRESS PORT_REGION_MAX_BYTES
#define DEVICE_ADDRESS_SLOTS \
	((DISPLAY_BUFFER_FIRST_ADDRESS - DEVICE_FIRST_ADDRESS) / PORT_REGION_MAX_BYTES)

static inline uint32_t fbdev_address(const struct display *display)
{
	unsigned int slot = display_device(display)->number % DEVICE_ADDRESS_SLOTS;

	return (uint32_t)(DEVICE_FIRST_ADDRESS + slot * PORT_REGION_MAX_BYTES);
}

/* A kernel copy of any ioctl's argument, so that handlers need not touch user memory. */
union argument {
	uintptr_t value; /* for an ioctl that takes no pointer, or follows it itself */
	uint32_t index;
	char flag;
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	struct fb_panel panel;
	struct fb_panel_v2 panel_v2;
	struct fb_cmap cmap;
	struct fb_con2fbmap console_map;
	struct aicfb_layer_num layer_num;
	struct aicfb_layer_capability capability;
	struct aicfb_layer_data layer;
	struct aicfb_layer_data_doc layer_doc;
	struct aicfb_alpha_config alpha;
	struct aicfb_ck_config key;
	struct aicfb_disp_prop properties;
	struct aicfb_ccm_config matrix;
	struct aicfb_gamma_config gamma;
	struct aicfb_screeninfo screen;
	struct mpp_size size;
	struct dma_buf_info dma_buf;
};

/* Returns 0 or an errno. A handler changes only the pending state, and its caller commits that. */
typedef int ioctl_handler(struct fbdev_file *file, union argument *argument);

/* The committed state. It is valid until the caller sleeps. */
static inline const struct display_state *fbdev_state(const struct fbdev *fbdev)
{
	return display_client_state(display_default_client(fbdev->display));
}

static inline const struct display_geometry *fbdev_geometry(const struct fbdev *fbdev)
{
	return &display_default_state(fbdev->display)->geometry;
}

/* This one is valid between fbdev_edit() and fbdev_finish(). */
static inline const struct display_geometry *fbdev_pending_geometry(const struct fbdev *fbdev)
{
	return &display_default_pending(fbdev->display)->geometry;
}

/* settings.c */

/* On first use, gives the settings their defaults and starts to observe the display's commits. */
void fbdev_start(struct fbdev *fbdev);

/* Takes the lock and starts a change of the state and the settings, or returns -EINTR. */
int fbdev_edit(struct fbdev *fbdev);

/* Commits the change with these flags if `error` is 0, or else drops it. Releases the lock. */
int fbdev_finish(struct fbdev *fbdev, unsigned int flags, int error);

/* The same for an AICFB ioctl, which counts as drawing and is refused in a text mode. */
int aicfb_finish(struct fbdev *fbdev, int error);

/* Gives the settings their defaults for each enum display_reset in `resets`. */
void fbdev_reset_settings(struct fbdev_settings *settings, unsigned int resets);

/* ioctl.c: the ioctl method of /dev/fbN. */
long fbdev_request(struct fbdev_file *file, uint32_t cmd, void __user *pointer);

/* Runs an ioctl on a kernel copy of its argument, for a caller that converts the layout itself. */
int fbdev_handle_ioctl(struct fbdev_file *file, uint32_t cmd, union argument *argument);

/* cmap.c and console_map.c */
ioctl_handler fbdev_get_cmap, fbdev_put_cmap, fbdev_get_console_map, fbdev_put_console_map;

/* screeninfo.c */

long fbdev_get_var_to_user(struct fbdev *fbdev, void __user *to);

/* Decodes what `var` asks for. Returns false if that is invalid. */
bool fbdev_read_geometry(const struct fb_var_screeninfo *var,
			 const struct fb_var_screeninfo *previous,
			 struct display_geometry *geometry, enum pixel_rotation *rotation);

/* Puts the result in the pending state, and remembers how `var` named its format. */
int fbdev_set_geometry(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
		       const struct display_geometry *geometry, enum pixel_rotation rotation);

/* timing.c */
void fbdev_describe_timing(const struct fb *fb, struct fb_var_screeninfo *var);

/* pan.c */

struct fbdev_pan {
	uint32_t x, y;
	bool wrap;
	int dma_buf; /* a descriptor to show in window 0, or 0 for /dev/fbN */
};

/* The first changes the pending state. The second also takes the lock and commits. */
int fbdev_set_pan(const struct fbdev_file *file, const struct fbdev_pan *pan);
int fbdev_pan_file(const struct fbdev_file *file, const struct fbdev_pan *pan);
void aicfb_forget_pan(struct fbdev *fbdev);

/* panel.c. Those named panel_ are only for a display that emulates a panel. */
ioctl_handler fbdev_put_panel, fbdev_put_panel_v2;

/* Grants what the panel allows of `var`, and says whether its offsets are still to be set. */
int panel_put_var(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
		  const struct fb_var_screeninfo *previous, bool *takes_offsets);
int panel_set_pan(struct fbdev *fbdev, const struct fbdev_pan *pan);
void panel_describe_var(const struct fbdev_panel *panel, const struct display_geometry *geometry,
			struct fb_var_screeninfo *var);
void panel_describe_fix(const struct fbdev_panel *panel, struct fb_fix_screeninfo *fix);

static inline bool fbdev_has_panel_flag(const struct fbdev *fbdev, uint32_t flag)
{
	return (fbdev->settings.panel.flags & flag) && fbdev_geometry(fbdev)->fixed;
}

/* epaper.c: the ioctls that only an e-paper panel has. Any other gives -ENOTTY. */
long epaper_ioctl(struct fbdev *fbdev, uint32_t cmd, void __user *pointer);

/* aicfb.c */
ioctl_handler aicfb_get_layer_num, aicfb_get_capability, aicfb_get_screen_size,
	aicfb_get_screen_info, aicfb_pan, aicfb_add_dma_buf, aicfb_remove_dma_buf, aicfb_to_dma_buf,
	aicfb_get_coherent, aicfb_set_coherent;

/* These give a new reference. They return 0, -EBADF or -EINVAL. */
int aicfb_buffer_of_fd(const struct fbdev_file *file, int fd, struct display_buffer **buffer);
int aicfb_buffer_at(const struct fbdev_file *file, uint32_t address, struct display_buffer **buffer,
		    size_t *offset);

/* Returns the descriptor's buffer if the file has added it, and so holds it. Otherwise NULL. */
struct display_buffer *aicfb_added_buffer(const struct fbdev_file *file, int fd);
void aicfb_release(struct fbdev_file *file);

/* colour.c */
ioctl_handler aicfb_get_alpha, aicfb_update_alpha, aicfb_get_key, aicfb_update_key,
	aicfb_get_properties, aicfb_set_properties, aicfb_get_matrix, aicfb_update_matrix,
	aicfb_get_gamma, aicfb_update_gamma;
void aicfb_reset_colour(struct aicfb_colour *colour);

/* Gives the pending planes the alpha, colour key and display properties of the settings. */
void aicfb_update_blending(struct fbdev *fbdev);

/* layers.c */
ioctl_handler aicfb_get_layer, aicfb_update_layer, aicfb_get_layer_doc, aicfb_update_layer_doc,
	aicfb_update_list, aicfb_get_fb_layer;
struct aicfb_layer_data aicfb_describe_pending_layer(const struct fbdev *fbdev, size_t index);

/* layer_plane.c */
int aicfb_layer_index(const struct aicfb_layer_data *data); /* its plane, or -EINVAL */
int aicfb_set_layer(const struct fbdev_file *file, const struct aicfb_layer_data *data);
struct mpp_buf aicfb_describe_default(const struct fbdev *fbdev,
				      const struct display_default_state *base);

/* mpp_format.c */
bool mpp_format_decode(uint32_t code, struct pixel_format *format);
uint32_t mpp_format_encode(const struct pixel_format *format); /* MPP_FMT_MAX if it has no code */

/*
 * file.c, which a port replaces with its own. It also supplies dma_file_install() and
 * dma_file_buffer() of kernel/dma_buf/dma_buf.h.
 */

/* Gives the address of the caller's mapping of the first `bytes`, and makes one if need be. */
int fbdev_map_for_caller(struct display_buffer *buffer, size_t bytes, uintptr_t *address);

/* Gives a new reference to the object that mmap is to map, or returns -EINVAL. */
int fbdev_offer_mapping(struct display_buffer *buffer, uint64_t offset, uint64_t bytes,
			struct vm_object **object);
