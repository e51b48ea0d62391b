/* The table of the ioctls of /dev/fbN, and the copying of their arguments. */
#include "kernel/fbdev/private.h"

enum {
	IN = 1,	    /* the argument is read */
	OUT = 2,    /* the argument is written, if the ioctl succeeds */
	PROBE = 4,  /* the ioctl has side effects, so first test that the argument is writable */
	EDITS = 8,  /* the handler changes the pending state, which is then committed */
	AICFB = 16, /* the same, but with aicfb_finish() */

	/* With EDITS: programs call it many times in a row, so drawing waits for a vblank. */
	NONBLOCK = 32,
};

static int put_var(struct fbdev_file *file, union argument *argument)
{
	return fbdev_put_var(file->fbdev, &argument->var);
}

static int get_fix(struct fbdev_file *file, union argument *argument)
{
	fbdev_get_fix(file->fbdev, &argument->fix);
	return 0;
}

/* ArtInChip's driver takes a dma-buf in the first reserved word. */
static int pan(struct fbdev_file *file, union argument *argument)
{
	const struct fb_var_screeninfo *var = &argument->var;

	return fbdev_pan_file(file, &(struct fbdev_pan){ var->xoffset, var->yoffset,
							 var->vmode & FB_VMODE_YWRAP,
							 (int)var->reserved[0] });
}

/* The level is an int, so the register's high half may hold anything. */
static int blank(struct fbdev_file *file, union argument *argument)
{
	return fbdev_blank(file->fbdev, (uint32_t)argument->value);
}

static int power_on(struct fbdev_file *file, union argument *argument)
{
	return fbdev_blank(file->fbdev, FB_BLANK_UNBLANK);
}

static int power_off(struct fbdev_file *file, union argument *argument)
{
	return fbdev_blank(file->fbdev, FB_BLANK_POWERDOWN);
}

/* The argument selects an output. There is only one, and programs often pass NULL. */
static int wait_for_vsync(struct fbdev_file *file, union argument *argument)
{
	uint32_t output;

	if (fbdev_has_panel_flag(file->fbdev, FB_PANEL_NO_VSYNC))
		return -ENOTTY;
	if (argument->value &&
	    copy_from_user(&output, (const void __user *)argument->value, sizeof(output)))
		return -EFAULT;
	return display_wait_vblank(display_default_client(file->fbdev->display));
}

#define BYTES(member) sizeof(((union argument *)NULL)->member)

/* The search is linear, so the most frequent ioctls come first. */
static const struct ioctl {
	uint32_t cmd;
	uint16_t bytes, flags;
	ioctl_handler *handler;
} ioctls[] = {
	{ FBIOPAN_DISPLAY, BYTES(var), IN, pan },
	{ FBIO_WAITFORVSYNC, 0, 0, wait_for_vsync },
	{ FBIOGET_FSCREENINFO, BYTES(fix), OUT, get_fix },
	{ FBIOPUT_VSCREENINFO, BYTES(var), IN | OUT | PROBE, put_var },
	{ FBIOGETCMAP, BYTES(cmap), IN, fbdev_get_cmap },
	{ FBIOPUTCMAP, BYTES(cmap), IN | EDITS | NONBLOCK, fbdev_put_cmap },
	{ FBIOBLANK, 0, 0, blank },
	{ FBIOPUT_PANEL, BYTES(panel), IN | EDITS, fbdev_put_panel },
	{ FBIOPUT_PANEL_V2, BYTES(panel_v2), IN | EDITS, fbdev_put_panel_v2 },
	{ FBIOGET_CON2FBMAP, BYTES(console_map), IN | OUT, fbdev_get_console_map },
	{ FBIOPUT_CON2FBMAP, BYTES(console_map), IN, fbdev_put_console_map },

	{ AICFB_UPDATE_LAYER_CONFIG, BYTES(layer), IN | AICFB, aicfb_update_layer },
	{ AICFB_UPDATE_LAYER_CONFIG_DOC, BYTES(layer_doc), IN | AICFB, aicfb_update_layer_doc },
	{ AICFB_UPDATE_LAYER_CONFIG_LISTS, 0, AICFB, aicfb_update_list },
	{ AICFB_PAN_DISPLAY, BYTES(index), IN, aicfb_pan },
	{ AICFB_GET_LAYER_CONFIG, BYTES(layer), IN | OUT, aicfb_get_layer },
	{ AICFB_GET_LAYER_CONFIG_DOC, BYTES(layer_doc), IN | OUT, aicfb_get_layer_doc },
	{ AICFB_GET_FB_LAYER_CONFIG, BYTES(layer), OUT, aicfb_get_fb_layer },
	{ AICFB_GET_LAYER_NUM, BYTES(layer_num), OUT, aicfb_get_layer_num },
	{ AICFB_GET_LAYER_CAPABILITY, BYTES(capability), IN | OUT, aicfb_get_capability },
	{ AICFB_GET_SCREEN_SIZE, BYTES(size), OUT, aicfb_get_screen_size },
	{ AICFB_GET_SCREENINFO, BYTES(screen), OUT | PROBE, aicfb_get_screen_info },
	{ AICFB_ADD_DMABUF, BYTES(dma_buf), IN | OUT | PROBE, aicfb_add_dma_buf },
	{ AICFB_RM_DMABUF, BYTES(dma_buf), IN, aicfb_remove_dma_buf },
	{ AICFB_TO_DMABUF_FD, BYTES(dma_buf), OUT | PROBE, aicfb_to_dma_buf },
	{ AICFB_GET_ALPHA_CONFIG, BYTES(alpha), IN | OUT, aicfb_get_alpha },
	{ AICFB_UPDATE_ALPHA_CONFIG, BYTES(alpha), IN | AICFB, aicfb_update_alpha },
	{ AICFB_GET_CK_CONFIG, BYTES(key), IN | OUT, aicfb_get_key },
	{ AICFB_GET_CK_CONFIG_LINUX, BYTES(key), IN | OUT, aicfb_get_key },
	{ AICFB_UPDATE_CK_CONFIG, BYTES(key), IN | AICFB, aicfb_update_key },
	{ AICFB_UPDATE_CK_CONFIG_LINUX, BYTES(key), IN | AICFB, aicfb_update_key },
	{ AICFB_GET_DISP_PROP, BYTES(properties), OUT, aicfb_get_properties },
	{ AICFB_SET_DISP_PROP, BYTES(properties), IN | AICFB, aicfb_set_properties },
	{ AICFB_GET_CCM_CONFIG, BYTES(matrix), OUT, aicfb_get_matrix },
	{ AICFB_UPDATE_CCM_CONFIG, BYTES(matrix), IN | AICFB, aicfb_update_matrix },
	{ AICFB_GET_GAMMA_CONFIG, BYTES(gamma), OUT, aicfb_get_gamma },
	{ AICFB_UPDATE_GAMMA_CONFIG, BYTES(gamma), IN | AICFB, aicfb_update_gamma },
	{ AICFB_POWERON, 0, 0, power_on },
	{ AICFB_POWEROFF, 0, 0, power_off },
	{ AICFB_GET_DMA_COHERENT, BYTES(flag), OUT, aicfb_get_coherent },
	{ AICFB_SET_DMA_COHERENT, BYTES(flag), IN, aicfb_set_coherent },
};

