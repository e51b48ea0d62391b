/* Whole AICFB scenes against the floating-point reference, as they are built and as they change. */
#include "kernel/pixel/tier.h"
#include "tests/unit/support/layers.h"

#define STEPS 12
#define SLOTS (1 + AICFB_WINDOW_NUM) /* the windows, then the video layer */
#define VIDEO_SLOT AICFB_WINDOW_NUM

static struct layer_image images[SLOTS];

static void crop_at_random(struct mpp_buf *buf)
{
	buf->crop_en = random_one_in(2);
	buf->crop.x = random_between(0, buf->size.width - 2);
	buf->crop.y = random_between(0, buf->size.height - 2);
	buf->crop.width = random_between(2, buf->size.width + 4);
	buf->crop.height = random_between(2, buf->size.height + 4);
}

static void place_video(struct aicfb_layer_data *data)
{
	crop_at_random(&data->buf);
	data->pos = (struct mpp_point){ random_between(0, RIG_WIDTH - 1) / random_between(1, 8),
					random_between(0, RIG_HEIGHT - 1) / random_between(1, 8) };
	data->buf.flags = random_between(0, 3);
	data->scale_size = (struct mpp_size){ 0, 0 };
	/* Within 1/32 to 32 times, whatever the crop. */
	int most = data->buf.crop_en
			   ? 64
			   : MIN(32 * (MIN(data->buf.size.width, data->buf.size.height) - 1), 160);

	if (!random_one_in(3))
		data->scale_size =
			(struct mpp_size){ random_between(5, most), random_between(5, most) };
}

static struct layer_image random_video(void)
{
	struct layer_image video =
		layer_create(scene_format(random_between(0, SCENE_FORMATS - 1)),
			     random_between(2, 140), random_between(2, 100), random_between(0, 70));

	place_video(&video.layer.data);
	return video;
}

/* Each window keeps to a quarter of the screen, but may reach past the screen's far edges. */
static struct layer_image random_window(unsigned window)
{
	int right = window % 2 ? RIG_WIDTH + 9 : RIG_WIDTH / 2;
	int bottom = window / 2 ? RIG_HEIGHT + 9 : RIG_HEIGHT / 2;
	int x = (int)window % 2 * RIG_WIDTH / 2 + random_between(0, 9);
	int y = (int)window / 2 * RIG_HEIGHT / 2 + random_between(0, 9);
	struct layer_image image =
		window_create(scene_format(random_between(0, SCENE_RGB_FORMATS - 1)), window,
			      (struct mpp_rect){ x, y, random_between(2, right - x),
						 random_between(2, bottom - y) });

	crop_at_random(&image.layer.data.buf);
	if (random_one_in(4))
		image.layer.data.buf.flags |= MPP_BUF_IS_PREMULTIPLY;
	return image;
}

static void replace(unsigned slot, struct layer_image image)
{
	show_layer(&image);
	if (images[slot].bytes[0] && images[slot].mappings[0] != base.mappings[0])
		layer_close(&images[slot]);
	images[slot] = image;
}

static void change_video(void)
{
	replace(VIDEO_SLOT, random_video());
}

static void move_video(void)
{
	place_video(&images[VIDEO_SLOT].layer.data);
	show_layer(&images[VIDEO_SLOT]);
}

static void change_window(void)
{
	unsigned window = images[0].mappings[0] == base.mappings[0] ? 0 : random_between(0, 3);

	replace(window, random_window(window));
}

static void switch_layers_in_a_list(void)
{
	struct aicfb_layer_data list[SLOTS];
	uint32_t count = 0;

	for (struct layer_image *image = images; image < images + SLOTS; image++) {
		if (!image->bytes[0])
			continue;
		image->layer.data.enable = !random_one_in(3);
		list[count++] = image->layer.data;
		expect_layer(image);
	}
	assert_ok(send_list(list, count));
}

static void scribble(void)
{
	for (struct layer_image *image = images; image < images + SLOTS; image++) {
		unsigned plane = random_between(0, 2);

		while (plane && !image->bytes[plane])
			plane--;
		if (!image->bytes[plane] || random_one_in(3))
			continue;
		int offset = random_between(0, (int)image->bytes[plane] - 1);
		size_t bytes = random_between(1, 900);

		layer_scribble(image, plane, offset, MIN(bytes, image->bytes[plane] - offset));
	}
}

static void change_alpha(void)
{
	scene.alpha =
		(struct aicfb_alpha_config){ UI, !random_one_in(5), random_between(0, 2),
					     random_one_in(4) ? 255 : random_between(0, 255) };
	scene.alpha_requested = true;
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_ALPHA_CONFIG, &scene.alpha));
}

/* A colour on the screen is likely to be one that an opaque window has. */
static void change_key(void)
{
	scene.key = (struct aicfb_ck_config){ UI, !random_one_in(4),
					      fake_pixel(fake, random_between(9, 20),
							 random_between(9, 14)) };
	assert_ok(program_ioctl(
		fb0, random_one_in(2) ? AICFB_UPDATE_CK_CONFIG : AICFB_UPDATE_CK_CONFIG_LINUX,
		&scene.key));
}

static void change_properties(void)
{
	scene.properties =
		(struct aicfb_disp_prop){ random_between(0, 100), random_between(0, 100),
					  random_between(0, 100), random_between(0, 100) };
	assert_ok(program_ioctl(fb0, AICFB_SET_DISP_PROP, &scene.properties));
}

