/*
 * Fails everything once. Each allocation and each call into the driver fails in turn during an
 * operation: that must then either succeed anyway, or give an errno and change nothing.
 */
#include <stdlib.h>

#include "tests/unit/support/layers.h"

struct scenario {
	const char *name;
	void (*prepare)(void);
	long (*operation)(void);
};

static struct layer_image video;

static long put(uint32_t width, uint32_t height, uint32_t virtual_height, uint32_t bits,
		uint32_t rotate)
{
	return program_ioctl(fb0, FBIOPUT_VSCREENINFO,
			     &(struct fb_var_screeninfo){ width, height, width, virtual_height,
							  .bits_per_pixel = bits,
							  .rotate = rotate });
}

/* Operations. */

static long set_fixed_mode(void)
{
	return program_echo(SYSFS "/mode", "4");
}

static long set_palette_mode(void)
{
	return program_echo(SYSFS "/mode", "3");
}

static long set_custom_mode(void)
{
	return program_echo(SYSFS "/mode", "56x21");
}

static long put_shadowed(void)
{
	return put(RIG_WIDTH, RIG_HEIGHT, 0, 4, 0);
}

static long put_smaller(void)
{
	return put(40, 30, 0, 32, 0);
}

static long put_two_pages(void)
{
	return put(RIG_WIDTH, RIG_HEIGHT, 2 * RIG_HEIGHT, 8, 0);
}

static long put_upside_down(void)
{
	return put(RIG_WIDTH, RIG_HEIGHT, 0, 32, FB_ROTATE_UD);
}

static long update_layer(void)
{
	return program_ioctl(fb0, AICFB_UPDATE_LAYER_CONFIG, &video.layer.data);
}

static long update_list(void)
{
	struct aicfb_layer_data list[] = { video.layer.data, base.layer.data };

	list[1].pos.x = 9;
	return send_list(list, ARRAY_SIZE(list));
}

static long pan_home(void)
{
	return program_ioctl(fb0, FBIOPAN_DISPLAY, &(struct fb_var_screeninfo){ 0 });
}

static long put_palette(void)
{
	uint16_t levels[256] = { 0x4040 };

	return program_ioctl(fb0, FBIOPUTCMAP, &(struct fb_cmap){ 0, 256, levels, levels, levels });
}

static long blank(void)
{
	return program_ioctl(fb0, FBIOBLANK, (void *)FB_BLANK_NORMAL);
}

/* Their starting states. All but the first two leave /dev/fb0 mapped. */

static void unmapped(void)
{
	host_unmap_all();
}

static void unmapped_and_panned(void)
{
	host_unmap_all();
	assert_ok(put_two_pages());
	write_noise();
	put_random_palette();
	pan_to(0, RIG_HEIGHT, 0);
}

static void direct(void)
{
}

static void panned(void)
{
	unmapped_and_panned();
	map_fb();
}

static void shadowed(void)
{
	assert_ok(put_shadowed());
	write_noise();
}

static void layered(void)
{
	show_layer(&video);
	video.layer.data.enable = false;
}

static void odd_sized(void)
{
	assert_ok(put(37, 41, 0, 24, 0));
	write_noise();
}

#define SCENARIO(prepare, operation)                             \
	{                                                        \
#operation " when " #prepare, prepare, operation \
	}

static const struct scenario mode_changes[] = {
	SCENARIO(unmapped, set_fixed_mode),
	SCENARIO(unmapped, set_palette_mode),
	SCENARIO(unmapped, set_custom_mode),
	SCENARIO(unmapped_and_panned, set_fixed_mode),
};

static const struct scenario ioctls[] = {
	SCENARIO(direct, put_shadowed),	   SCENARIO(direct, put_smaller),
	SCENARIO(direct, put_two_pages),   SCENARIO(direct, put_upside_down),
	SCENARIO(shadowed, put_smaller),   SCENARIO(panned, put_smaller),
	SCENARIO(layered, put_smaller),	   SCENARIO(odd_sized, put_shadowed),
	SCENARIO(direct, update_layer),	   SCENARIO(panned, update_layer),
	SCENARIO(odd_sized, update_layer), SCENARIO(layered, update_layer),
	SCENARIO(direct, update_list),	   SCENARIO(panned, pan_home),
	SCENARIO(direct, blank),
};

