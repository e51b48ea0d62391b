/*
 * Makes bad DRM ioctls, and prints each whose errno is not Linux's. `make bench` runs it on Linux
 * too, which checks the expected values. Its drivers for QEMU have no vertical blanks or gamma, so
 * those parts are left out there. The argument is the card's number.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "kernel/pixel/format.h"
#include "tools/draw/kms.h"

#define ABSENT 0x654321 /* no object or handle has this number */
#define BAD_POINTER 16
#define ONE_PIXEL (1 << 16)
#define EVENT_LIMIT 128
#define MODESET DRM_MODE_ATOMIC_ALLOW_MODESET

static struct kms kms, second;
static struct kms_buffer screen, small;
static uint32_t primary;
static int tried, wrong;

static void expect(int line, int wanted, int got)
{
	tried++;
	if (got == wanted)
		return;
	wrong++;
	printf("line %d: errno %d, not %d\n", line, got, wanted);
}

#define EXPECT(wanted, got) expect(__LINE__, wanted, got)
#define ON(card, wanted, name, type, ...) \
	EXPECT(wanted, kms_try((card).fd, DRM_IOCTL_##name, &(type){ __VA_ARGS__ }))
#define TRY(...) ON(kms, __VA_ARGS__)

/* Tries a valid argument after a statement has changed it. The statement calls it `it`. */
#define CHANGED(wanted, name, valid, statement)                         \
	do {                                                            \
		__typeof__(valid) it = (valid);                         \
                                                                        \
		statement;                                              \
		EXPECT(wanted, kms_try(kms.fd, DRM_IOCTL_##name, &it)); \
	} while (0)

static int set(uint32_t flags, uint32_t object, const char *name, uint64_t value)
{
	uint32_t property = kms_property(&kms, object, name, NULL);

	return kms_commit(&kms, flags, (struct kms_change[]){ { object, property, value }, { 0 } });
}

static uint32_t blob(const void *data, size_t bytes)
{
	struct drm_mode_create_blob request = { KMS_POINTER(data), (uint32_t)bytes, 0 };

	KMS_CALL(&kms, MODE_CREATEPROPBLOB, &request);
	return request.blob_id;
}

static int map(const struct kms *card, size_t bytes, uint64_t offset)
{
	return mmap(NULL, bytes, PROT_READ, MAP_SHARED, card->fd, (off_t)offset) == MAP_FAILED
		       ? errno
		       : 0;
}

static void try_queries(void)
{
	struct drm_client client = { 0 };

	KMS_CALL(&kms, GET_CLIENT, &client);
	EXPECT(getpid(), (int)client.pid);
	EXPECT(EINVAL, kms_try(kms.fd, DRM_IO(0x60), NULL));
	EXPECT(EINVAL, kms_try(kms.fd, DRM_IO(0xf0), NULL));
	EXPECT(EFAULT, kms_try(kms.fd, DRM_IOCTL_VERSION, NULL));
	EXPECT(EOPNOTSUPP, kms_try(kms.fd, DRM_IOWR(0xbf, uint64_t), &(uint64_t){ 0 }));
	TRY(EFAULT, VERSION, struct drm_version, .name_len = 4, .name = BAD_POINTER);
	TRY(EINVAL, SET_VERSION, struct drm_set_version, 2, 0, -1, -1);
	TRY(EINVAL, GET_CLIENT, struct drm_client, .idx = 1);
	TRY(EINVAL, GET_CAP, struct drm_get_cap, .capability = 0xa);
	TRY(EINVAL, SET_CLIENT_CAP, struct drm_set_client_cap, DRM_CLIENT_CAP_ATOMIC, 3);
	TRY(EINVAL, SET_CLIENT_CAP, struct drm_set_client_cap, DRM_CLIENT_CAP_STEREO_3D, 2);
	TRY(EOPNOTSUPP, SET_CLIENT_CAP, struct drm_set_client_cap,
	    DRM_CLIENT_CAP_CURSOR_PLANE_HOTSPOT, 1);
	TRY(ENOENT, MODE_GETCRTC, struct drm_mode_crtc, .crtc_id = primary);
	TRY(ENOENT, MODE_GETPLANE, struct drm_mode_get_plane, .plane_id = kms.crtc);
	TRY(ENOENT, MODE_GETENCODER, struct drm_mode_get_encoder, .encoder_id = kms.connector);
	TRY(ENOENT, MODE_GETPROPERTY, struct drm_mode_get_property, .prop_id = screen.fb_id);
	TRY(EFAULT, MODE_GETPLANE, struct drm_mode_get_plane, .plane_id = primary,
	    .count_format_types = 1000, .format_type_ptr = BAD_POINTER);
	TRY(EFAULT, MODE_GETCONNECTOR, struct drm_mode_get_connector, .connector_id = kms.connector,
	    .count_modes = 1000, .modes_ptr = BAD_POINTER);
	TRY(ENOENT, MODE_OBJ_GETPROPERTIES, struct drm_mode_obj_get_properties, .obj_id = primary,
	    .obj_type = DRM_MODE_OBJECT_CRTC);
	TRY(EINVAL, MODE_OBJ_GETPROPERTIES, struct drm_mode_obj_get_properties,
	    .obj_id = screen.fb_id);
	TRY(ENOENT, MODE_GETPROPBLOB, struct drm_mode_get_blob, .blob_id = screen.fb_id);
	TRY(EFAULT, MODE_GETPROPBLOB, struct drm_mode_get_blob, blob("four", 4), 4, BAD_POINTER);
	TRY(ENOENT, MODE_DESTROYPROPBLOB, struct drm_mode_destroy_blob, ABSENT);
	TRY(EINVAL, MODE_CREATEPROPBLOB, struct drm_mode_create_blob, .length = UINT32_MAX);
}

static void try_buffers(void)
{
	struct drm_mode_create_dumb dumb = { .width = 8, .height = 8, .bpp = 32 };
	struct drm_mode_fb_cmd2 image = { .width = small.width,
					  .height = small.height,
					  .pixel_format = PIXEL_FOURCC('X', 'R', '2', '4'),
					  .flags = DRM_MODE_FB_MODIFIERS,
					  .handles = { small.handle },
					  .pitches = { small.pitch_bytes } };

	CHANGED(EINVAL, MODE_CREATE_DUMB, dumb, it.height = 0);
	CHANGED(EINVAL, MODE_CREATE_DUMB, dumb, it.bpp = UINT32_MAX);
	CHANGED(EINVAL, MODE_CREATE_DUMB, dumb, it.width = 1U << 30);
	EXPECT(EINVAL, map(&kms, small.bytes + PAGE_BYTES, small.offset));
	EXPECT(EINVAL, map(&kms, PAGE_BYTES, screen.offset + PAGE_BYTES));
	TRY(ENOENT, GEM_FLINK, struct drm_gem_flink, .handle = ABSENT);
	TRY(ENOENT, GEM_OPEN, struct drm_gem_open, .name = ABSENT);
	TRY(EINVAL, GEM_CLOSE, struct drm_gem_close, .handle = 0);
	TRY(EINVAL, PRIME_FD_TO_HANDLE, struct drm_prime_handle, .fd = kms.fd);
	TRY(EBADF, PRIME_FD_TO_HANDLE, struct drm_prime_handle, .fd = -1);

	CHANGED(0, MODE_ADDFB2, image, it.height--);
	CHANGED(EINVAL, MODE_ADDFB2, image, it.height++);
	CHANGED(EINVAL, MODE_ADDFB2, image, it.offsets[0] = 4);
	CHANGED(EINVAL, MODE_ADDFB2, image, it.width = 1 << 20);
	CHANGED(ERANGE, MODE_ADDFB2, image, it.pitches[0] = 1U << 31);
	CHANGED(ENOENT, MODE_ADDFB2, image, it.handles[0] = ABSENT);
	CHANGED(EINVAL, MODE_ADDFB2, image, it.modifier[0] = 1);
	CHANGED(EINVAL, MODE_ADDFB2, image, it.modifier[3] = 1);
	CHANGED(EINVAL, MODE_ADDFB2, image, it.handles[1] = small.handle);
	CHANGED(EINVAL, MODE_ADDFB2, image, it.pitches[2] = 4);
	CHANGED(0, MODE_ADDFB2, image, (it.pitches[2] = 4, it.flags = 0));
	CHANGED(EINVAL, MODE_ADDFB2, image, it.pixel_format = PIXEL_FOURCC('N', 'V', '1', '2'));
	TRY(ENOENT, MODE_GETFB2, struct drm_mode_fb_cmd2, .fb_id = kms.crtc);
	TRY(ENOENT, MODE_RMFB, uint32_t, 0);
	TRY(EINVAL, MODE_CLOSEFB, struct drm_mode_closefb, small.fb_id, 1);
	TRY(EINVAL, MODE_DIRTYFB, struct drm_mode_fb_dirty_cmd, screen.fb_id, 0, 0, 257,
	    BAD_POINTER);
	TRY(EFAULT, MODE_DIRTYFB, struct drm_mode_fb_dirty_cmd, screen.fb_id, 0, 0, 1, BAD_POINTER);
	TRY(EINVAL, MODE_DIRTYFB, struct drm_mode_fb_dirty_cmd, screen.fb_id,
	    DRM_MODE_FB_DIRTY_ANNOTATE_COPY, 0, 1, BAD_POINTER);
}

static void try_legacy(void)
{
	struct drm_mode_crtc crtc = kms_crtc(&kms, screen.fb_id);
	struct drm_mode_crtc_page_flip flip = { .crtc_id = kms.crtc, .fb_id = screen.fb_id };
	struct drm_mode_set_plane plane = { primary,
					    kms.crtc,
					    small.fb_id,
					    .crtc_w = 8,
					    .crtc_h = 8,
					    .src_h = 8 * ONE_PIXEL,
					    .src_w = 8 * ONE_PIXEL };
	struct drm_mode_cursor cursor = { DRM_MODE_CURSOR_BO, kms.crtc, .width = small.width,
					  .height = small.height, .handle = small.handle };
	struct drm_mode_fb_cmd translucent = { 0,  screen.width, screen.height, screen.pitch_bytes,
					       32, 32,		 screen.handle };

	EXPECT(0, kms_try(kms.fd, DRM_IOCTL_MODE_ADDFB, &translucent));
	CHANGED(EINVAL, MODE_SETCRTC, crtc, it.count_connectors = 100);
	CHANGED(EFAULT, MODE_SETCRTC, crtc, it.set_connectors_ptr = BAD_POINTER);
	CHANGED(ENOENT, MODE_SETCRTC, crtc, it.fb_id = 0);
	CHANGED(ENOSPC, MODE_SETCRTC, crtc, it.y = 1);
	CHANGED(EINVAL, MODE_SETCRTC, crtc, it.mode.clock = 0);
	CHANGED(ERANGE, MODE_SETCRTC, crtc, it.mode.clock = 1U << 31);
	CHANGED(EINVAL, MODE_SETCRTC, crtc, it.mode.htotal = it.mode.hsync_end - 1);
	CHANGED(EINVAL, MODE_SETCRTC, crtc, it.mode.vsync_start = it.mode.vdisplay - 1);
	CHANGED(EINVAL, MODE_SETCRTC, crtc, it.mode.flags = 1U << 30);
	CHANGED(EINVAL, MODE_PAGE_FLIP, flip, it.reserved = 1);
	CHANGED(EINVAL, MODE_PAGE_FLIP, flip, it.flags = 2); /* asynchronous */
	CHANGED(EINVAL, MODE_PAGE_FLIP, flip, it.fb_id = translucent.fb_id);
	CHANGED(ENOENT, MODE_SETPLANE, plane, it.crtc_id = 0);
	CHANGED(ENOENT, MODE_SETPLANE, plane, it.fb_id = ABSENT);
	CHANGED(ENOSPC, MODE_SETPLANE, plane, it.src_x = UINT32_MAX);
	CHANGED(ERANGE, MODE_SETPLANE, plane, it.crtc_x = INT32_MAX);
	CHANGED(ERANGE, MODE_SETPLANE, plane, it.crtc_h = UINT32_MAX);
	CHANGED(ERANGE, MODE_SETPLANE, plane, it.src_w = 0);
	CHANGED(EINVAL, MODE_CURSOR, cursor, it.flags = 4);
	CHANGED(ENOENT, MODE_CURSOR, cursor, it.crtc_id = primary);
	CHANGED(EINVAL, MODE_CURSOR, cursor, it.height = 0);
	TRY(EINVAL, MODE_SETPROPERTY, struct drm_mode_connector_set_property, 2,
	    kms_property(&kms, kms.connector, "link-status", NULL), kms.connector);
	TRY(EINVAL, MODE_OBJ_SETPROPERTY, struct drm_mode_obj_set_property, 0, ABSENT, primary, 0);
	TRY(ENOENT, MODE_OBJ_SETPROPERTY, struct drm_mode_obj_set_property, 0, 1, ABSENT, 0);
}

static void try_atomic(void)
{
	struct drm_mode_modeinfo other_mode = kms.mode;

	other_mode.clock *= 2;
	TRY(0, MODE_ATOMIC, struct drm_mode_atomic, .flags = 0);
	TRY(EINVAL, MODE_ATOMIC, struct drm_mode_atomic, .flags = DRM_MODE_PAGE_FLIP_EVENT);
	TRY(EINVAL, MODE_ATOMIC, struct drm_mode_atomic, .reserved = 1);
	TRY(EFAULT, MODE_ATOMIC, struct drm_mode_atomic, .count_objs = UINT32_MAX);
	EXPECT(ENOENT, kms_commit(&kms, 0, (struct kms_change[]){ { screen.fb_id, 1, 0 }, { 0 } }));
	EXPECT(EINVAL, set(0, primary, "CRTC_ID", 0));
	EXPECT(EINVAL, set(0, primary, "CRTC_ID", kms.connector));
	EXPECT(EINVAL, set(0, primary, "FB_ID", kms.crtc));
	EXPECT(ENOSPC, set(0, primary, "FB_ID", small.fb_id));
	EXPECT(ENOSPC, set(0, primary, "SRC_Y", 1));
	EXPECT(EINVAL, set(0, primary, "SRC_W", 1ULL << 32));
	EXPECT(EINVAL, set(0, primary, "CRTC_X", 1ULL << 31));
	EXPECT(ERANGE, set(0, primary, "CRTC_X", INT32_MAX));
	EXPECT(EINVAL, set(0, primary, "IN_FENCE_FD", (uint64_t)kms.fd));
	EXPECT(EINVAL, set(0, kms.connector, "DPMS", DRM_MODE_DPMS_OFF));
	EXPECT(EINVAL, set(0, kms.connector, "EDID", 0));
	EXPECT(EINVAL, set(MODESET, kms.connector, "CRTC_ID", 0));
	EXPECT(EINVAL, set(0, kms.crtc, "MODE_ID", blob(&other_mode, sizeof(other_mode))));
	EXPECT(0, set(0, kms.crtc, "MODE_ID", blob(&kms.mode, sizeof(kms.mode))));
	EXPECT(EINVAL, set(MODESET, kms.crtc, "MODE_ID", blob(&kms.mode, sizeof(kms.mode) - 1)));
	EXPECT(EINVAL, set(MODESET, kms.crtc, "MODE_ID", screen.fb_id));
}

static void try_gamma(void)
{
	TRY(EINVAL, MODE_SETGAMMA, struct drm_mode_crtc_lut, kms.crtc, .gamma_size = 255);
	TRY(EFAULT, MODE_SETGAMMA, struct drm_mode_crtc_lut, kms.crtc, .gamma_size = 256);
	TRY(ENOENT, MODE_GETGAMMA, struct drm_mode_crtc_lut, primary, .gamma_size = 256);
	EXPECT(EINVAL, set(0, kms.crtc, "GAMMA_LUT", blob("odd", 3)));
}

static void try_vblanks(void)
{
	union drm_wait_vblank wait = { .request.type = _DRM_VBLANK_RELATIVE };
	struct drm_crtc_queue_sequence queue = { kms.crtc, DRM_CRTC_SEQUENCE_RELATIVE, 0, 0 };
	char bytes[sizeof(struct drm_event_vblank)], *volatile nowhere = (char *)BAD_POINTER;

	CHANGED(EINVAL, WAIT_VBLANK, wait, it.request.type |= 2);	   /* the second CRTC */
	CHANGED(EINVAL, WAIT_VBLANK, wait, it.request.type |= 0x40000000); /* a signal */
	CHANGED(EINVAL, CRTC_QUEUE_SEQUENCE, queue, it.flags = 4);
	CHANGED(ENOENT, CRTC_QUEUE_SEQUENCE, queue, it.crtc_id = primary);

	/* An event that cannot be read stays. */
	CHANGED(0, CRTC_QUEUE_SEQUENCE, queue, it.user_data = 1);
	EXPECT(0, (int)read(kms.fd, bytes, sizeof(bytes) - 1));
	EXPECT(EFAULT, read(kms.fd, nowhere, sizeof(bytes)) < 0 ? errno : 0);
	for (int i = 1; i < EVENT_LIMIT; i++) {
		struct drm_crtc_queue_sequence copy = queue;

		KMS_CALL(&kms, CRTC_QUEUE_SEQUENCE, &copy);
	}
	CHANGED(ENOMEM, CRTC_QUEUE_SEQUENCE, queue, it.user_data = 2);
	EXPECT(1, (int)kms_read_event(&kms).user_data);

	EXPECT(0, set(MODESET, kms.crtc, "ACTIVE", 0));
	CHANGED(EINVAL, WAIT_VBLANK, wait, it.request.sequence = 1);
	TRY(EINVAL, CRTC_GET_SEQUENCE, struct drm_crtc_get_sequence, .crtc_id = kms.crtc);
	TRY(EINVAL, MODE_PAGE_FLIP, struct drm_mode_crtc_page_flip, kms.crtc,
	    .fb_id = screen.fb_id);
	EXPECT(EINVAL, set(DRM_MODE_PAGE_FLIP_EVENT, primary, "FB_ID", screen.fb_id));
	EXPECT(0, set(MODESET, kms.crtc, "ACTIVE", 1));
}

static void try_second_file(void)
{
	struct drm_auth auth = { 0 };

	KMS_CALL(&second, GET_MAGIC, &auth);
	TRY(0, AUTH_MAGIC, struct drm_auth, auth.magic);
	TRY(EINVAL, AUTH_MAGIC, struct drm_auth, auth.magic);
	ON(second, EACCES, MODE_ATOMIC, struct drm_mode_atomic, .flags = DRM_MODE_ATOMIC_TEST_ONLY);
	ON(second, EACCES, MODE_DIRTYFB, struct drm_mode_fb_dirty_cmd, .fb_id = screen.fb_id);
	ON(second, EACCES, MODE_CURSOR, struct drm_mode_cursor, .flags = DRM_MODE_CURSOR_MOVE);
	ON(second, ENOENT, MODE_CLOSEFB, struct drm_mode_closefb, .fb_id = screen.fb_id);
	ON(second, EPERM, MODE_DESTROYPROPBLOB, struct drm_mode_destroy_blob, blob("mine", 4));
	EXPECT(EACCES, map(&second, PAGE_BYTES, small.offset));
	EXPECT(EBUSY, kms_try(second.fd, DRM_IOCTL_SET_MASTER, NULL));
	EXPECT(0, kms_try(kms.fd, DRM_IOCTL_SET_MASTER, NULL));
}

int main(int argc, char **argv)
{
	unsigned int number = argc > 1 ? (unsigned int)strtoul(argv[1], NULL, 10) : 0;
	struct drm_mode_crtc crtc;

	kms_open(&kms, number);
	kms_open(&second, number);
	primary = kms_plane(&kms, KMS_PRIMARY);
	screen = kms_create_buffer(&kms, kms.mode.hdisplay, kms.mode.vdisplay, false);
	small = kms_create_buffer(&kms, 64, 64, false);
	crtc = kms_crtc(&kms, screen.fb_id);
	KMS_CALL(&kms, MODE_SETCRTC, &crtc);
	try_queries();
	try_buffers();
	try_legacy();
	try_atomic();
	if (kms_property(&kms, kms.crtc, "GAMMA_LUT", NULL)) {
		try_gamma();
		try_vblanks();
	}
	try_second_file();
	EXPECT((int)screen.fb_id, (int)kms_value(&kms, primary, "FB_ID"));
	printf("%d of %d differ\n", wrong, tried);
	return wrong != 0;
}
