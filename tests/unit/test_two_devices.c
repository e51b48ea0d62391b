/* Two displays at once: what they may share, and that neither can harm the other. */
#include "kernel/display/display.h"
#include "kernel/fbdev/fbdev.h"
#include "tests/unit/support/layers.h"

static struct fake *second;
static struct fbdev *second_fbdev;
static int fb1;

static void start(void)
{
	layers_start(&plain_driver);
	second = fake_create(&rich_driver);
	assert_ok(fb_dev_register(&second->dev));
	second_fbdev = fbdev_create(display_of(second->dev.core));
	fb1 = program_open("/dev/fb1");
	host_advance(RIG_REFRESH_NS);
}

static int stop(void **unused)
{
	struct display *display = second_fbdev->display;

	program_exit();
	fbdev_destroy(second_fbdev);
	display_destroy(display);
	assert_ok(fb_dev_unregister(&second->dev));
	fake_destroy(second);
	return rig_stop(unused);
}

static void one_buffer_shows_on_both(void **state)
{
	start();
	struct layer_image window =
		window_create(MPP_FMT_XRGB_8888, 0, (struct mpp_rect){ 0, 0, 9, 9 });

	show_layer(&window);
	assert_ok(program_ioctl(fb1, AICFB_UPDATE_LAYER_CONFIG, &window.layer.data));
	for (uint32_t colour = 1; colour <= 2; colour++) {
		assert_ok(copy_to_user(window.mappings[0], &colour, sizeof(colour)));
		if (colour == 1)
			host_advance(RIG_REFRESH_NS);
		else
			assert_ok(host_msync(window.mappings[0]));
		assert_int_equal(fake_pixel(fake, 0, 0), colour);
		assert_int_equal(fake_pixel(second, 0, 0), colour);
	}
}

static void the_other_devices_framebuffer_and_addresses_are_refused(void **state)
{
	struct aicfb_layer_data layer;
	struct dma_buf_info info;

	start();
	assert_ok(program_ioctl(fb1, AICFB_GET_FB_LAYER_CONFIG, &layer));
	assert_refused(AICFB_UPDATE_LAYER_CONFIG, &layer, EINVAL);

	assert_ok(program_ioctl(fb1, AICFB_TO_DMABUF_FD, &info));
	assert_refused(AICFB_ADD_DMABUF, &info, EINVAL);

	info.fd = allocate_dma_buf(base.bytes[0]);
	assert_ok(program_ioctl(fb1, AICFB_ADD_DMABUF, &info));
	layer.buf.phy_addr[0] = info.phy_addr;
	assert_refused(AICFB_UPDATE_LAYER_CONFIG, &layer, EINVAL);
	assert_ok(program_ioctl(fb1, AICFB_UPDATE_LAYER_CONFIG, &layer));
}

static void one_goes_on_while_the_other_fails(void **state)
{
	start();
	second->failing = FAKE_ALL_OPTIONAL;
	write_mapped_noise(map_file(fb1, PAGE_BYTES), PAGE_BYTES);
	layer_scribble(&base, 0, 0, PAGE_BYTES);
	assert_screen_shows_scene();
	assert_errno(program_fsync(fb1), EIO);
	assert_ok(program_fsync(fb0));
	assert_string_equal(program_cat("/proc/fb"), "0 fake\n1 fake\n");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(one_buffer_shows_on_both, stop),
		cmocka_unit_test_teardown(the_other_devices_framebuffer_and_addresses_are_refused,
					  stop),
		cmocka_unit_test_teardown(one_goes_on_while_the_other_fails, stop),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