/* Without a palette in the device, it calls no method before the next refresh. */
static const struct scenario palette_change = SCENARIO(panned, put_palette);

static void prepare(const struct fake_config *driver, const struct scenario *scenario)
{
	random_seed(1);
	layers_start(driver);
	video = layer_create(MPP_FMT_NV12, 30, 20, 0);
	scenario->prepare();
	host_advance(RIG_REFRESH_NS);
}

static void arm(bool allocation, unsigned nth)
{
	host_fail_allocation(allocation ? nth : 0);
	fake->fail_nth_call = allocation ? 0 : nth;
}

/* False if the failure never came. */
static bool disarm(void)
{
	bool came = !host_allocation_failure_pending() && !fake->fail_nth_call;

	arm(false, 0);
	return came;
}

static void assert_mapping_still_works(void)
{
	uint8_t *mapping = map_fb(), written[64], seen[64];

	random_fill(written, sizeof(written));
	assert_ok(copy_to_user(mapping, written, sizeof(written)));
	assert_int_equal(program_pread(fb0, seen, sizeof(seen), 0), sizeof(seen));
	assert_memory_equal(seen, written, sizeof(seen));
	host_unmap(mapping);
}

static bool fail_once(const struct fake_config *driver, const struct scenario *scenario,
		      bool allocation, unsigned nth)
{
	struct snapshot before;

	prepare(driver, scenario);
	take_snapshot(&before);
	arm(allocation, nth);
	long result = scenario->operation();
	bool came = disarm();

	if (getenv("GAULEY_LOG"))
		print_message("%s, %s %u: %ld\n", scenario->name,
			      allocation ? "allocation" : fake_method_name(fake->last_failed), nth,
			      result);
	if (result) {
		assert_true(came);
		assert_errno(result, allocation ? ENOMEM : EIO);
		assert_unchanged(&before);
		assert_ok(scenario->operation());
	}
	struct snapshot after;

	if (scenario->operation == put_palette)
		host_advance(RIG_REFRESH_NS);
	take_snapshot(&after);
	assert_memory_not_equal(&after, &before, sizeof(after));
	if (!after.layers[0].enable && scenario->operation != blank)
		assert_screen_shows_fb();
	assert_mapping_still_works();
	rig_stop(NULL);
	return came;
}

static void fail_each(const struct fake_config *driver, const struct scenario *table, size_t count)
{
	for (const struct scenario *scenario = table; scenario < table + count; scenario++) {
		unsigned nth = 1;

		while (fail_once(driver, scenario, false, nth))
			nth++;
		assert_true(nth > 1);
		for (nth = 1; fail_once(driver, scenario, true, nth); nth++)
			;
	}
}

static void a_mode_change_is_all_or_nothing(void **state)
{
	struct fake_config no_pan_area = rich_driver;

	no_pan_area.room_bytes = 0;
	fail_each(&rich_driver, mode_changes, ARRAY_SIZE(mode_changes));
	fail_each(&no_pan_area, mode_changes, ARRAY_SIZE(mode_changes));
}

static void an_ioctl_is_all_or_nothing(void **state)
{
	struct fake_config in_ram = rich_driver;

	in_ram.room_bytes = 0;
	in_ram.loads_room = true;
	fail_each(&in_ram, ioctls, ARRAY_SIZE(ioctls));
	fail_each(&rich_driver, &palette_change, 1);
	fail_each(&rich_driver, ioctls, ARRAY_SIZE(ioctls));
	fail_each(&plain_driver, ioctls, ARRAY_SIZE(ioctls));
}

/* False if the operation ended before the nth call. */
static bool break_for_a_while(const struct scenario *scenario, unsigned nth)
{
	uint8_t page[PAGE_BYTES], *mapping;

	prepare(&rich_driver, scenario);
	fake->stays_broken = true;
	arm(false, nth);
	scenario->operation();
	bool came = disarm();

	scenario->operation();
	host_advance(RIG_REFRESH_NS);
	program_pread(fb0, page, sizeof(page), 0);
	program_pwrite(fb0, page, sizeof(page), 0);
	if (!program_mmap(fb0, 1, &mapping))
		write_mapped_noise(mapping, PAGE_BYTES);
	fake->failing = 0;
	scenario->operation();
	host_unmap_all();
	assert_ok(program_echo(SYSFS "/mode", "0"));
	write_noise();
	assert_screen_shows_fb();
	assert_mapping_still_works();
	rig_stop(NULL);
	return came;
}