static int handle(const struct ioctl *ioctl, struct fbdev_file *file, union argument *argument)
{
	unsigned int commit_flags = ioctl->flags & NONBLOCK ? DISPLAY_COMMIT_NONBLOCK : 0;
	bool documented_layout = file->documented_layout;
	int error;

	fbdev_start(file->fbdev);
	if (!(ioctl->flags & (EDITS | AICFB)))
		return ioctl->handler(file, argument);
	error = fbdev_edit(file->fbdev);
	if (error)
		return error;
	error = ioctl->handler(file, argument);
	error = ioctl->flags & AICFB ? aicfb_finish(file->fbdev, error)
				     : fbdev_finish(file->fbdev, commit_flags, error);
	/* A failed ioctl says nothing about which structure layout the program uses. */
	if (error)
		file->documented_layout = documented_layout;
	return error;
}

static const struct ioctl *find_ioctl(uint32_t cmd)
{
	for (const struct ioctl *ioctl = ioctls; ioctl < ioctls + ARRAY_SIZE(ioctls); ioctl++)
		if (ioctl->cmd == cmd)
			return ioctl;
	return NULL;
}

int fbdev_handle_ioctl(struct fbdev_file *file, uint32_t cmd, union argument *argument)
{
	const struct ioctl *ioctl = find_ioctl(cmd);

	return ioctl ? handle(ioctl, file, argument) : -ENOTTY;
}

/* The handler of an ioctl that is OUT but not IN must fill in every byte, padding included. */
static __attribute__((noinline)) long dispatch(struct fbdev_file *file, uint32_t cmd,
					       void __user *pointer)
{
	const struct ioctl *ioctl = find_ioctl(cmd);
	union argument argument;
	int error;

	if (!ioctl)
		return -ENOTTY;
	argument.value = (uintptr_t)pointer;
	if ((ioctl->flags & (IN | PROBE)) && copy_from_user(&argument, pointer, ioctl->bytes))
		return -EFAULT;
	if ((ioctl->flags & PROBE) && copy_to_user(pointer, &argument, ioctl->bytes))
		return -EFAULT;
	error = handle(ioctl, file, &argument);
	if (error || !(ioctl->flags & OUT))
		return error;
	return copy_to_user(pointer, &argument, ioctl->bytes);
}

/* Some programs ask for the variable information at every frame, so it bypasses the table. */
long fbdev_request(struct fbdev_file *file, uint32_t cmd, void __user *pointer)
{
	if (cmd == FBIOGET_VSCREENINFO)
		return fbdev_get_var_to_user(file->fbdev, pointer);
	if (fbdev_has_panel_flag(file->fbdev, FB_PANEL_EPAPER) && !find_ioctl(cmd))
		return epaper_ioctl(file->fbdev, cmd, pointer);
	return dispatch(file, cmd, pointer);
}
