/* DRM when memory is short, the device fails, a limit is reached or the program is killed. */
#include "kernel/drm/private.h"
#include "tests/unit/support/kms.h"

static struct kms_image screen, other_screen, small_screen, overlay;

/* Here a killed thread never gets a lock that it may be refused, as if another thread held it. */
int port_lock_killable(struct port_lock *lock)
{
	if (host_killed)
		return -EINTR;
	port_lock(lock);
	return 0;
}

static void start(const struct fake_config *config)
{
	kms_start(config);
	screen = kms_create_image(FOURCC("XR24"), RIG_WIDTH, RIG_HEIGHT);
	other_screen = kms_create_image(FOURCC("XR24"), RIG_WIDTH, RIG_HEIGHT);
	small_screen = kms_create_image(FOURCC("RG16"), 40, 30);
	overlay = kms_create_image(FOURCC("NV12"), 20, 20);
}

static long show_screen(void)
{
	return kms_set_crtc(&screen);
}

static long show_small_screen(void)
{
	return kms_set_crtc(&small_screen);
}

static long flip(void)
{
	kms_place(DRM_PRIMARY, &other_screen, 0, 0);
	return kms_commit(DRM_MODE_PAGE_FLIP_EVENT);
}

static long add_overlay(void)
{
	kms_place(DRM_FIRST_OVERLAY, &overlay, -3, 5);
	kms_set(PLANE_ID(DRM_FIRST_OVERLAY), PROP_CRTC_W, 50);
	return kms_commit(0);
}

static long add_cursor(void)
{
	struct drm_mode_cursor cursor = {
		DRM_MODE_CURSOR_BO, DRM_ID_CRTC, 0, 0, 8, 8, screen.handle
	};

	return kms_ioctl(MODE_CURSOR, &cursor);
}

static long set_gamma(void)
{
	static const uint16_t levels[DRM_GAMMA_SIZE] = { [5] = UINT16_MAX };
	struct drm_mode_crtc_lut lut = { DRM_ID_CRTC, DRM_GAMMA_SIZE, POINTER(levels),
					 POINTER(levels), POINTER(levels) };

	return kms_ioctl(MODE_SETGAMMA, &lut);
}

static long export_screen(void)
{
	return kms_ioctl(PRIME_HANDLE_TO_FD, &(struct drm_prime_handle){ screen.handle });
}

static long create_dumb(void)
{
	return kms_ioctl(MODE_CREATE_DUMB, &(struct drm_mode_create_dumb){ 9, 9, 32 });
}

static long get_framebuffer(void)
{
	return kms_ioctl(MODE_GETFB2, &(struct drm_mode_fb_cmd2){ overlay.fb_id });
}

static long open_again(void)
{
	int fd = program_open(CARD);

	return MIN(fd, 0);
}

static long (*const steps[])(void) = { show_screen,	export_screen,	   flip,      add_overlay,
				       add_cursor,	show_small_screen, set_gamma, create_dumb,
				       get_framebuffer, open_again };

/* Makes each of a step's allocations, or each of its calls to the driver, fail in turn. */
static void fail_each(long (*step)(void), bool allocations)
{
	for (unsigned nth = 1;; nth++) {
		host_advance(RIG_REFRESH_NS);
		uint64_t properties = kms_state_hash(), picture = screen_hash();

		host_fail_allocation(allocations ? nth : 0);
		fake->fail_nth_call = allocations ? 0 : nth;
		long result = step();

		host_fail_allocation(0);
		fake->fail_nth_call = 0;
		if (!result)
			return;
		if (allocations)
			assert_errno(result, ENOMEM);
		assert_true(nth < 100);
		host_advance(RIG_REFRESH_NS);
		assert_int_equal(kms_state_hash(), properties);
		assert_int_equal(screen_hash(), picture);
	}
}

static void a_step_that_fails_changes_nothing(void **state)
{
	const struct fake_config configs[] = { plain_driver, rich_driver, ram_driver() };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(configs); i++) {
		start(&configs[i / 2]);
		for (size_t j = 0; j < ARRAY_SIZE(steps); j++)
			fail_each(steps[j], i % 2);
		program_close(card);
		assert_screen_shows_fb();
		kms_stop(NULL);
	}
}

static void the_first_open_fails_cleanly(void **state)
{
	kms_start(&rich_driver);
	program_close(card);
	size_t live = host_live_allocations();

	for (unsigned nth = 1; host_fail_allocation(nth), (card = program_open(CARD)) < 0; nth++) {
		assert_errno(card, ENOMEM);
		assert_int_equal(host_live_allocations(), live);
	}
	host_fail_allocation(0);
}

