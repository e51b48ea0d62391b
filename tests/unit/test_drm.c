/* A DRM card: the console, the master, flips and their events, damage, the cursor and panels. */
#include "kernel/dma_buf/dma_buf.h"
#include "tests/unit/support/kms.h"
#include "tests/unit/support/layers.h"

#define CONNECTOR_DIR "/sys/class/drm/card0-Virtual-1"

static struct kms_image full_screen(void)
{
	return kms_create_image(FOURCC("XR24"), RIG_WIDTH, RIG_HEIGHT);
}

static struct kms_image start_showing(const struct fake_config *config)
{
	struct kms_image image;

	kms_start(config);
	image = full_screen();
	assert_ok(kms_set_crtc(&image));
	assert_screen_shows_image(&image);
	return image;
}

static long flip_to(const struct kms_image *image)
{
	struct drm_mode_crtc_page_flip flip = { DRM_ID_CRTC, image->fb_id, DRM_MODE_PAGE_FLIP_EVENT,
						.user_data = image->fb_id };

	return kms_ioctl(MODE_PAGE_FLIP, &flip);
}

static uint64_t converted_pixels(void)
{
	return display_stats(display_of(fake->dev.core)).converted_pixels;
}

static void the_connector_lists_each_size_once_and_the_preferred_one_first(void **state)
{
	struct drm_mode_get_connector connector = { .connector_id = DRM_ID_CONNECTOR };
	struct drm_mode_modeinfo mode;

	kms_start(&rich_driver);
	assert_ok(kms_ioctl(MODE_GETCONNECTOR, &connector));
	assert_int_equal(connector.count_modes, 4);
	assert_int_equal(connector.mm_width, 300);
	mode = kms_preferred_mode();
	assert_string_equal(mode.name, "96x64");
	assert_int_equal(mode.htotal, RIG_WIDTH + 4 + 8 + 12);
	assert_int_equal(mode.clock, 120 * 70 * 60 / 1000);
	put_var(var_of(40, 30, 32));
	assert_string_equal(program_cat(CONNECTOR_DIR "/modes"), "40x30\n96x64\n64x48\n37x41\n");
}

static void a_saved_crtc_brings_the_console_back(void **state)
{
	static const uint32_t connector = DRM_ID_CONNECTOR;
	struct drm_mode_crtc saved = { POINTER(&connector), 1, DRM_ID_CRTC };
	struct kms_image image;

	kms_start(&rich_driver);
	assert_ok(kms_ioctl(MODE_GETCRTC, &saved));
	image = kms_create_image(FOURCC("XR24"), 40, 30);
	assert_ok(kms_set_crtc(&image));
	write_noise();
	assert_errno(program_echo(SYSFS "/mode", "0"), EBUSY);
	assert_screen_shows_image(&image);
	assert_ok(kms_ioctl(MODE_SETCRTC, &saved));
	assert_screen_shows_fb();
	assert_ok(program_echo(SYSFS "/mode", "1"));
	assert_int_equal(kms_value(PLANE_ID(DRM_PRIMARY), PROP_CRTC_W), 40);
}

static void an_overlay_can_go_on_the_console_in_any_mode(void **state)
{
	kms_start(&rich_driver);
	struct kms_image image = kms_create_image(FOURCC("XR24"), 1, 1);

	for (char mode[] = "0"; mode[0] <= '0' + RICH_INDEX8; mode[0]++) {
		assert_ok(program_echo(SYSFS "/mode", mode));
		write_noise();
		uint32_t beside = fake_pixel(fake, 6, 5), colour = 0x123456;

		assert_ok(copy_to_user(image.mapping, &colour, sizeof(colour)));
		kms_place(DRM_FIRST_OVERLAY, &image, 5, 5);
		assert_ok(kms_commit(0));
		assert_int_equal(fake_pixel(fake, 5, 5), colour);
		assert_int_equal(fake_pixel(fake, 6, 5), beside);
		assert_ok(kms_ioctl(MODE_SETPLANE,
				    &(struct drm_mode_set_plane){ PLANE_ID(DRM_FIRST_OVERLAY) }));
		assert_screen_shows_fb();
	}
	assert_ok(program_echo(SYSFS "/mode", (char[]){ '0' + RICH_TEXT, 0 }));
	kms_place(DRM_FIRST_OVERLAY, &image, 5, 5);
	assert_ok(kms_commit(0));
	assert_int_equal(fake_pixel(fake, 5, 5), 0x123456);
	assert_int_equal(fake_pixel(fake, 6, 5), 0);
}

