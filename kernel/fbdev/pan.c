/* Panning, and what a pan does to AICFB's first window. */
#include "kernel/fbdev/private.h"

/* A layer that is never shown, and keeps the first window's buffer while a pan has replaced it. */
#define PARKED (DISPLAY_LAYER_LIMIT - 1)

void aicfb_forget_pan(struct fbdev *fbdev)
{
	fbdev->draft.layers.panned = false;
	display_set_layer(fbdev->display, PARKED, &(struct display_layer){ 0 });
}

/* Gives a window that shows the picture a description of its own, as of one screenful. */
static void describe_as_picture(const struct fbdev *fbdev, struct display_layer *window)
{
	const struct display_setup *setup = fbdev->display->current;

	window->format = setup->state.picture.format;
	window->size = setup->state.picture.size;
	window->planes[0].pitch_bytes = setup->plan.pitch_bytes;
	window->crop = fb_rect_of(window->size);
	window->place.width = window->size.width;
	window->place.height = window->size.height;
}

/* Lays the window's planes out in the buffer. False if they do not fit. */
static bool place_in(struct display_layer *window, struct display_buffer *buffer)
{
	unsigned int count = pixel_plane_count(&window->format);
	struct pixel_image image;
	uint64_t bytes;

	pixel_image_init(&image, &window->format, window->size.width, window->size.height, NULL);
	bytes = pixel_image_pad(&image, window->planes[0].pitch_bytes);
	for (unsigned int i = 0; i < MIN(count, DISPLAY_PLANE_LIMIT); i++)
		window->planes[i] = (struct display_plane){ buffer, (uintptr_t)image.planes[i].base,
							    (uint32_t)image.planes[i].pitch_bytes };
	return count <= DISPLAY_PLANE_LIMIT && bytes <= buffer->bytes;
}

static int show_dma_buf(struct fbdev *fbdev, int fd, struct display_buffer *buffer)
{
	struct aicfb_layers *layers = &fbdev->draft.layers;
	struct aicfb_layer_data *asked = &layers->asked[AICFB_WINDOW];
	struct display_layer window = fbdev_draft(fbdev)->layers[AICFB_WINDOW], parked = window;

	*asked = aicfb_describe_layer(fbdev, layers, fbdev_draft(fbdev), AICFB_WINDOW);
	if (!layers->panned) {
		parked.enabled = false;
		display_set_layer(fbdev->display, PARKED, &parked);
		layers->before_pan = asked->buf;
		layers->panned = true;
	}
	if (!window.planes[0].buffer)
		describe_as_picture(fbdev, &window);
	if (!place_in(&window, buffer))
		return -EINVAL;
	display_set_layer(fbdev->display, AICFB_WINDOW, &window);
	asked->buf.buf_type = MPP_DMA_BUF_FD;
	asked->buf.fd[0] = fd;
	asked->buf.flags |= MPP_BUF_PAN_DISPLAY_DMABUF;
	return 0;
}

/* Gives the window its buffer back, and leaves what else has been changed since. */
static int undo_dma_buf(const struct fbdev_file *file)
{
	struct fbdev *fbdev = file->fbdev;
	struct aicfb_layers *layers = &fbdev->draft.layers;
	struct display_state *draft = fbdev_draft(fbdev);
	struct aicfb_layer_data data = aicfb_describe_layer(fbdev, layers, draft, AICFB_WINDOW);
	struct display_layer window = draft->layers[AICFB_WINDOW];
	bool was_picture = !draft->layers[PARKED].planes[0].buffer;
	struct mpp_buf before =
		was_picture ? aicfb_describe_picture(fbdev, draft) : layers->before_pan;

	data.buf.buf_type = before.buf_type;
	memcpy(data.buf.phy_addr, before.phy_addr, sizeof(before.phy_addr));
	data.buf.flags &= before.flags | ~(uint32_t)MPP_BUF_PAN_DISPLAY_DMABUF;
	memcpy(window.planes, draft->layers[PARKED].planes, sizeof(window.planes));
	display_set_layer(fbdev->display, AICFB_WINDOW, &window);
	layers->asked[AICFB_WINDOW] = data;
	aicfb_forget_pan(fbdev);
	return was_picture ? aicfb_draft_layer(file, &data) : 0;
}

/* A window that a program aimed at one screenful of the picture, by its address, follows a pan. */
static void follow_pan(struct fbdev *fbdev)
{
	struct display *display = fbdev->display;
	const struct display_state *draft = fbdev_draft(fbdev);
	const struct display_layer *window = &draft->layers[AICFB_WINDOW];
	struct fb_rect whole = fb_rect_of(draft->picture.size);

	if (window->planes[0].buffer == display->buffer &&
	    !(fbdev->draft.layers.asked[AICFB_WINDOW].buf.flags & MPP_BUF_IS_PREMULTIPLY) &&
	    window->planes[0].pitch_bytes == display->current->plan.pitch_bytes &&
	    pixel_format_equal(&window->format, &draft->picture.format) &&
	    !memcmp(&window->crop, &whole, sizeof(whole)))
		display_set_layer(display, AICFB_WINDOW,
				  &(struct display_layer){ .enabled = window->enabled,
							   .place = window->place });
}

int fbdev_draft_pan(const struct fbdev_file *file, const struct fbdev_pan *pan)
{
	struct fbdev *fbdev = file->fbdev;
	struct display_buffer *buffer =
		pan->dma_buf ? aicfb_added_buffer(file, pan->dma_buf) : NULL;
	int error;

	if (fbdev_draft(fbdev)->picture.fixed && !panel_allows_pan(fbdev, pan))
		return -EINVAL;
	error = display_set_pan(fbdev->display, pan->x, pan->y, pan->wrap);
	if (error)
		return error;
	if (buffer)
		return fbdev_draft(fbdev)->picture.text ? -EINVAL
							: show_dma_buf(fbdev, pan->dma_buf, buffer);
	if (!pan->dma_buf && fbdev->draft.layers.panned)
		error = undo_dma_buf(file);
	follow_pan(fbdev);
	return error;
}

int fbdev_pan_file(const struct fbdev_file *file, const struct fbdev_pan *pan)
{
	int error = fbdev_edit(file->fbdev);

	if (error)
		return error;
	error = fbdev_draft_pan(file, pan);
	if (!error)
		display_buffer_show_held(file->fbdev->display->buffer);
	error = fbdev_finish(file->fbdev, error);
	if (!error && file->fbdev->notes.layers.panned)
		display_tell(file->fbdev->display, DISPLAY_WRITTEN);
	return error;
}

int fbdev_pan(struct fbdev *fbdev, uint32_t x, uint32_t y, bool wrap)
{
	struct fbdev_file file = { .fbdev = fbdev, .added = LIST_INIT(file.added) };

	return fbdev_pan_file(&file, &(struct fbdev_pan){ x, y, wrap, 0 });
}