static void a_killed_program_leaves_nothing_even_in_a_flip_with_no_memory(void **state)
{
	const struct fake_config configs[] = { plain_driver, rich_driver, ram_driver() };

	for (size_t i = 0; i < ARRAY_SIZE(configs); i++) {
		start(&configs[i]);
		int first = card, bystander = kms_open();

		assert_ok(show_screen());
		assert_ok(add_cursor());
		kms_place(DRM_PRIMARY, &other_screen, 0, 0);
		assert_ok(kms_commit(FLIP));
		host_take_all_memory();
		host_killed = true;
		host_unmap_all();
		program_close(first);
		host_killed = false;
		host_advance(10 * RIG_REFRESH_NS);
		host_memory_limit_bytes = HOST_MEMORY_BYTES;
		assert_screen_shows_fb();
		card = bystander;
		assert_int_equal(kms_value(PLANE_ID(DRM_CURSOR), PROP_FB_ID), 0);
		assert_int_equal(kms_value(PLANE_ID(DRM_PRIMARY), PROP_FB_ID), DRM_ID_CONSOLE);
		kms_stop(NULL);
	}
}

static void killing_a_former_master_removes_only_its_own_planes(void **state)
{
	start(&rich_driver);
	int first = card, second = kms_open();

	assert_ok(add_overlay());
	assert_ok(kms_ioctl(DROP_MASTER, NULL));
	card = second;
	assert_ok(kms_ioctl(SET_MASTER, NULL));
	screen = kms_create_image(FOURCC("XR24"), RIG_WIDTH, RIG_HEIGHT);
	assert_ok(show_screen());
	host_killed = true;
	program_close(first);
	host_killed = false;
	host_advance(RIG_REFRESH_NS);
	assert_int_equal(kms_value(PLANE_ID(DRM_PRIMARY), PROP_FB_ID), screen.fb_id);
	assert_screen_shows_image(&screen);
}

static void removing_a_framebuffer_needs_no_memory(void **state)
{
	start(&rich_driver);
	assert_ok(show_screen());
	host_take_all_memory();
	assert_ok(kms_ioctl(MODE_RMFB, &screen.fb_id));
	host_memory_limit_bytes = HOST_MEMORY_BYTES;
	assert_errno(kms_ioctl(MODE_GETFB, &(struct drm_mode_fb_cmd){ screen.fb_id }), ENOENT);
	assert_int_not_equal(kms_value(PLANE_ID(DRM_PRIMARY), PROP_FB_ID), screen.fb_id);
}

static int count_until_refused(uint32_t cmd, const void *argument, size_t bytes)
{
	uint64_t copy[16];

	for (int count = 0;; count++) {
		long result = program_ioctl(card, cmd, memcpy(copy, argument, bytes));

		if (result) {
			assert_errno(result, ENOMEM);
			return count;
		}
	}
}

#define COUNT(name, type, ...) \
	count_until_refused(DRM_IOCTL_##name, &(struct type){ __VA_ARGS__ }, sizeof(struct type))

static void each_resource_has_its_limit(void **state)
{
	static const uint8_t data[MIB];

	start(&plain_driver);
	assert_int_equal(COUNT(MODE_CREATEPROPBLOB, drm_mode_create_blob, POINTER(data), MIB), 3);
	assert_int_equal(COUNT(MODE_CREATE_DUMB, drm_mode_create_dumb, 1, 1, 8),
			 DISPLAY_BUFFER_LIMIT - 4);
	assert_int_equal(COUNT(MODE_GETFB, drm_mode_fb_cmd, screen.fb_id),
			 DRM_HANDLE_LIMIT - DISPLAY_BUFFER_LIMIT);
	assert_in_range(COUNT(MODE_ADDFB, drm_mode_fb_cmd, 0, 1, 1, 4, 32, 24, screen.handle),
			DRM_OBJECT_LIMIT - 20, DRM_OBJECT_LIMIT);
	assert_int_equal(COUNT(MODE_CREATEPROPBLOB, drm_mode_create_blob, POINTER(data), 1), 0);
	assert_int_equal(COUNT(CRTC_QUEUE_SEQUENCE, drm_crtc_queue_sequence, DRM_ID_CRTC, 0, 1000),
			 DRM_EVENT_LIMIT);
	assert_errno(flip(), ENOMEM);
	assert_ok(show_screen());
}

static void a_read_only_argument_is_refused_before_the_commit(void **state)
{
	struct drm_mode_set_plane off = { PLANE_ID(DRM_PRIMARY) };

	start(&plain_driver);
	assert_ok(show_screen());
	host_protect(&off, sizeof(off), HOST_READ_ONLY);
	assert_errno(kms_ioctl(MODE_SETPLANE, &off), EFAULT);
	host_protect(NULL, 0, HOST_NO_ACCESS);
	assert_screen_shows_image(&screen);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		KMS_TEST(a_step_that_fails_changes_nothing),
		KMS_TEST(the_first_open_fails_cleanly),
		KMS_TEST(a_killed_program_leaves_nothing_even_in_a_flip_with_no_memory),
		KMS_TEST(killing_a_former_master_removes_only_its_own_planes),
		KMS_TEST(removing_a_framebuffer_needs_no_memory),
		KMS_TEST(each_resource_has_its_limit),
		KMS_TEST(a_read_only_argument_is_refused_before_the_commit),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
