/* What the files of kernel/fbdev need of each other. */
#pragma once

#include "kernel/fbdev/fbdev.h"
#include "kernel/mm/user.h"

/*
 * The 32-bit addresses that layers use are only handles. Devices have the lower ones, a region's
 * worth each, and dma-bufs the rest.
 */
#define DEVICE_ADDRESS_SLOTS 8
#define DEVICE_FIRST_ADDRESS PORT_REGION_MAX_BYTES
#define DMA_BUF_FIRST_ADDRESS (DEVICE_FIRST_ADDRESS + DEVICE_ADDRESS_SLOTS * PORT_REGION_MAX_BYTES)

static inline uint32_t fbdev_address(const struct display *display)
{
	return (uint32_t)(DEVICE_FIRST_ADDRESS +
			  display->fb->number % DEVICE_ADDRESS_SLOTS * PORT_REGION_MAX_BYTES);
}

/* A copy of any request's argument, so that handlers need not touch the program's memory. */
union argument {
	uintptr_t value; /* of a request that takes no pointer, or follows it by itself */
	uint32_t index;
	char flag;
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	struct fb_panel panel;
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

/* Returns 0 or an errno. One that changes something edits the drafts, and its caller commits. */
typedef int request_handler(struct fbdev_file *file, union argument *argument);

/* What the display shows, until the caller sleeps. */
static inline const struct display_state *fbdev_state(const struct fbdev *fbdev)
{
	return &fbdev->display->current->state;
}

/* Between fbdev_edit() and fbdev_finish(). */
static inline struct display_state *fbdev_draft(const struct fbdev *fbdev)
{
	return &fbdev->display->draft->state;
}

/* draft.c */

/* Takes the lock and starts both drafts, or gives -EINTR. */
int fbdev_edit(struct fbdev *fbdev);

/* Commits them if `error` is 0, and gives the lock back. AICFB's refuses a text mode. */
int fbdev_finish(struct fbdev *fbdev, int error);
int aicfb_finish(struct fbdev *fbdev, int error);

/* Forgets the notes that the state has outlived. fbdev_notes() does so for the current ones. */
void fbdev_catch_up(struct fbdev_notes *notes, const struct display_state *state);
const struct fbdev_notes *fbdev_notes(struct fbdev *fbdev);

/* requests.c */
long fbdev_request(struct fbdev_file *file, uint32_t number, void __user *pointer);

/* cmap.c and console_map.c */
request_handler fbdev_get_cmap, fbdev_put_cmap, fbdev_get_console_map, fbdev_put_console_map;

/* screeninfo.c: what `var` asks for, or false; and making that the draft's, under var's name. */
bool fbdev_read_picture(const struct fb_var_screeninfo *var,
			const struct fb_var_screeninfo *previous, struct display_picture *picture,
			enum pixel_rotation *rotation);
void fbdev_draft_picture(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
			 const struct display_picture *picture, enum pixel_rotation rotation);

/* timing.c */
void fbdev_describe_timing(const struct fb *fb, struct fb_var_screeninfo *var);

/* pan.c */
struct fbdev_pan {
	uint32_t x, y;
	bool wrap;
	int dma_buf; /* a descriptor to show in the first window; 0 for the picture */
};

int fbdev_draft_pan(const struct fbdev_file *file, const struct fbdev_pan *pan);
int fbdev_pan_file(const struct fbdev_file *file, const struct fbdev_pan *pan); /* all of it */
void aicfb_forget_pan(struct fbdev *fbdev);

/* panel.c: all but the first are for a display that is a panel. */
request_handler fbdev_put_panel;

/* False if `var` asks for another size or format; else notes the virtual height that it gets. */
bool panel_takes_var(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
		     const struct fb_var_screeninfo *previous);
bool panel_allows_pan(const struct fbdev *fbdev, const struct fbdev_pan *pan);
void panel_describe_var(const struct fbdev_panel *panel, struct fb_var_screeninfo *var);
void panel_describe_fix(const struct fbdev_panel *panel, struct fb_fix_screeninfo *fix);

/* aicfb.c */
request_handler aicfb_get_layer_num, aicfb_get_capability, aicfb_get_screen_size,
	aicfb_get_screen_info, aicfb_pan, aicfb_add_dma_buf, aicfb_remove_dma_buf, aicfb_to_dma_buf,
	aicfb_get_coherent, aicfb_set_coherent;

/* These give a new reference. They return 0, -EBADF or -EINVAL. */
int aicfb_buffer_of_fd(const struct fbdev_file *file, int fd, struct display_buffer **buffer);
int aicfb_buffer_at(const struct fbdev_file *file, uint32_t address, struct display_buffer **buffer,
		    size_t *offset);

/* NULL unless the file has added the descriptor's buffer, and so holds it. */
struct display_buffer *aicfb_added_buffer(const struct fbdev_file *file, int fd);
void aicfb_release(struct fbdev_file *file);

/* colour.c */
request_handler aicfb_get_alpha, aicfb_update_alpha, aicfb_get_key, aicfb_update_key,
	aicfb_get_properties, aicfb_set_properties, aicfb_get_matrix, aicfb_update_matrix,
	aicfb_get_gamma, aicfb_update_gamma;
void aicfb_reset_colour(struct aicfb_colour *colour);
void aicfb_translate_colour(const struct fbdev_notes *notes, struct display_state *state);

/* layers.c */
request_handler aicfb_get_layer, aicfb_update_layer, aicfb_get_layer_doc, aicfb_update_layer_doc,
	aicfb_update_list, aicfb_get_fb_layer;
struct aicfb_layer_data aicfb_describe_layer(const struct fbdev *fbdev,
					     const struct aicfb_layers *layers,
					     const struct display_state *state, size_t index);

/* layer_check.c */
int aicfb_layer_index(const struct aicfb_layer_data *data); /* or -EINVAL */
int aicfb_draft_layer(const struct fbdev_file *file, const struct aicfb_layer_data *data);
struct mpp_buf aicfb_describe_picture(const struct fbdev *fbdev, const struct display_state *state);

/* mpp_format.c */
bool mpp_format_decode(uint32_t code, struct pixel_format *format);
uint32_t mpp_format_encode(const struct pixel_format *format); /* MPP_FMT_MAX if it has no code */

/* dma_buf.c */
#define DMA_BUF_LIMIT 256 /* in the whole system */
#define DMA_BUF_TOTAL_BYTES GIB

int dma_buf_create(uint64_t bytes, struct display_buffer **buffer);
uint32_t dma_buf_address(const struct display_buffer *buffer); /* 0 if it is no dma-buf */

/* A descriptor's flags are those of Linux's open(), as in a request to a DMA heap. */
#define DMA_FILE_RDWR 0x2
#define DMA_FILE_CLOEXEC 0x80000

/* dma_file.c: a new descriptor for a buffer, or an errno; a new reference to a descriptor's. */
int dma_file_install(struct display_buffer *buffer, unsigned int flags);
int dma_file_buffer(int fd, struct display_buffer **buffer);

/* file.c: where the caller has the first `bytes` mapped, after mapping them if need be. */
int fbdev_map_for_caller(struct display_buffer *buffer, size_t bytes, uintptr_t *address);
int fbdev_offer_mapping(struct display_buffer *buffer, uint64_t offset, uint64_t bytes,
			struct vm_object **object);
