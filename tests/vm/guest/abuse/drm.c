/*
 * The DRM ioctls that workers make. Each argument starts nearly valid. Only its numbers are then
 * corrupted, because a corrupt pointer could point anywhere in the worker.
 */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "kernel/drm/state.h"
#include "kernel/pixel/format.h"
#include "tests/vm/guest/abuse/abuse.h"

#define SIDE 64
#define CHANGES 3
#define MASTER_TRIES 4
#define MASTER_RETRY_US 2000
#define TEST DRM_MODE_ATOMIC_TEST_ONLY
#define NONBLOCK DRM_MODE_ATOMIC_NONBLOCK
#define EVENT DRM_MODE_PAGE_FLIP_EVENT
#define MODESET DRM_MODE_ATOMIC_ALLOW_MODESET
#define XRGB PIXEL_FOURCC('X', 'R', '2', '4')

static uint32_t some_handle(void)
{
	return 1 + below(3);
}

static uint32_t some_plane(void)
{
	return DRM_ID_FIRST_PLANE + below(DRM_PLANE_COUNT);
}

/* The card's own blobs come first, and then what the workers have made. */
static uint32_t some_object(void)
{
	return DRM_ID_FIRST_FREE + 6 + below(6);
}

static uint64_t some_array(void)
{
	return (uintptr_t)(one_in(20) ? edge_pointer() : (long)scratch + below(SCRATCH_BYTES / 2));
}

static void fill_dumb(void *argument)
{
	*(struct drm_mode_create_dumb *)argument =
		(struct drm_mode_create_dumb){ .width = SIDE, .height = SIDE, .bpp = 32 };
	corrupt(argument, sizeof(struct drm_mode_create_dumb));
}

static void fill_handle(void *argument)
{
	*(uint32_t *)argument = some_handle();
}

static void fill_object(void *argument)
{
	*(uint32_t *)argument = some_object();
}

static void fill_framebuffer(void *argument)
{
	struct drm_mode_fb_cmd2 *image = argument;

	image->width = image->height = ONE_OF(SIDE, SIDE, SIDE / 2);
	image->pixel_format =
		ONE_OF(XRGB, XRGB, PIXEL_FOURCC('A', 'R', '2', '4'),
		       PIXEL_FOURCC('N', 'V', '1', '2'), PIXEL_FOURCC('C', '4', ' ', ' '));
	for (size_t i = 0; i < 2; i++) {
		image->handles[i] = some_handle();
		image->pitches[i] = SIDE * 4;
	}
	corrupt(image, sizeof(*image));
}

static void fill_crtc(void *argument)
{
	static const uint32_t connector = DRM_ID_CONNECTOR;
	struct drm_mode_crtc *crtc = argument;
	uint16_t side = ONE_OF(SIDE, SIDE / 2);

	crtc->mode_valid = crtc->count_connectors = !one_in(8);
	crtc->crtc_id = DRM_ID_CRTC;
	crtc->fb_id = one_in(2) ? DRM_ID_CONSOLE : some_object();
	crtc->mode = (struct drm_mode_modeinfo){ .clock = 1 };
	crtc->mode.hdisplay = crtc->mode.hsync_start = crtc->mode.hsync_end = crtc->mode.htotal =
		side;
	crtc->mode.vdisplay = crtc->mode.vsync_start = crtc->mode.vsync_end = crtc->mode.vtotal =
		side;
	corrupt(crtc, sizeof(*crtc));
	crtc->set_connectors_ptr = one_in(20) ? some_array() : (uintptr_t)&connector;
}

static void fill_plane(void *argument)
{
	struct drm_mode_set_plane *plane = argument;

	*plane = drm_unscaled(some_object(), below(8), below(8), 1 + below(SIDE / 3), SIDE / 3);
	plane->plane_id = some_plane();
	plane->crtc_id = DRM_ID_CRTC;
	plane->crtc_x = (int32_t)below(2 * SIDE) - SIDE;
	plane->crtc_h = 1 + below(2 * SIDE);
	corrupt(plane, sizeof(*plane));
}