static void the_picture_follows_the_master(void **state)
{
	struct kms_image image = start_showing(&plain_driver);
	int first = card, second = kms_open();

	assert_ok(kms_ioctl(DROP_MASTER, NULL));
	assert_screen_shows_fb();
	assert_ok(kms_ioctl(SET_MASTER, NULL));
	assert_screen_shows_image(&image);
	assert_ok(kms_ioctl(DROP_MASTER, NULL));

	card = second;
	assert_ok(kms_ioctl(SET_MASTER, NULL));
	assert_screen_shows_fb();
	image = full_screen();
	assert_ok(kms_set_crtc(&image));
	program_close(first);
	assert_screen_shows_image(&image);
	program_close(second);
	assert_screen_shows_fb();
}

static void a_master_that_returns_leaves_the_console_as_it_has_become(void **state)
{
	static const uint32_t connector = DRM_ID_CONNECTOR;
	struct drm_mode_crtc saved = { POINTER(&connector), 1, DRM_ID_CRTC };

	kms_start(&rich_driver);
	put_var(var_of(40, 30, 32));
	assert_ok(kms_ioctl(MODE_GETCRTC, &saved));
	assert_ok(kms_ioctl(MODE_SETCRTC, &saved));
	assert_ok(kms_ioctl(DROP_MASTER, NULL));
	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 32));
	write_noise();
	assert_ok(kms_ioctl(SET_MASTER, NULL));
	assert_int_equal(fake->width, RIG_WIDTH);
	assert_screen_shows_fb();
}

static void a_former_master_does_not_keep_the_console_from_being_resized(void **state)
{
	kms_start(&rich_driver);
	struct kms_image image = kms_create_image(FOURCC("XR24"), 1, 1);
	struct fb_var_screeninfo smaller = var_of(40, 30, 32);

	kms_place(DRM_FIRST_OVERLAY, &image, 5, 5);
	assert_ok(kms_commit(0));
	assert_errno(program_ioctl(fb0, FBIOPUT_VSCREENINFO, &smaller), EBUSY);
	assert_ok(kms_ioctl(DROP_MASTER, NULL));
	put_var(smaller);
	write_noise();
	assert_ok(kms_ioctl(SET_MASTER, NULL));
	assert_screen_shows_fb();
}

static void a_framebuffer_may_have_any_pitch_and_offset(void **state)
{
	const struct fake_config configs[] = { plain_driver, rich_driver, ram_driver() };
	static const uint32_t layouts[][2] = { { 1, 0 }, { 0, 1 }, { 2, 2 }, { 4, 0 }, { 0, 4 } };

	for (size_t i = 0; i < ARRAY_SIZE(configs) * ARRAY_SIZE(layouts); i++) {
		uint32_t pitch_bytes = RIG_WIDTH * 4 + layouts[i % ARRAY_SIZE(layouts)][0];
		uint32_t offset = layouts[i % ARRAY_SIZE(layouts)][1];

		kms_start(&configs[i / ARRAY_SIZE(layouts)]);
		struct kms_image image =
			kms_create_image(FOURCC("XR24"), RIG_WIDTH + 2, RIG_HEIGHT);
		struct drm_mode_fb_cmd2 request = { .width = RIG_WIDTH,
						    .height = RIG_HEIGHT,
						    .pixel_format = FOURCC("XR24"),
						    .handles = { image.handle },
						    .pitches = { pitch_bytes },
						    .offsets = { offset } };

		assert_ok(kms_ioctl(MODE_ADDFB2, &request));
		image.fb_id = request.fb_id;
		image.pixels.width = RIG_WIDTH;
		image.pixels.planes[0].base += offset;
		image.pixels.planes[0].pitch_bytes = pitch_bytes;
		assert_ok(kms_set_crtc(&image));
		assert_screen_shows_image(&image);
		kms_stop(NULL);
	}
}

static void a_flip_completes_at_the_next_vertical_blank_and_copies_nothing(void **state)
{
	struct fake_config config = ram_driver();
	struct kms_image images[2] = { start_showing(&config), full_screen() };
	struct drm_event_vblank event;

	for (int i = 1; i < 5; i++) {
		const struct kms_image *image = &images[i % 2];
		uint64_t sequence = display_last_vblank().sequence + 1;

		assert_ok(flip_to(image));
		assert_errno(flip_to(image), EBUSY);
		assert_errno(kms_read(&event), EAGAIN);
		host_advance(RIG_REFRESH_NS);
		assert_int_equal(kms_read(&event), sizeof(event));
		assert_int_equal(event.user_data, image->fb_id);
		assert_int_equal(event.sequence, sequence);
		assert_int_equal(event.tv_sec * 1000000ULL + event.tv_usec,
				 display_vblank_time_ns(sequence) / NS_PER_US);
		assert_screen_shows_image(image);
	}
	assert_int_equal(converted_pixels(), 0);
}

