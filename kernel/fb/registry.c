/* The device registry: registers framebuffer devices, sets their initial mode, and locks them. */
#include "kernel/fb/private.h"

static struct fb *devices[FB_DEV_LIMIT];

struct fb *fb_get(size_t number)
{
	return number < FB_DEV_LIMIT ? devices[number] : NULL;
}

void fb_lock(struct fb *fb)
{
	if (!fb->lock_broken)
		port_lock(fb->lock);
}

int fb_lock_killable(struct fb *fb)
{
	return fb->lock_broken ? 0 : port_lock_killable(fb->lock);
}

void fb_unlock(struct fb *fb)
{
	if (!fb->lock_broken)
		port_unlock(fb->lock);
}

static bool is_complete(const struct fb_dev *dev)
{
	const struct fb_dev_ops *ops = dev->ops;

	return dev->name && ops && ops->get_mode_info && ops->put_mode_info && ops->set_mode &&
	       ops->get_mode && ops->load_buffer && ops->unload_buffer && ops->flush_buffer &&
	       !ops->describe_custom == !ops->set_custom;
}

static void destroy(struct fb *fb)
{
	if (fb->lock)
		port_lock_destroy(fb->lock);
	if (fb->memory)
		port_unmap_buffer(fb->memory);
	for (size_t i = 0; i < fb->mode_count; i++)
		port_free(fb->modes[i]);
	port_free(fb);
}

static int enter_initial_mode(struct fb *fb)
{
	const struct fb_mode_request *preferred = fb_preferred_mode(fb->number);
	struct fb_mode mode;

	if (preferred) {
		if (!fb_find_mode(fb, preferred, &mode) && !fb_enter(fb, &mode))
			return 0;
		port_log("fb%u: cannot set the mode that video= asks for", fb->number);
	}
	return fb_enter(fb, &(struct fb_mode){ .index = 0 });
}

static int start(struct fb *fb)
{
	int error = fb_read_modes(fb);

	if (error)
		return error;
	fb_read_edid(fb);
	error = enter_initial_mode(fb);
	if (!error)
		error = fb_flush(fb);
	if (error)
		fb_unload(fb);
	else
		fb_keep_mode(fb, &fb->mode);
	return error;
}

static int add(struct fb_dev *dev)
{
	unsigned int number = 0;
	struct fb *fb;
	int error;

	while (fb_get(number))
		number++;
	if (number == FB_DEV_LIMIT)
		return -ENOSPC;
	fb = port_alloc(sizeof(*fb));
	if (!fb)
		return -ENOMEM;
	fb->dev = dev;
	fb->number = number;
	fb->lock = port_lock_create();
	error = fb->lock ? start(fb) : -ENOMEM;
	if (error) {
		destroy(fb);
		return error;
	}
	devices[number] = dev->core = fb;
	return 0;
}

int fb_dev_register(struct fb_dev *dev)
{
	const struct fb_mode_info *mode;
	int error;

	if (!is_complete(dev)) {
		port_log("fb: %s lacks its name or a required method",
			 dev->name ? dev->name : "a driver");
		return -EINVAL;
	}
	error = dev->core ? -EEXIST : add(dev);
	if (error) {
		port_log("fb: cannot register %s: error %d", dev->name, -error);
		return error;
	}
	mode = fb_current(dev->core);
	port_log("fb%u: %s, %ux%u %s, %zu modes", dev->core->number, dev->name,
		 fb_mode_size(mode).width, fb_mode_size(mode).height,
		 fb_format_name(fb_mode_format(mode)), dev->core->mode_count);
	return 0;
}

int fb_dev_unregister(struct fb_dev *dev)
{
	struct fb *fb = dev->core;
	int error;

	fb_lock(fb);
	error = fb->timer ? -EBUSY : fb_unload(fb);
	if (!error)
		devices[fb->number] = dev->core = NULL;
	fb_unlock(fb);
	if (!error)
		destroy(fb);
	return error;
}
