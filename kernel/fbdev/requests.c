/* The table of requests on /dev/fbN, and the copying of their arguments. */
#include "kernel/fbdev/private.h"

#define LAST_CONSOLE 63 /* as Linux numbers them, from 1 */

enum {
	IN = 1,	    /* the argument is read */
	OUT = 2,    /* and is written, if the request succeeds */
	PROBE = 4,  /* the request has effects, so make sure first that it can be written */
	LOCKED = 8, /* the handler needs the device's lock */
};

static int get_var(struct fbdev_file *file, union argument *argument)
{
	fbdev_get_var(file->fbdev, &argument->var);
	return 0;
}

static int put_var(struct fbdev_file *file, union argument *argument)
{
	return fbdev_put_var(file->fbdev, &argument->var);
}

static int get_fix(struct fbdev_file *file, union argument *argument)
{
	fbdev_get_fix(file->fbdev, &argument->fix);
	return 0;
}

static int pan(struct fbdev_file *file, union argument *argument)
{
	return fbdev_pan(file->fbdev, argument->var.xoffset, argument->var.yoffset,
			 argument->var.vmode & FB_VMODE_YWRAP);
}

/* The level is an int, so the register's high half may hold anything. */
static int blank(struct fbdev_file *file, union argument *argument)
{
	return fbdev_blank(file->fbdev, (uint32_t)argument->value);
}

/* The console is always on the first display. */
static int get_console_map(struct fbdev_file *file, union argument *argument)
{
	if (!argument->console_map.console || argument->console_map.console > LAST_CONSOLE)
		return -EINVAL;
	argument->console_map.framebuffer = 0;
	return 0;
}

static int power_on(struct fbdev_file *file, union argument *argument)
{
	return fbdev_blank(file->fbdev, FB_BLANK_UNBLANK);
}

static int power_off(struct fbdev_file *file, union argument *argument)
{
	return fbdev_blank(file->fbdev, FB_BLANK_POWERDOWN);
}

/* The argument names one of several outputs. There is one, and programs often leave it unset. */
static int wait_for_vsync(struct fbdev_file *file, union argument *argument)
{
	uint32_t output;

	if (argument->value &&
	    copy_from_user(&output, (const void __user *)argument->value, sizeof(output)))
		return -EFAULT;
	return fb_wait_vsync(file->fbdev->display->fb);
}

#define BYTES(member) sizeof(((union argument *)NULL)->member)

