/* AICFB ioctls that describe the display, and those that give layers buffers and addresses. */
#include "kernel/fbdev/private.h"

/* A dma-buf that was added to an open /dev/fbN with AICFB_ADD_DMABUF. */
struct added {
	struct display_buffer *buffer;
	struct list link;
};

int aicfb_get_layer_num(struct fbdev_file *file, union argument *argument)
{
	argument->layer_num = (struct aicfb_layer_num){ .vi_num = 1, .ui_num = 1 };
	return 0;
}

int aicfb_get_capability(struct fbdev_file *file, union argument *argument)
{
	static const uint32_t flags[] = {
		[AICFB_LAYER_TYPE_VIDEO] = AICFB_CAP_SCALING_FLAG,
		[AICFB_LAYER_TYPE_UI] =
			AICFB_CAP_4_RECT_WIN_FLAG | AICFB_CAP_ALPHA_FLAG | AICFB_CAP_CK_FLAG,
	};
	uint32_t id = argument->capability.layer_id;

	if (id >= ARRAY_SIZE(flags))
		return -EINVAL;
	argument->capability =
		(struct aicfb_layer_capability){ id, id, FB_SIZE_LIMIT, FB_SIZE_LIMIT, flags[id] };
	return 0;
}

int aicfb_get_screen_size(struct fbdev_file *file, union argument *argument)
{
	struct fb_size size = fbdev_geometry(file->fbdev)->size;

	argument->size = (struct mpp_size){ (int32_t)size.width, (int32_t)size.height };
	return 0;
}

static int map_for_caller(struct display *display, uintptr_t *address)
{
	struct display_buffer *buffer = display_default_buffer(display);
	int error = display_begin_access(display, buffer, true);

	if (error)
		return error;
	error = fbdev_map_for_caller(buffer, buffer->bytes, address);
	fb_unlock(display_device(display));
	return error;
}

/* The mapping is writable, so a read-only descriptor gets none. */
int aicfb_get_screen_info(struct fbdev_file *file, union argument *argument)
{
	struct aicfb_screeninfo *screen = &argument->screen;
	uintptr_t address = 0;
	int error = file->writable ? map_for_caller(file->fbdev->display, &address) : 0;
	const struct display_default_state *base = display_default_state(file->fbdev->display);

	memset(screen, 0, sizeof(*screen));
	screen->format = mpp_format_encode(&base->geometry.format);
	screen->bits_per_pixel = base->geometry.format.bits;
	screen->stride = base->framebuffer.planes[0].pitch_bytes;
	screen->width = base->geometry.size.width;
	screen->height = base->geometry.size.height;
	screen->framebuffer = (unsigned char *)address;
	screen->smem_len = (uint32_t)base->bytes;
	return error;
}

int aicfb_pan(struct fbdev_file *file, union argument *argument)
{
	struct fbdev_pan pan = { 0 };

	if (mul_overflows(argument->index, fbdev_geometry(file->fbdev)->size.height, &pan.y))
		return -EINVAL;
	return fbdev_pan_file(file, &pan);
}

int aicfb_get_coherent(struct fbdev_file *file, union argument *argument)
{
	argument->flag = file->fbdev->coherent_dma;
	return 0;
}

int aicfb_set_coherent(struct fbdev_file *file, union argument *argument)
{
	file->fbdev->coherent_dma = argument->flag;
	return 0;
}

/* Another device's /dev/fbN is refused, because it moves and is resized under another lock. */
int aicfb_buffer_of_fd(const struct fbdev_file *file, int fd, struct display_buffer **buffer)
{
	int error = dma_file_buffer(fd, buffer);

	if (error || (*buffer)->address || *buffer == display_default_buffer(file->fbdev->display))
		return error;
	display_buffer_put(*buffer);
	*buffer = NULL;
	return -EINVAL;
}

static uint32_t address_of(const struct display *display, const struct display_buffer *buffer)
{
	return buffer->address ? buffer->address : fbdev_address(display);
}

int aicfb_buffer_at(const struct fbdev_file *file, uint32_t address, struct display_buffer **buffer,
		    size_t *offset)
{
	struct display *display = file->fbdev->display;
	struct display_buffer *found = display_default_buffer(display);

	list_for_each(added, &file->added, struct added, link)
		if (address - address_of(display, added->buffer) < added->buffer->bytes)
			found = added->buffer;
	*offset = address - address_of(display, found);
	if (*offset >= found->bytes)
		return -EINVAL;
	display_buffer_get(found);
	*buffer = found;
	return 0;
}

static struct added *find_added(const struct fbdev_file *file, const struct display_buffer *buffer)
{
	list_for_each(added, &file->added, struct added, link)
		if (added->buffer == buffer)
			return added;
	return NULL;
}

struct display_buffer *aicfb_added_buffer(const struct fbdev_file *file, int fd)
{
	struct display_buffer *buffer;
	struct added *added;

	if (aicfb_buffer_of_fd(file, fd, &buffer))
		return NULL;
	added = find_added(file, buffer);
	display_buffer_put(buffer);
	return added ? added->buffer : NULL;
}

static int remember(struct fbdev_file *file, struct display_buffer *buffer)
{
	struct added *added = port_alloc(sizeof(*added));

	if (!added)
		return -ENOMEM;
	display_buffer_get(buffer);
	added->buffer = buffer;
	list_append(&file->added, &added->link);
	return 0;
}

static void forget(struct added *added)
{
	list_remove(&added->link);
	display_buffer_put(added->buffer);
	port_free(added);
}

int aicfb_add_dma_buf(struct fbdev_file *file, union argument *argument)
{
	struct display_buffer *buffer;
	int error = aicfb_buffer_of_fd(file, argument->dma_buf.fd, &buffer);

	if (error)
		return error;
	if (!find_added(file, buffer))
		error = remember(file, buffer);
	argument->dma_buf.phy_addr = address_of(file->fbdev->display, buffer);
	display_buffer_put(buffer);
	return error;
}

int aicfb_remove_dma_buf(struct fbdev_file *file, union argument *argument)
{
	struct display_buffer *buffer;
	struct added *added;
	int error = aicfb_buffer_of_fd(file, argument->dma_buf.fd, &buffer);

	if (error)
		return error;
	added = find_added(file, buffer);
	display_buffer_put(buffer);
	if (!added)
		return -EINVAL;
	forget(added);
	return 0;
}

int aicfb_to_dma_buf(struct fbdev_file *file, union argument *argument)
{
	struct display *display = file->fbdev->display;
	int fd = dma_file_install(display_default_buffer(display),
				  DMA_FILE_CLOEXEC | (file->writable ? DMA_FILE_RDWR : 0));

	argument->dma_buf = (struct dma_buf_info){ fd, fbdev_address(display) };
	return MIN(fd, 0);
}

void aicfb_release(struct fbdev_file *file)
{
	list_for_each_safe(added, &file->added, struct added, link)
		forget(added);
}