static void fill_flip(void *argument)
{
	struct drm_mode_crtc_page_flip *flip = argument;

	*flip = (struct drm_mode_crtc_page_flip){ .crtc_id = DRM_ID_CRTC,
						  .fb_id = some_object(),
						  .flags = below(2) };
	corrupt(flip, sizeof(*flip));
}

static void fill_cursor(void *argument)
{
	struct drm_mode_cursor *cursor = argument;

	*cursor = (struct drm_mode_cursor){
		1 + below(3), DRM_ID_CRTC, (int32_t)below(SIDE) - 8, (int32_t)below(SIDE), SIDE,
		SIDE,	      below(3)
	};
	corrupt(cursor, sizeof(*cursor));
}

static void fill_dirty(void *argument)
{
	struct drm_mode_fb_dirty_cmd *dirty = argument;

	dirty->fb_id = some_object();
	dirty->num_clips = ONE_OF(0, 1, 200);
	dirty->clips_ptr = dirty->num_clips ? some_array() : 0;
}

static void fill_gamma(void *argument)
{
	*(struct drm_mode_crtc_lut *)argument =
		(struct drm_mode_crtc_lut){ DRM_ID_CRTC, DRM_GAMMA_SIZE, some_array(), some_array(),
					    some_array() };
}

static void fill_blob(void *argument)
{
	*(struct drm_mode_create_blob *)argument =
		(struct drm_mode_create_blob){ some_array(),
					       ONE_OF(16, 68, 72, 2048, edge_number()), 0 };
}

static void fill_properties(void *argument)
{
	*(struct drm_mode_obj_get_properties *)argument =
		(struct drm_mode_obj_get_properties){ some_array(), some_array(), edge_number(),
						      some_plane() + below(3), 0 };
}

static void fill_atomic(void *argument)
{
	static __thread uint32_t object, count, properties[CHANGES];
	static __thread uint64_t values[CHANGES];

	object = one_in(4) ? DRM_ID_CRTC : some_plane();
	count = 1 + below(CHANGES);
	for (size_t i = 0; i < CHANGES; i++) {
		properties[i] =
			DRM_ID_FIRST_PROPERTY +
			(object == DRM_ID_CRTC ? PROP_ACTIVE + below(4)
					       : PROP_FB_ID + below(PROP_ACTIVE - PROP_FB_ID));
		values[i] = (uint64_t)ONE_OF(0, 1, 1, 2, some_object(), edge_number());
	}
	*(struct drm_mode_atomic *)argument = (struct drm_mode_atomic){
		.flags = one_in(20) ? 0 : ONE_OF(TEST, TEST, NONBLOCK, NONBLOCK | EVENT | MODESET),
		.count_objs = 1,
		.objs_ptr = (uintptr_t)&object,
		.count_props_ptr = one_in(20) ? some_array() : (uintptr_t)&count,
		.props_ptr = (uintptr_t)properties,
		.prop_values_ptr = one_in(20) ? some_array() : (uintptr_t)values,
	};
}

static void fill_wait(void *argument)
{
	union drm_wait_vblank *wait = argument;

	wait->request.type = _DRM_VBLANK_RELATIVE | _DRM_VBLANK_EVENT;
	wait->request.sequence = ONE_OF(0, 1, edge_number());
}

static void fill_import(void *argument)
{
	((struct drm_prime_handle *)argument)->fd = one_in(4) ? some_fd() : FD_BUFFER;
}

/* Each worker has its own file, so they take turns to be the master. */
static long run_ioctl(const struct action *action)
{
	uint64_t argument[sizeof(struct drm_mode_crtc) / sizeof(uint64_t)] = { 0 };
	long result;

	if (action->fill)
		action->fill(argument);
	for (int i = 0; i < MASTER_TRIES && ioctl(FD_CARD, DRM_IOCTL_SET_MASTER, NULL); i++)
		usleep(MASTER_RETRY_US);
	result = call(SYS_ioctl, FD_CARD, action->number, place(argument, action->bytes), 0, 0, 0);
	if (!one_in(100))
		ioctl(FD_CARD, DRM_IOCTL_DROP_MASTER, NULL);
	return result;
}