static void a_device_that_breaks_at_any_point_can_recover(void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(ioctls); i++)
		for (unsigned nth = 1; break_for_a_while(&ioctls[i], nth); nth++)
			;
	for (unsigned nth = 1; break_for_a_while(&palette_change, nth); nth++)
		;
}

static void a_device_that_fails_to_come_up_leaks_nothing(void **state)
{
	for (int allocation = 0; allocation < 2; allocation++) {
		for (unsigned nth = 1, came = true; came; nth++) {
			rig_boot(&rich_driver);
			arm(allocation, nth);
			bool attached = rig_attach();

			came = disarm();
			assert_true(attached || came);
			if (attached)
				assert_screen_is_black();
			rig_stop(NULL);
		}
	}
}

static void a_buffer_that_cannot_be_made_leaks_nothing(void **state)
{
	struct dma_heap_allocation_data allocation = { PAGE_BYTES, .fd_flags = 2 };
	struct dma_buf_info info = { 0 };

	rig_start(&plain_driver);
	int heap = program_open("/dev/dma_heap/mpp");
	const struct {
		int fd;
		uint32_t number;
		void *argument;
	} steps[] = { { heap, DMA_HEAP_IOCTL_ALLOC, &allocation },
		      { fb0, AICFB_ADD_DMABUF, &info },
		      { fb0, AICFB_TO_DMABUF_FD, &info } };

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		size_t allocations = host_live_allocations();

		for (unsigned nth = 1;; nth++) {
			arm(true, nth);
			long result =
				program_ioctl(steps[i].fd, steps[i].number, steps[i].argument);

			assert_errno(result, disarm() ? ENOMEM : 0);
			if (!result)
				break;
			assert_int_equal(host_live_allocations(), allocations);
		}
		info.fd = (int32_t)allocation.fd;
	}
}

static void a_failed_flush_is_reported_and_made_up_for(void **state)
{
	rig_start(&rich_driver);
	uint8_t *mapping = map_fb();

	fake->failing = BIT(FAKE_FLUSH_RECT);
	write_mapped_noise(mapping, 9000);
	host_advance(RIG_REFRESH_NS);
	assert_errno(program_fsync(fb0), EIO);
	assert_errno(host_msync(mapping), EIO);
	assert_errno(program_ioctl(fb0, FBIO_WAITFORVSYNC, NULL), EIO);
	assert_errno(program_pwrite(fb0, "abcd", 4, 20000), EIO);
	fake->failing = 0;
	host_advance(RIG_REFRESH_NS);
	assert_screen_shows_fb();
}

static void a_device_that_stops_working_gives_eio_until_it_recovers(void **state)
{
	uint8_t byte;

	for (int shadow = 0; shadow < 2; shadow++) {
		rig_start(&rich_driver);
		if (shadow)
			shadowed();
		uint8_t *mapping = map_fb();

		fake->failing = BIT(FAKE_LOAD_BUFFER);
		assert_errno(put_smaller(), EIO);
		write_mapped_noise(mapping, 2000);
		host_advance(RIG_REFRESH_NS);
		assert_errno(program_fsync(fb0), EIO);
		assert_errno(program_pwrite(fb0, "a", 1, 0), EIO);
		assert_errno(program_pread(program_open(SYSFS), &byte, 1, 0), EIO);
		assert_errno(blank(), EIO);
		host_unmap(mapping);
		fake->failing = 0;
		assert_ok(program_echo(SYSFS "/mode", "0"));
		write_noise();
		assert_screen_shows_fb();
		rig_stop(NULL);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_mode_change_is_all_or_nothing),
		RIG_TEST(an_ioctl_is_all_or_nothing),
		RIG_TEST(a_device_that_breaks_at_any_point_can_recover),
		RIG_TEST(a_device_that_fails_to_come_up_leaks_nothing),
		RIG_TEST(a_buffer_that_cannot_be_made_leaks_nothing),
		RIG_TEST(a_failed_flush_is_reported_and_made_up_for),
		RIG_TEST(a_device_that_stops_working_gives_eio_until_it_recovers),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
