/* Tests the virtio GPU driver, with the real PCI, virtio and core code, against a mock device. */
#include <linux/virtio_config.h>
#include <linux/virtio_gpu.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "kernel/display/display.h"
#include "tests/unit/machine/mock_gpu.h"
#include "tests/unit/support/test.h"

#define FEW_SECONDS_NS (4 * NS_PER_S)
#define PROBE_REQUESTS 10
#define FLUSH_REQUESTS 2
#define MODE_CHANGE_REQUESTS 9

static const struct fb_size first_size = { 64, 48 }, other_size = { 40, 30 };

/* A machine can boot only once, so each case runs in its own process with a fresh device. */
static void on_new_machine(void (*run)(unsigned), unsigned count)
{
	for (unsigned i = 0; i < count; i++) {
		pid_t child = fork();
		int status;

		if (child == 0) {
			setenv("CMOCKA_TEST_ABORT", "1", 1);
			mock_gpu_reset();
			run(i);
			_exit(0);
		}
		assert_int_equal(waitpid(child, &status, 0), child);
		if (status)
			fail_msg("case %u failed", i);
	}
}

/* Defines a test that runs for each `number` below `count`. */
#define CASES(name, count)                          \
	static void name##_case(unsigned number);   \
	static void name(void **state)              \
	{                                           \
		on_new_machine(name##_case, count); \
	}                                           \
	static void name##_case(unsigned number)

static struct fb *boot(void)
{
	mock_gpu_plug_in();
	machine_boot();
	for (size_t number = 0; fb_get(number) && !host_allocation_failure_pending(); number++)
		display_of(fb_get(number));
	return fb_get(0);
}

static int set_size(struct fb *fb, struct fb_size size)
{
	return display_set_mode(display_of(fb), &(struct fb_mode_request){ .size = size });
}

static int sync_display(struct fb *fb)
{
	return display_buffer_sync(display_of(fb)->buffer);
}

static int draw(struct fb *fb, struct fb_rect area, uint32_t seed)
{
	uint32_t *pixels = (uint32_t *)fb->memory, width = fb_mode_size(fb_current(fb)).width;

	for (uint32_t y = area.y; y < area.y + area.height; y++)
		for (uint32_t x = area.x; x < area.x + area.width; x++)
			pixels[y * width + x] = seed << 16 | y << 8 | x;
	fb_damage(fb, area);
	return sync_display(fb);
}

static void assert_shows_buffer(const struct fb *fb, struct fb_size size)
{
	const struct mock_resource *shown = &mock_gpu.resources[mock_gpu.scanouts[fb->number]];

	assert_true(fb_size_equal(fb_mode_size(fb_current(fb)), size));
	assert_true(fb_size_equal((struct fb_size){ shown->width, shown->height }, size));
	assert_memory_equal(mock_gpu.screens[fb->number], fb->memory, fb_current(fb)->buffer_size);
}

static void arm_fault(unsigned number, unsigned requests)
{
	mock_gpu.fault = number / requests;
	mock_gpu.faulty_request = 1 + number % requests;
	machine_now_ns = 0;
}

CASES(a_flush_is_one_notification_and_only_the_damage, 2)
{
	const struct fb_rect areas[] = { { 5, 7, 11, 3 }, { 0, 0, 64, 2 } };
	struct fb *fb = boot();

	mock_gpu.notifications = mock_gpu.transferred_pixels = 0;
	assert_int_equal(draw(fb, areas[number], 1), 0);
	assert_shows_buffer(fb, first_size);
	assert_int_equal(mock_gpu.notifications, 1);
	assert_int_equal(mock_gpu.transferred_pixels, areas[number].width * areas[number].height);
}

CASES(the_rings_wrap, 1)
{
	struct fb *fb = boot();

	for (uint32_t i = 0; i < 0x8010; i++)
		assert_int_equal(draw(fb, (struct fb_rect){ i % 64, i % 48, 1, 1 }, i), 0);
	assert_shows_buffer(fb, first_size);
}

CASES(mode_changes_keep_the_output_on_and_free_resources, 1)
{
	struct fb *fb = boot();
	size_t live_bytes = host_live_bytes();

	for (unsigned i = 0; i < 10; i++) {
		assert_int_equal(set_size(fb, i % 2 ? first_size : other_size), 0);
		assert_shows_buffer(fb, i % 2 ? first_size : other_size);
		assert_int_equal(mock_gpu_resource_count(), 1);
	}
	assert_int_equal(mock_gpu.disabled_outputs, 0);
	assert_int_equal(host_live_bytes(), live_bytes);
}

/* Runs with no MSI-X, too few vectors, and enough. A lost interrupt would cause a timeout. */
CASES(a_slow_device_wakes_the_driver_and_a_resize_is_heard, 3)
{
	struct fb *fb;

	mock_gpu.msix_vectors = number;
	mock_gpu.slow = true;
	fb = boot();
	assert_int_equal(draw(fb, fb_rect_of(first_size), 1), 0);
	assert_shows_buffer(fb, first_size);
	mock_gpu_resize(0, other_size);
	host_advance(NS_PER_MS);
	assert_shows_buffer(fb, other_size);
	assert_true(machine_now_ns < NS_PER_S);
}

CASES(a_resize_leaves_the_other_head_alone, 1)
{
	mock_gpu.head_count = 2;
	mock_gpu.windows[0] = first_size;
	assert_int_equal(set_size(boot(), other_size), 0);
	mock_gpu_resize(1, (struct fb_size){ 90, 20 });
	host_advance(NS_PER_MS);
	assert_shows_buffer(fb_get(0), other_size);
	assert_shows_buffer(fb_get(1), (struct fb_size){ 90, 20 });
}

CASES(an_impossible_window_is_ignored, 3)
{
	const struct fb_size sizes[] = { { 100, 0 }, { 3, 100 }, { UINT32_MAX, UINT32_MAX } };
	struct fb *fb = boot();

	mock_gpu_resize(0, sizes[number]);
	host_advance(NS_PER_MS);
	assert_shows_buffer(fb, first_size);
}

CASES(a_missing_short_corrupt_or_overlong_edid_gives_1024x768, 4)
{
	mock_gpu.features &= number == 0 ? ~BIT(VIRTIO_GPU_F_EDID) : UINT64_MAX;
	mock_gpu.edid_bytes = number == 1 ? 100 : number == 3 ? MIB : mock_gpu.edid_bytes;
	mock_gpu.edid[20] ^= number == 2;
	assert_shows_buffer(boot(), (struct fb_size){ 1024, 768 });
}

CASES(a_fault_in_a_flush_gives_eio_and_then_passes, MOCK_PASSING_FAULTS *FLUSH_REQUESTS)
{
	struct fb *fb = boot();

	arm_fault(number, FLUSH_REQUESTS);
	assert_int_equal(draw(fb, (struct fb_rect){ 1, 2, 3, 4 }, 1), -EIO);
	assert_true(machine_now_ns < FEW_SECONDS_NS);
	mock_gpu.stalled = false;
	assert_int_equal(sync_display(fb), 0);
	assert_shows_buffer(fb, first_size);
	assert_int_equal(mock_gpu_resource_count(), 1);
}

CASES(a_wrong_reply_in_a_mode_change_keeps_mode_and_picture, MOCK_STALLS *MODE_CHANGE_REQUESTS)
{
	struct fb *fb = boot();
	size_t live_bytes = host_live_bytes();
	/* That can be retried later. */
	bool frees_old_resource = number % MODE_CHANGE_REQUESTS == 6;

	assert_int_equal(draw(fb, fb_rect_of(first_size), 7), 0);
	arm_fault(number, MODE_CHANGE_REQUESTS);
	assert_int_equal(set_size(fb, other_size), frees_old_resource ? 0 : -EIO);
	assert_shows_buffer(fb, frees_old_resource ? other_size : first_size);
	assert_int_equal(mock_gpu.screens[0][1], frees_old_resource ? 0 : 7 << 16 | 1);
	assert_int_equal(set_size(fb, first_size), 0);
	assert_int_equal(mock_gpu_resource_count(), 1);
	assert_int_equal(host_live_bytes(), live_bytes);
}

/* The device detaches the buffer despite its wrong reply, but the buffer counts as loaded. */
CASES(a_flush_works_after_an_unload_that_failed, 1)
{
	struct fb *fb = boot();
	void __phys *base = phys_pointer((uintptr_t)fb->memory);

	arm_fault(MOCK_WRONG_TYPE, 1);
	assert_int_equal(fb->dev->ops->unload_buffer(fb->dev, &base), -EIO);
	assert_int_equal(draw(fb, (struct fb_rect){ 1, 2, 3, 4 }, 1), 0);
	assert_shows_buffer(fb, first_size);
}

CASES(a_pan_shows_later_rows_of_the_room, 1)
{
	const size_t row_pixels = first_size.width, pitch_bytes = row_pixels * sizeof(uint32_t);
	struct fb *fb = boot();
	struct fb_dev *dev = fb->dev;
	void __phys *base;
	uint32_t *room;

	assert_int_equal(fb_unload(fb), 0);
	assert_int_equal(dev->ops->load_room(dev, 8 * PAGE_BYTES, &base), 0);
	room = (uint32_t *)phys_address(base);
	room[(50 + 3) * row_pixels + 2] = 0x123456;
	assert_int_equal(dev->ops->pan(dev, (struct fb_pan){ 0, 50, pitch_bytes }), 0);
	assert_int_equal(dev->ops->flush_rect(dev, (struct fb_rect){ 2, 3, 1, 1 }), 0);
	assert_int_equal(mock_gpu.screens[0][3 * row_pixels + 2], 0x123456);
}

/* The image starts inside a page. Case 0 has contiguous pages, and case 1 scattered ones. */
CASES(any_memory_is_scanned_out_by_its_pages, 2)
{
	struct fb *fb = boot();
	size_t bytes = fb_current(fb)->buffer_size;
	uint8_t *image = (uint8_t *)port_alloc_pages(bytes + PAGE_BYTES) + 100;

	for (size_t i = 0; i < bytes; i++)
		image[i] = (uint8_t)(i % 251);
	host_page_scramble = number * PAGE_BYTES;
	assert_int_equal(fb_set_scanout(fb, image), 0);
	assert_int_equal(fb_flush(fb), 0);
	assert_memory_equal(mock_gpu.screens[0], image, bytes);
	assert_int_equal(mock_gpu.resources[mock_gpu.scanouts[0]].backing_count, number ? 4 : 1);

	host_page_scramble = 0;
	assert_int_equal(fb_set_scanout(fb, NULL), 0);
	assert_int_equal(fb_flush(fb), 0);
	assert_shows_buffer(fb, first_size);
}

/* The mock later carries out the stalled requests, so ASan notices if their memory was freed. */
CASES(a_stall_in_a_mode_change_gives_eio_and_then_passes, MODE_CHANGE_REQUESTS)
{
	struct fb *fb = boot();
	size_t live_bytes = host_live_bytes();

	arm_fault(MOCK_STALLS * MODE_CHANGE_REQUESTS + number, MODE_CHANGE_REQUESTS);
	assert_int_equal(set_size(fb, other_size), -EIO);
	assert_int_equal(sync_display(fb) ?: set_size(fb, other_size), -EIO);
	assert_true(machine_now_ns < FEW_SECONDS_NS);
	mock_gpu.stalled = false;
	assert_int_equal(set_size(fb, other_size), 0);
	assert_int_equal(set_size(fb, first_size), 0);
	assert_int_equal(draw(fb, fb_rect_of(first_size), 1), 0);
	assert_shows_buffer(fb, first_size);
	assert_int_equal(mock_gpu_resource_count(), 1);
	assert_int_equal(host_live_bytes(), live_bytes);
}

CASES(a_corrupt_queue_gives_eio_for_good, (MOCK_FAULTS - MOCK_PASSING_FAULTS) * FLUSH_REQUESTS)
{
	struct fb *fb = boot();

	arm_fault(MOCK_PASSING_FAULTS * FLUSH_REQUESTS + number, FLUSH_REQUESTS);
	assert_int_equal(draw(fb, fb_rect_of(first_size), 1), -EIO);
	assert_int_equal(sync_display(fb), -EIO);
	assert_int_equal(set_size(fb, other_size), -EIO);
	assert_true(machine_now_ns < FEW_SECONDS_NS);
}

/* Probing survives a fault in reading the EDID. After any other fault, it leaks nothing. */
CASES(a_fault_while_probing_neither_hangs_nor_leaks, MOCK_FAULTS *PROBE_REQUESTS)
{
	struct fb *fb;

	mock_gpu.windows[0] = first_size;
	arm_fault(number, PROBE_REQUESTS);
	fb = boot();
	assert_int_equal(mock_gpu.faulty_request, 0);
	assert_true(machine_now_ns < FEW_SECONDS_NS);
	if (fb)
		assert_shows_buffer(fb, first_size);
	else
		assert_int_equal(host_live_allocations(), 0);
}

CASES(an_unfit_device_is_refused_with_a_log_line, 7)
{
	mock_gpu.features &= number == 0 ? ~BIT(VIRTIO_F_VERSION_1) : UINT64_MAX;
	mock_gpu.refuses_features = number == 1;
	mock_gpu.never_resets = number == 2;
	mock_gpu.queue_size = number == 3 ? 0 : number == 4 ? 8 : 16;
	mock_gpu.head_count = number == 5 ? 0 : number == 6 ? 17 : 1;
	assert_null(boot());
	assert_string_equal(host_last_log(), "pci 00:03.0: virtio-gpu failed with error 5");
	assert_int_equal(host_live_allocations(), 0);
	assert_true(machine_now_ns < FEW_SECONDS_NS);
}

CASES(a_failed_allocation_while_probing_leaks_nothing, 60)
{
	host_fail_allocation(1 + number);
	if (boot())
		assert_shows_buffer(fb_get(0), first_size);
	else
		assert_int_equal(host_live_allocations(), 0);
	assert_true(number < 59 || host_allocation_failure_pending());
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_flush_is_one_notification_and_only_the_damage),
		cmocka_unit_test(the_rings_wrap),
		cmocka_unit_test(mode_changes_keep_the_output_on_and_free_resources),
		cmocka_unit_test(a_slow_device_wakes_the_driver_and_a_resize_is_heard),
		cmocka_unit_test(a_resize_leaves_the_other_head_alone),
		cmocka_unit_test(an_impossible_window_is_ignored),
		cmocka_unit_test(a_missing_short_corrupt_or_overlong_edid_gives_1024x768),
		cmocka_unit_test(a_fault_in_a_flush_gives_eio_and_then_passes),
		cmocka_unit_test(a_wrong_reply_in_a_mode_change_keeps_mode_and_picture),
		cmocka_unit_test(a_flush_works_after_an_unload_that_failed),
		cmocka_unit_test(a_pan_shows_later_rows_of_the_room),
		cmocka_unit_test(any_memory_is_scanned_out_by_its_pages),
		cmocka_unit_test(a_stall_in_a_mode_change_gives_eio_and_then_passes),
		cmocka_unit_test(a_corrupt_queue_gives_eio_for_good),
		cmocka_unit_test(a_fault_while_probing_neither_hangs_nor_leaks),
		cmocka_unit_test(an_unfit_device_is_refused_with_a_log_line),
		cmocka_unit_test(a_failed_allocation_while_probing_leaks_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