static long run_export(const struct action *action)
{
	struct drm_prime_handle prime = { some_handle(), O_RDWR, -1 };
	long result = call(SYS_ioctl, FD_CARD, DRM_IOCTL_PRIME_HANDLE_TO_FD, (long)&prime, 0, 0, 0);

	return result ? result : keep_as(prime.fd, FD_BUFFER + below(BUFFERS));
}

static long run_map(const struct action *action)
{
	struct drm_mode_map_dumb map = { .handle = some_handle() };
	long result = call(SYS_ioctl, FD_CARD, DRM_IOCTL_MODE_MAP_DUMB, (long)&map, 0, 0, 0);

	if (!result && mmap((void *)some_slot(), SIDE * SIDE * 4, PROT_READ | PROT_WRITE,
			    MAP_SHARED | MAP_FIXED, FD_CARD, (off_t)map.offset) == MAP_FAILED)
		return -1;
	return result;
}

static long run_reopen(const struct action *action)
{
	struct drm_mode_create_dumb dumb = { .width = SIDE, .height = SIDE, .bpp = 32 };
	long result = keep_as(open("/dev/dri/card0", O_RDWR | O_NONBLOCK), FD_CARD);

	ioctl(FD_CARD, DRM_IOCTL_DROP_MASTER, NULL);
	ioctl(FD_CARD, DRM_IOCTL_SET_CLIENT_CAP,
	      &(struct drm_set_client_cap){ DRM_CLIENT_CAP_ATOMIC, 1 });
	ioctl(FD_CARD, DRM_IOCTL_MODE_CREATE_DUMB, &dumb);
	return result;
}

/* clang-format off */
#define IOCTL(request, how_often, filler) \
	{ .name = "DRM_IOCTL_" #request, .weight = (how_often), .run = run_ioctl, \
	  .number = (long)DRM_IOCTL_##request, .fill = (filler), \
	  .bytes = DRM_IOCTL_##request >> 16 & 0x3fff }

/* A blocking commit takes a whole frame, so those are rare. */
const struct action drm_actions[] = {
	IOCTL(MODE_CREATE_DUMB, 10, fill_dumb),
	IOCTL(GEM_CLOSE, 3, fill_handle),
	IOCTL(GEM_FLINK, 2, fill_handle),
	IOCTL(PRIME_FD_TO_HANDLE, 5, fill_import),
	IOCTL(MODE_ADDFB2, 30, fill_framebuffer),
	IOCTL(MODE_GETFB2, 3, fill_object),
	IOCTL(MODE_RMFB, 5, fill_object),
	IOCTL(MODE_CLOSEFB, 3, fill_object),
	IOCTL(MODE_SETCRTC, 6, fill_crtc),
	IOCTL(MODE_SETPLANE, 6, fill_plane),
	IOCTL(MODE_PAGE_FLIP, 15, fill_flip),
	IOCTL(MODE_CURSOR, 15, fill_cursor),
	IOCTL(MODE_DIRTYFB, 10, fill_dirty),
	IOCTL(MODE_SETGAMMA, 1, fill_gamma),
	IOCTL(MODE_GETGAMMA, 2, fill_gamma),
	IOCTL(MODE_CREATEPROPBLOB, 5, fill_blob),
	IOCTL(MODE_DESTROYPROPBLOB, 5, fill_object),
	IOCTL(MODE_OBJ_GETPROPERTIES, 5, fill_properties),
	IOCTL(MODE_ATOMIC, 50, fill_atomic),
	IOCTL(WAIT_VBLANK, 5, fill_wait),
	OWN("DRM_IOCTL_PRIME_HANDLE_TO_FD", 3, run_export),
	OWN("DRM_IOCTL_MODE_MAP_DUMB", 5, run_map),
	OWN("reopen-card", 4, run_reopen),
	{ NULL },
};
/* clang-format on */

void open_card(void)
{
	run_reopen(NULL);
}