/* Searched from the top, so the frequent ones come first. */
static const struct request {
	uint32_t number;
	uint16_t bytes, flags;
	request_handler *handler;
} requests[] = {
	{ FBIOGET_VSCREENINFO, BYTES(var), OUT, get_var },
	{ FBIOPAN_DISPLAY, BYTES(var), IN, pan },
	{ FBIO_WAITFORVSYNC, 0, 0, wait_for_vsync },
	{ FBIOGET_FSCREENINFO, BYTES(fix), OUT, get_fix },
	{ FBIOPUT_VSCREENINFO, BYTES(var), IN | OUT | PROBE, put_var },
	{ FBIOGETCMAP, BYTES(cmap), IN | LOCKED, fbdev_get_cmap },
	{ FBIOPUTCMAP, BYTES(cmap), IN | LOCKED, fbdev_put_cmap },
	{ FBIOBLANK, 0, 0, blank },
	{ FBIOGET_CON2FBMAP, BYTES(console_map), IN | OUT, get_console_map },

	{ AICFB_UPDATE_LAYER_CONFIG, BYTES(layer), IN | LOCKED, aicfb_update_layer },
	{ AICFB_UPDATE_LAYER_CONFIG_DOC, BYTES(layer_doc), IN | LOCKED, aicfb_update_layer_doc },
	{ AICFB_UPDATE_LAYER_CONFIG_LISTS, 0, LOCKED, aicfb_update_list },
	{ AICFB_PAN_DISPLAY, BYTES(index), IN | LOCKED, aicfb_pan },
	{ AICFB_GET_LAYER_CONFIG, BYTES(layer), IN | OUT | LOCKED, aicfb_get_layer },
	{ AICFB_GET_LAYER_CONFIG_DOC, BYTES(layer_doc), IN | OUT | LOCKED, aicfb_get_layer_doc },
	{ AICFB_GET_FB_LAYER_CONFIG, BYTES(layer), OUT | LOCKED, aicfb_get_fb_layer },
	{ AICFB_GET_LAYER_NUM, BYTES(layer_num), OUT, aicfb_get_layer_num },
	{ AICFB_GET_LAYER_CAPABILITY, BYTES(capability), IN | OUT, aicfb_get_capability },
	{ AICFB_GET_SCREEN_SIZE, BYTES(size), OUT | LOCKED, aicfb_get_screen_size },
	{ AICFB_GET_SCREENINFO, BYTES(screen), OUT | PROBE | LOCKED, aicfb_get_screen_info },
	{ AICFB_ADD_DMABUF, BYTES(dma_buf), IN | OUT | PROBE | LOCKED, aicfb_add_dma_buf },
	{ AICFB_RM_DMABUF, BYTES(dma_buf), IN | LOCKED, aicfb_remove_dma_buf },
	{ AICFB_TO_DMABUF_FD, BYTES(dma_buf), OUT | PROBE, aicfb_to_dma_buf },
	{ AICFB_GET_ALPHA_CONFIG, BYTES(alpha), IN | OUT | LOCKED, aicfb_get_alpha },
	{ AICFB_UPDATE_ALPHA_CONFIG, BYTES(alpha), IN | LOCKED, aicfb_update_alpha },
	{ AICFB_GET_CK_CONFIG, BYTES(key), IN | OUT | LOCKED, aicfb_get_key },
	{ AICFB_GET_CK_CONFIG_LINUX, BYTES(key), IN | OUT | LOCKED, aicfb_get_key },
	{ AICFB_UPDATE_CK_CONFIG, BYTES(key), IN | LOCKED, aicfb_update_key },
	{ AICFB_UPDATE_CK_CONFIG_LINUX, BYTES(key), IN | LOCKED, aicfb_update_key },
	{ AICFB_GET_DISP_PROP, BYTES(properties), OUT | LOCKED, aicfb_get_properties },
	{ AICFB_SET_DISP_PROP, BYTES(properties), IN | LOCKED, aicfb_set_properties },
	{ AICFB_GET_CCM_CONFIG, BYTES(matrix), OUT | LOCKED, aicfb_get_matrix },
	{ AICFB_UPDATE_CCM_CONFIG, BYTES(matrix), IN | LOCKED, aicfb_update_matrix },
	{ AICFB_GET_GAMMA_CONFIG, BYTES(gamma), OUT | LOCKED, aicfb_get_gamma },
	{ AICFB_UPDATE_GAMMA_CONFIG, BYTES(gamma), IN | LOCKED, aicfb_update_gamma },
	{ AICFB_POWERON, 0, 0, power_on },
	{ AICFB_POWEROFF, 0, 0, power_off },
};

static int handle(const struct request *request, struct fbdev_file *file, union argument *argument)
{
	struct fb *fb = file->fbdev->display->fb;
	int error;

	if (!(request->flags & LOCKED))
		return request->handler(file, argument);
	fb_lock(fb);
	error = request->handler(file, argument);
	fb_unlock(fb);
	return error;
}

/* A handler of a request that is OUT and not IN fills in every byte, padding included. */
long fbdev_request(struct fbdev_file *file, uint32_t number, void __user *pointer)
{
	const struct request *request = requests;
	union argument argument;
	int error;

	while (request->number != number)
		if (++request == requests + ARRAY_SIZE(requests))
			return -ENOTTY;
	argument.value = (uintptr_t)pointer;
	if ((request->flags & (IN | PROBE)) && copy_from_user(&argument, pointer, request->bytes))
		return -EFAULT;
	if ((request->flags & PROBE) && copy_to_user(pointer, &argument, request->bytes))
		return -EFAULT;
	error = handle(request, file, &argument);
	if (error || !(request->flags & OUT))
		return error;
	return copy_to_user(pointer, &argument, request->bytes);
}