static void a_blocking_commit_waits_for_the_flip_before_it(void **state)
{
	struct kms_image first = start_showing(&plain_driver), second = full_screen();
	uint64_t sequence = display_last_vblank().sequence;
	struct drm_event_vblank event;

	assert_ok(flip_to(&second));
	kms_place(DRM_PRIMARY, &first, 0, 0);
	assert_ok(kms_commit(DRM_MODE_PAGE_FLIP_EVENT));
	for (uint64_t i = 1; i <= 2; i++) {
		assert_int_equal(kms_read(&event), sizeof(event));
		assert_int_equal(event.sequence, sequence + i);
	}
	assert_screen_shows_image(&first);
}

static void vblank_events_come_in_order_and_end_when_the_crtc_does(void **state)
{
	static const uint32_t delays[] = { 3, 1, 1000, 2 };
	struct drm_event_vblank event;

	kms_start(&plain_driver);
	host_advance(RIG_REFRESH_NS);
	assert_int_equal(host_armed_timers(), 0);
	for (size_t i = 0; i < ARRAY_SIZE(delays); i++) {
		union drm_wait_vblank wait = { .request = { _DRM_VBLANK_RELATIVE |
								    _DRM_VBLANK_EVENT,
							    delays[i], delays[i] } };

		assert_ok(kms_ioctl(WAIT_VBLANK, &wait));
	}
	for (uint64_t delay = 1; delay <= 3; delay++) {
		assert_errno(kms_read(&event), EAGAIN);
		host_advance(RIG_REFRESH_NS);
		assert_int_equal(kms_read(&event), sizeof(event));
		assert_int_equal(event.user_data, delay);
	}
	kms_set(DRM_ID_CRTC, PROP_ACTIVE, false);
	assert_ok(kms_commit(MODESET));
	assert_int_equal(kms_read(&event), sizeof(event));
	assert_int_equal(event.user_data, 1000);
	assert_screen_is_black();
	assert_int_equal(kms_value(DRM_ID_CONNECTOR, PROP_DPMS), DRM_MODE_DPMS_OFF);
	assert_string_equal(program_cat(CONNECTOR_DIR "/dpms"), "Off\n");
}

static void an_interrupted_wait_can_be_repeated(void **state)
{
	union drm_wait_vblank wait = { .request = { _DRM_VBLANK_RELATIVE, 5 } };

	kms_start(&plain_driver);
	uint64_t sequence = display_last_vblank().sequence;

	host_interrupt_next_sleep();
	assert_errno(kms_ioctl(WAIT_VBLANK, &wait), EINTR);
	host_advance(2 * RIG_REFRESH_NS);
	assert_ok(kms_ioctl(WAIT_VBLANK, &wait));
	assert_int_equal(wait.reply.sequence, sequence + 5);
	wait.request = (struct drm_wait_vblank_request){ _DRM_VBLANK_RELATIVE, 1000 };
	assert_errno(kms_ioctl(WAIT_VBLANK, &wait), EBUSY);
}

static void moving_the_cursor_redraws_two_squares_and_idling_nothing(void **state)
{
	start_showing(&rich_driver);
	struct drm_mode_cursor cursor = { DRM_MODE_CURSOR_BO,
					  DRM_ID_CRTC,
					  0,
					  0,
					  16,
					  16,
					  kms_create_image(FOURCC("AR24"), 16, 16).handle };

	assert_ok(kms_ioctl(MODE_CURSOR, &cursor));
	host_advance(RIG_REFRESH_NS);
	fake->flushed_pixels = 0;
	cursor = (struct drm_mode_cursor){ DRM_MODE_CURSOR_MOVE, DRM_ID_CRTC, 70, 40 };
	assert_ok(kms_ioctl(MODE_CURSOR, &cursor));
	host_advance(100 * RIG_REFRESH_NS);
	assert_int_equal(fake->flushed_pixels, 2 * 16 * 16);
}

