/* Panning, and ArtInChip's extension of it that puts a dma-buf in window 0. */
#include "kernel/fbdev/private.h"

void aicfb_forget_pan(struct fbdev *fbdev)
{
	struct aicfb_layers *layers = &fbdev->pending.layers;

	display_framebuffer_put(&layers->replaced);
	layers->replaced = (struct display_framebuffer){ 0 };
	layers->panned = false;
}

static const struct display_plane *pending_window(const struct fbdev *fbdev)
{
	return &display_pending_state(fbdev->display)->planes[AICFB_WINDOW];
}

/* The dma-buf gets the window's format, size and pitch. For /dev/fbN, the size is one page's. */
static int show_dma_buf(struct fbdev *fbdev, int fd, struct display_buffer *buffer)
{
	const struct display_default_state *base = display_default_pending(fbdev->display);
	struct aicfb_layers *layers = &fbdev->pending.layers;
	struct aicfb_layer_data *asked = &layers->asked[AICFB_WINDOW];
	struct display_plane window = *pending_window(fbdev);
	struct display_framebuffer *framebuffer = &window.framebuffer;

	*asked = aicfb_describe_pending_layer(fbdev, AICFB_WINDOW);
	if (!layers->panned) {
		if (!base->on_plane)
			layers->replaced = *framebuffer;
		display_framebuffer_get(&layers->replaced);
		layers->before_pan = asked->buf;
		layers->panned = true;
	}
	if (base->on_plane) {
		framebuffer->size = base->geometry.size;
		window.source = fb_rect_of(framebuffer->size);
		window.wraps = false;
		window.auto_refresh = true;
	}
	if (display_framebuffer_init(framebuffer, &framebuffer->format, framebuffer->size,
				     framebuffer->planes[0].pitch_bytes, buffer) > buffer->bytes)
		return -EINVAL;
	display_default_set_plane(fbdev->display, AICFB_WINDOW, &window);
	asked->buf.buf_type = MPP_DMA_BUF_FD;
	asked->buf.fd[0] = fd;
	asked->buf.flags |= MPP_BUF_PAN_DISPLAY_DMABUF;
	return 0;
}

/* Gives the window its earlier buffer back, and keeps any other change that was made since. */
static int undo_dma_buf(const struct fbdev_file *file)
{
	struct fbdev *fbdev = file->fbdev;
	struct aicfb_layers *layers = &fbdev->pending.layers;
	struct aicfb_layer_data data = aicfb_describe_pending_layer(fbdev, AICFB_WINDOW);
	bool was_default = !layers->replaced.planes[0].buffer;
	struct mpp_buf before =
		was_default ? aicfb_describe_default(fbdev, display_default_pending(fbdev->display))
			    : layers->before_pan;

	data.buf.buf_type = before.buf_type;
	memcpy(data.buf.phy_addr, before.phy_addr, sizeof(before.phy_addr));
	data.buf.flags &= before.flags | ~(uint32_t)MPP_BUF_PAN_DISPLAY_DMABUF;
	if (!was_default) {
		struct display_plane window = *pending_window(fbdev);

		window.framebuffer = layers->replaced;
		display_default_set_plane(fbdev->display, AICFB_WINDOW, &window);
	}
	layers->asked[AICFB_WINDOW] = data;
	aicfb_forget_pan(fbdev);
	return was_default ? aicfb_set_layer(file, &data) : 0;
}

/* A program may aim window 0 at one page of /dev/fbN by its address. It then follows a pan too. */
static void follow_pan(struct fbdev *fbdev)
{
	const struct display_default_state *base = display_default_pending(fbdev->display);
	const struct display_plane *window = pending_window(fbdev);
	const struct display_format_plane *own = &base->framebuffer.planes[0];
	const struct display_format_plane *shown = &window->framebuffer.planes[0];
	struct fb_rect page = fb_rect_of(base->geometry.size);

	if (!base->on_plane && shown->buffer == own->buffer &&
	    shown->pitch_bytes == own->pitch_bytes &&
	    !(fbdev->pending.layers.asked[AICFB_WINDOW].buf.flags & MPP_BUF_IS_PREMULTIPLY) &&
	    pixel_format_equal(&window->framebuffer.format, &base->geometry.format) &&
	    !memcmp(&window->source, &page, sizeof(page)))
		display_default_show(fbdev->display, window->enabled, window->destination.x,
				     window->destination.y);
}

int fbdev_set_pan(const struct fbdev_file *file, const struct fbdev_pan *pan)
{
	struct fbdev *fbdev = file->fbdev;
	const struct display_geometry *geometry = fbdev_pending_geometry(fbdev);
	struct display_buffer *buffer =
		pan->dma_buf ? aicfb_added_buffer(file, pan->dma_buf) : NULL;
	int error;

	error = geometry->fixed ? panel_set_pan(fbdev, pan)
				: display_set_pan(fbdev->display, pan->x, pan->y, pan->wrap);
	if (error)
		return error;
	if (buffer)
		return geometry->text ? -EINVAL : show_dma_buf(fbdev, pan->dma_buf, buffer);
	if (!pan->dma_buf && fbdev->pending.layers.panned)
		error = undo_dma_buf(file);
	follow_pan(fbdev);
	return error;
}

int fbdev_pan_file(const struct fbdev_file *file, const struct fbdev_pan *pan)
{
	struct fbdev *fbdev = file->fbdev;
	int error = fbdev_edit(fbdev);

	if (error)
		return error;
	error = fbdev_set_pan(file, pan);
	if (!error)
		display_buffer_latch(display_default_buffer(fbdev->display));
	error = fbdev_finish(fbdev, 0, error);
	if (!error && fbdev->settings.layers.panned)
		display_notify(fbdev->display, DISPLAY_WRITTEN);
	return error;
}

int fbdev_pan(struct fbdev *fbdev, uint32_t x, uint32_t y, bool wrap)
{
	struct fbdev_file file = { .fbdev = fbdev, .added = LIST_INIT(file.added) };

	return fbdev_pan_file(&file, &(struct fbdev_pan){ x, y, wrap, 0 });
}
