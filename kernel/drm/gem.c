/*
 * Handles, by which a file names its buffers (GEM), and the ioctls that make them: dumb buffers,
 * and sharing by descriptor (PRIME) or by global name (flink).
 */
#include "kernel/dma_buf/dma_buf.h"
#include "kernel/drm/private.h"

#define PITCH_STEP 4 /* pixman and cairo need rows of whole words */

struct handle {
	struct list link;
	uint32_t number;
	struct display_buffer *buffer;
	bool flinked;
};

#define for_each_handle(item, file) list_for_each(item, &(file)->handles, struct handle, link)

static struct handle *find_handle(struct drm_file *file, uint32_t number)
{
	for_each_handle(handle, file)
		if (handle->number == number)
			return handle;
	return NULL;
}

struct display_buffer *drm_find_buffer(struct drm_file *file, uint32_t handle)
{
	const struct handle *found = find_handle(file, handle);

	return found ? found->buffer : NULL;
}

int drm_create_handle(struct drm_file *file, struct display_buffer *buffer, uint32_t *handle)
{
	struct handle *created =
		file->handle_count < DRM_HANDLE_LIMIT ? port_alloc(sizeof(*created)) : NULL;
	struct list *before = &file->handles;

	if (!created)
		return -ENOMEM;
	created->number = 1;
	for_each_handle(other, file) {
		if (other->number != created->number) {
			before = &other->link;
			break;
		}
		created->number++;
	}
	created->buffer = buffer;
	display_buffer_get(buffer);
	list_append(before, &created->link);
	file->handle_count++;
	*handle = created->number;
	return 0;
}

int drm_close_handle(struct drm_file *file, uint32_t handle)
{
	struct handle *found = find_handle(file, handle);

	if (!found)
		return -EINVAL;
	list_remove(&found->link);
	file->handle_count--;
	display_buffer_put(found->buffer);
	port_free(found);
	return 0;
}

void drm_close_handles(struct drm_file *file)
{
	list_for_each_safe(handle, &file->handles, struct handle, link)
		drm_close_handle(file, handle->number);
}

/* The arguments of GEM_CLOSE and DESTROY_DUMB both start with the handle. */
int drm_gem_close(struct drm_file *file, void *argument)
{
	return drm_close_handle(file, *(const uint32_t *)argument);
}

static uint64_t dumb_pitch(const struct drm_card *card, const struct drm_mode_create_dumb *dumb)
{
	const struct display_geometry *panel = drm_panel(card);
	uint64_t bytes = DIV_ROUND_UP((uint64_t)dumb->width * dumb->bpp, 8);

	if (panel && dumb->bpp == panel->format.bits &&
	    fb_size_equal(panel->size, (struct fb_size){ dumb->width, dumb->height }))
		return MAX(bytes, panel->pitch_bytes);
	return ROUND_UP(bytes, PITCH_STEP);
}

int drm_create_dumb(struct drm_file *file, void *argument)
{
	struct drm_mode_create_dumb *dumb = argument;
	uint64_t pitch_bytes = dumb_pitch(file->card, dumb);
	struct display_buffer *buffer;
	uint32_t bytes;
	int error;

	if (!pitch_bytes || !dumb->height || dumb->bpp > UINT32_MAX - 8 ||
	    mul_overflows(pitch_bytes, dumb->height, &bytes) || bytes > UINT32_MAX - PAGE_BYTES + 1)
		return -EINVAL;
	if (bytes > PORT_REGION_MAX_BYTES)
		return -ENOMEM;
	error = display_buffer_create(file->card->display, ROUND_UP(bytes, PAGE_BYTES), &buffer);
	if (error)
		return error;
	dumb->pitch = (uint32_t)pitch_bytes;
	dumb->size = buffer->bytes;
	error = drm_create_handle(file, buffer, &dumb->handle);
	display_buffer_put(buffer);
	return error;
}

/*
 * A buffer's mmap offset, which is also its global name. It is below 2 GiB, for programs with a
 * 32-bit off_t. The memory of /dev/fbN has no address, and gets the second page.
 */
static uint32_t offset_of(const struct display_buffer *buffer)
{
	if (!buffer->address)
		return PAGE_BYTES;
	return (uint32_t)(buffer->address - DISPLAY_BUFFER_FIRST_ADDRESS + PORT_REGION_MAX_BYTES);
}

int drm_map_dumb(struct drm_file *file, void *argument)
{
	struct drm_mode_map_dumb *map = argument;
	const struct display_buffer *buffer = drm_find_buffer(file, map->handle);

	if (!buffer)
		return -ENOENT;
	map->offset = offset_of(buffer);
	return 0;
}

int drm_buffer_at(struct drm_file *file, uint64_t offset, struct display_buffer **buffer)
{
	int error = -EINVAL;

	list_for_each(holder, &file->card->files, struct drm_file, link) {
		for_each_handle(handle, holder) {
			if (offset_of(handle->buffer) != offset)
				continue;
			if (holder == file) {
				*buffer = handle->buffer;
				return 0;
			}
			error = -EACCES;
		}
	}
	return error;
}

int drm_gem_flink(struct drm_file *file, void *argument)
{
	struct drm_gem_flink *flink = argument;
	struct handle *handle = find_handle(file, flink->handle);

	if (!handle)
		return -ENOENT;
	handle->flinked = true;
	flink->name = offset_of(handle->buffer);
	return 0;
}

int drm_gem_open(struct drm_file *file, void *argument)
{
	struct drm_gem_open *open = argument;

	list_for_each(holder, &file->card->files, struct drm_file, link) {
		for_each_handle(handle, holder) {
			int error;

			if (!handle->flinked || offset_of(handle->buffer) != open->name)
				continue;
			open->size = handle->buffer->bytes;
			error = drm_create_handle(file, handle->buffer, &open->handle);
			if (!error)
				find_handle(file, open->handle)->flinked = true;
			return error;
		}
	}
	return -ENOENT;
}

int drm_handle_to_fd(struct drm_file *file, void *argument)
{
	struct drm_prime_handle *prime = argument;
	struct display_buffer *buffer = drm_find_buffer(file, prime->handle);
	int fd;

	if (prime->flags & ~(uint32_t)(DMA_FILE_CLOEXEC | DMA_FILE_RDWR))
		return -EINVAL;
	if (!buffer)
		return -ENOENT;
	fd = dma_file_install(buffer, prime->flags);
	if (fd < 0)
		return fd;
	prime->fd = fd;
	return 0;
}

/* A file gets the same handle each time that it imports a buffer. */
static int import(struct drm_file *file, struct display_buffer *buffer, uint32_t *number)
{
	/* The memory of another display's /dev/fbN may move or shrink at any time. */
	if (!buffer->address && buffer != display_default_buffer(file->card->display))
		return -EINVAL;
	for_each_handle(handle, file) {
		if (handle->buffer == buffer) {
			*number = handle->number;
			return 0;
		}
	}
	return drm_create_handle(file, buffer, number);
}

int drm_fd_to_handle(struct drm_file *file, void *argument)
{
	struct drm_prime_handle *prime = argument;
	struct display_buffer *buffer;
	int error = dma_file_buffer(prime->fd, &buffer);

	if (error)
		return error;
	error = import(file, buffer, &prime->handle);
	display_buffer_put(buffer);
	return error;
}