static void removing_a_framebuffer_takes_it_off_its_plane_but_closing_does_not(void **state)
{
	struct kms_image first = start_showing(&plain_driver), second = full_screen();
	struct drm_mode_fb_cmd query = { first.fb_id };

	assert_ok(kms_ioctl(MODE_CLOSEFB, &(struct drm_mode_closefb){ first.fb_id }));
	assert_ok(kms_ioctl(GEM_CLOSE, &(struct drm_gem_close){ first.handle }));
	assert_ok(kms_ioctl(MODE_GETFB, &query));
	assert_int_equal(query.depth, 24);
	assert_screen_shows_image(&first);
	assert_ok(kms_set_crtc(&second));
	assert_errno(kms_ioctl(MODE_GETFB, &query), ENOENT);
	assert_ok(kms_ioctl(MODE_RMFB, &second.fb_id));
	assert_int_equal(kms_value(PLANE_ID(DRM_PRIMARY), PROP_FB_ID), 0);
	assert_screen_is_black();
}

static void prime_shares_buffers_with_the_heap_and_with_other_files(void **state)
{
	struct kms_image image = start_showing(&rich_driver);
	struct drm_prime_handle prime = { image.handle, DMA_FILE_RDWR };
	struct drm_prime_handle imported = { .fd = allocate_dma_buf(PAGE_BYTES) };

	assert_ok(kms_ioctl(PRIME_FD_TO_HANDLE, &imported));
	assert_int_not_equal(imported.handle, image.handle);
	assert_ok(kms_ioctl(PRIME_HANDLE_TO_FD, &prime));
	imported.fd = prime.fd;
	assert_ok(kms_ioctl(PRIME_FD_TO_HANDLE, &imported));
	assert_int_equal(imported.handle, image.handle);
	image.mapping = map_file(prime.fd, image.bytes);
	kms_draw(&image, 0, image.bytes);
	host_advance(RIG_REFRESH_NS);
	assert_screen_shows_image(&image);
}

static void a_panel_has_one_mode_and_format_and_shows_only_what_is_flushed(void **state)
{
	struct fb_panel panel = { var_of(40, 30, 16), .line_length = 128,
				  .flags = FB_PANEL_MANUAL_REFRESH };
	struct drm_mode_get_connector connector = { .connector_id = DRM_ID_CONNECTOR };
	struct drm_mode_get_plane plane = { PLANE_ID(DRM_PRIMARY) };
	struct drm_mode_create_dumb dumb = { .width = 40, .height = 30, .bpp = 16 };
	struct drm_clip_rect top = { 0, 0, 40, 1 };

	kms_start(&rich_driver);
	panel.var.width = 77;
	assert_ok(program_ioctl(fb0, FBIOPUT_PANEL, &panel));
	assert_ok(kms_ioctl(MODE_GETCONNECTOR, &connector));
	assert_true(connector.count_modes == 1 && connector.mm_width == 77);
	assert_ok(kms_ioctl(MODE_GETPLANE, &plane));
	assert_int_equal(plane.count_format_types, 2);
	assert_ok(kms_ioctl(MODE_CREATE_DUMB, &dumb));
	assert_int_equal(dumb.pitch, 128);

	struct kms_image large = full_screen(), image = kms_create_image(FOURCC("XR24"), 40, 30);
	struct kms_image other_format = kms_create_image(FOURCC("XB24"), 40, 30);
	struct drm_mode_fb_dirty_cmd dirty = { image.fb_id, 0, 0, 1, POINTER(&top) };

	assert_errno(kms_set_crtc(&large), EINVAL);
	assert_errno(kms_set_crtc(&other_format), EINVAL);
	assert_ok(kms_set_crtc(&image));
	uint32_t old_top = fake_pixel(fake, 0, 0), old_bottom = fake_pixel(fake, 0, 29);

	kms_draw(&image, 0, image.bytes);
	host_advance(3 * RIG_REFRESH_NS);
	assert_int_equal(fake_pixel(fake, 0, 0), old_top);
	assert_ok(kms_ioctl(MODE_DIRTYFB, &dirty));
	assert_int_not_equal(fake_pixel(fake, 0, 0), old_top);
	assert_int_equal(fake_pixel(fake, 0, 29), old_bottom);
	assert_ok(flip_to(&image));
	host_advance(RIG_REFRESH_NS);
	assert_screen_shows_image(&image);
}