static void change_matrix(void)
{
	scene.matrix.enable = !random_one_in(3);
	for (int i = 0; i < 12; i++)
		scene.matrix.ccm_table[i] = random_between(-60, 60) + (i % 5 ? 0 : 256);
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_CCM_CONFIG, &scene.matrix));
}

static void change_gamma(void)
{
	uint8_t *points = (uint8_t *)scene.gamma.gamma_lut;

	scene.gamma.enable = !random_one_in(3);
	for (int i = 0; i < 3 * 64; i++)
		points[i] = i % 64 ? points[i - 1] + random_between(0, 3) : random_between(0, 60);
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_GAMMA_CONFIG, &scene.gamma));
}

static void random_scene(void)
{
	static void (*const changes[])(void) = {
		change_video,
		move_video,
		change_window,
		change_window,
		switch_layers_in_a_list,
		scribble,
		scribble,
		scribble,
		change_properties,
		change_alpha,
		change_key,
		change_matrix,
		change_gamma,
	};

	pixel_select_tier(random_between(PIXEL_TIER_GENERAL, PIXEL_TIER_SSE2));
	layers_start(random_one_in(2) ? &plain_driver : &rich_driver);
	memset(images, 0, sizeof(images));
	images[0] = base;
	change_video();
	for (int step = 0; step < STEPS; step++) {
		for (int count = random_between(1, 2); count; count--)
			PICK(changes)();
		assert_screen_shows_scene();
	}
	rig_stop(NULL);
}

static void random_scenes_match_the_reference(void **state)
{
	random_rounds(40, random_scene);
}

static void the_video_layer_shows_every_format(void **state)
{
	layers_start(&plain_driver);
	base.layer.data.enable = false;
	show_layer(&base);
	for (unsigned i = 0; i < SCENE_FORMATS; i++) {
		struct layer_image video = layer_create(scene_format(i), 131, 37, i);

		video.layer.data.buf.flags = i % 4;
		video.layer.data.buf.crop_en = true;
		video.layer.data.buf.crop = (struct mpp_rect){ 41, 3, 999, 999 };
		show_layer(&video);
		layer_close(&video);
		assert_screen_shows_scene();
	}
}

static void scaling_reaches_32_times_either_way(void **state)
{
	layers_start(&plain_driver);
	struct layer_image video = layer_create(MPP_FMT_NV12, 256, 2, 0);

	video.layer.data.scale_size = (struct mpp_size){ 8, 64 };
	show_layer(&video);
	assert_screen_shows_scene();
	video.layer.data.scale_size = (struct mpp_size){ 7, 64 };
	assert_refused(AICFB_UPDATE_LAYER_CONFIG, &video.layer.data, EINVAL);
	video.layer.data.scale_size = (struct mpp_size){ 8, 65 };
	assert_refused(AICFB_UPDATE_LAYER_CONFIG, &video.layer.data, EINVAL);
}

static void the_key_matches_components_widened_by_repeating(void **state)
{
	layers_start(&plain_driver);
	struct layer_image window =
		window_create(MPP_FMT_RGB_565, 0, (struct mpp_rect){ 0, 0, 8, 8 });

	assert_ok(copy_to_user(window.mappings[0], "\x21\xf0", 2));
	show_layer(&window);
	assert_ok(program_fsync(fb0));
	assert_int_equal(fake_pixel(fake, 0, 0), 0xf70408);
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_CK_CONFIG,
				&(struct aicfb_ck_config){ UI, 1, 0xf70408 }));
	assert_ok(program_fsync(fb0));
	assert_int_equal(fake_pixel(fake, 0, 0), 0);
}

static struct layer_image scribbled;
static bool to_scribble;

static void scribble_once_the_mode_is_new(void)
{
	if (!to_scribble || fake->width == RIG_WIDTH)
		return;
	to_scribble = false;
	layer_scribble(&scribbled, 0, 0, scribbled.bytes[0]);
}

/* The saved copy of the scanout buffer has a sysfs write, and lacks a layer's latest pixels. */
static void a_rollback_keeps_what_was_drawn_on_a_layer(void **state)
{
	for (int during_commit = 0; during_commit < 2; during_commit++) {
		const uint32_t black = 0;

		layers_start(&rich_driver);
		scribbled = window_create(MPP_FMT_XRGB_8888, 0, (struct mpp_rect){ 8, 8, 20, 20 });
		show_layer(&scribbled);
		assert_int_equal(program_pwrite(program_open(SYSFS), &black, 4, 0), 4);
		struct fb_var_screeninfo var = get_var();

		to_scribble = during_commit;
		host_meanwhile = scribble_once_the_mode_is_new;
		if (!during_commit)
			layer_scribble(&scribbled, 0, 0, scribbled.bytes[0]);
		var.rotate = FB_ROTATE_CW;
		fake->failing = BIT(FAKE_FLUSH_RECT);
		assert_errno(program_ioctl(fb0, FBIOPUT_VSCREENINFO, &var), EIO);
		fake->failing = 0;
		assert_false(to_scribble);
		assert_screen_shows_scene();
		rig_stop(NULL);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(random_scenes_match_the_reference),
		RIG_TEST(the_video_layer_shows_every_format),
		RIG_TEST(scaling_reaches_32_times_either_way),
		RIG_TEST(the_key_matches_components_widened_by_repeating),
		RIG_TEST(a_rollback_keeps_what_was_drawn_on_a_layer),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