static void damage_clips_limit_what_a_flip_redraws(void **state)
{
	struct kms_image first = start_showing(&plain_driver), second = full_screen();
	struct drm_mode_rect clips[100] = { { 0, 2, RIG_WIDTH, 4 } };

	assert_ok(kms_set_crtc(&second));
	assert_ok(kms_set_crtc(&first));
	host_advance(RIG_REFRESH_NS);
	uint64_t before = converted_pixels();

	kms_place(DRM_PRIMARY, &second, 0, 0);
	kms_set(PLANE_ID(DRM_PRIMARY), PROP_FB_DAMAGE_CLIPS, kms_blob(clips, sizeof(clips[0])));
	assert_ok(kms_commit(0));
	assert_int_equal(converted_pixels() - before, 2 * RIG_WIDTH);

	for (size_t i = 1; i < ARRAY_SIZE(clips); i++)
		clips[i] = clips[0];
	kms_set(PLANE_ID(DRM_PRIMARY), PROP_FB_DAMAGE_CLIPS, kms_blob(clips, sizeof(clips)));
	assert_ok(kms_commit(0));
	assert_screen_shows_image(&second);
}

static void a_damage_clip_may_hang_over_the_right_and_bottom_edges(void **state)
{
	struct drm_mode_rect clip = { 0, 0, RIG_WIDTH << 16, RIG_HEIGHT + 1 };

	start_showing(&plain_driver);
	struct kms_image second = full_screen();

	kms_place(DRM_PRIMARY, &second, 0, 0);
	kms_set(PLANE_ID(DRM_PRIMARY), PROP_FB_DAMAGE_CLIPS, kms_blob(&clip, sizeof(clip)));
	assert_ok(kms_commit(0));
	assert_screen_shows_image(&second);
	clip.x2++;
	kms_set(PLANE_ID(DRM_PRIMARY), PROP_FB_DAMAGE_CLIPS, kms_blob(&clip, sizeof(clip)));
	assert_errno(kms_commit(0), EINVAL);
}

static void legacy_gamma_is_the_palette_of_an_indexed_format(void **state)
{
	uint16_t levels[3][DRM_GAMMA_SIZE], read[3][DRM_GAMMA_SIZE];
	struct drm_mode_crtc_lut lut = { DRM_ID_CRTC, DRM_GAMMA_SIZE, POINTER(levels[0]),
					 POINTER(levels[1]), POINTER(levels[2]) };
	uint32_t palette[PIXEL_PALETTE_SIZE];

	kms_start(&rich_driver);
	struct kms_image image = kms_create_image(FOURCC("C8  "), RIG_WIDTH, RIG_HEIGHT);

	random_fill(levels, sizeof(levels));
	for (size_t i = 0; i < PIXEL_PALETTE_SIZE; i++)
		palette[i] = levels[0][i] >> 8 << 16 | levels[1][i] >> 8 << 8 | levels[2][i] >> 8;
	image.pixels.palette = palette;
	assert_ok(kms_ioctl(MODE_SETGAMMA, &lut));
	assert_ok(kms_set_crtc(&image));
	assert_screen_shows_image(&image);
	memcpy(read, levels, sizeof(read));
	memset(levels, 0, sizeof(levels));
	assert_ok(kms_ioctl(MODE_GETGAMMA, &lut));
	assert_memory_equal(read, levels, sizeof(read));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		KMS_TEST(the_connector_lists_each_size_once_and_the_preferred_one_first),
		KMS_TEST(a_saved_crtc_brings_the_console_back),
		KMS_TEST(an_overlay_can_go_on_the_console_in_any_mode),
		KMS_TEST(the_picture_follows_the_master),
		KMS_TEST(a_master_that_returns_leaves_the_console_as_it_has_become),
		KMS_TEST(a_former_master_does_not_keep_the_console_from_being_resized),
		KMS_TEST(a_framebuffer_may_have_any_pitch_and_offset),
		KMS_TEST(a_flip_completes_at_the_next_vertical_blank_and_copies_nothing),
		KMS_TEST(a_blocking_commit_waits_for_the_flip_before_it),
		KMS_TEST(vblank_events_come_in_order_and_end_when_the_crtc_does),
		KMS_TEST(an_interrupted_wait_can_be_repeated),
		KMS_TEST(moving_the_cursor_redraws_two_squares_and_idling_nothing),
		KMS_TEST(removing_a_framebuffer_takes_it_off_its_plane_but_closing_does_not),
		KMS_TEST(prime_shares_buffers_with_the_heap_and_with_other_files),
		KMS_TEST(a_panel_has_one_mode_and_format_and_shows_only_what_is_flushed),
		KMS_TEST(damage_clips_limit_what_a_flip_redraws),
		KMS_TEST(a_damage_clip_may_hang_over_the_right_and_bottom_edges),
		KMS_TEST(legacy_gamma_is_the_palette_of_an_indexed_format),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
