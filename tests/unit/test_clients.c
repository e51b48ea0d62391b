/* The interface of kernel/display/client.h: ownership, commit flags, events and direct scanout. */
#include "kernel/dma_buf/dma_buf.h"
#include "tests/unit/support/client.h"

#define TAKE DISPLAY_COMMIT_TAKE_OUTPUT
#define FLIP (DISPLAY_COMMIT_NONBLOCK | DISPLAY_COMMIT_EVENT)
#define ROW_BYTES ((size_t)RIG_WIDTH * 4)

static int stop(void **state)
{
	client_stop();
	return rig_stop(state);
}

#define CLIENT_TEST(test) cmocka_unit_test_teardown(test, stop)

static void start(const struct fake_config *config)
{
	rig_start(config);
	write_noise();
	client_start();
}

static uint64_t converted_pixels(void)
{
	return display_stats(other.display).converted_pixels;
}

static uint64_t flushed_bytes(void)
{
	return fake->dev.core->stats.flushed_bytes;
}

static void the_default_client_keeps_its_state_while_another_owns_the_output(void **state)
{
	struct fb_var_screeninfo var = var_of(40, 30, 16);

	start(&rich_driver);
	var.yres_virtual = 60;
	put_var(var);
	uint8_t *mapping = map_fb();

	assert_ok(client_commit(0));
	assert_screen_shows_fb();
	assert_ok(client_commit(TAKE));
	assert_int_equal(other.event_counts[DISPLAY_EVENT_OUTPUT_GAINED], 1);
	write_mapped_noise(mapping, get_fix().smem_len);
	pan_to(0, 20, 0);
	assert_ok(program_fsync(fb0));
	assert_errno(program_echo(SYSFS "/mode", "0"), EBUSY);
	assert_screen_shows_client();

	display_release_output(other.client);
	assert_int_equal(other.event_counts[DISPLAY_EVENT_OUTPUT_LOST], 1);
	assert_int_equal(get_var().yoffset, 20);
	assert_screen_shows_fb();
	client_draw_somewhere();
	assert_ok(client_commit(TAKE));
	assert_screen_shows_client();
	client_stop();
	assert_screen_shows_fb();
}

static void what_the_default_client_does_leaves_the_owner_alone(void **state)
{
	start(&rich_driver);
	other.next.planes[3] = client_plane(2, 10, 10);
	assert_ok(client_commit(TAKE));
	memset(fake->calls, 0, sizeof(fake->calls));
	put_var(var_of(37, 41, 8));
	assert_ok(program_ioctl(fb0, FBIOBLANK, (void *)FB_BLANK_NORMAL));
	assert_ok(display_uncover(other.display));
	put_random_palette();
	write_noise();
	for (enum fake_method method = 0; method < FAKE_METHOD_COUNT; method++)
		assert_true(method == FAKE_DESCRIBE_CUSTOM || !fake->calls[method]);

	fake->window = (struct fb_size){ 48, 32 };
	fb_dev_resized(&fake->dev);
	host_advance(RIG_REFRESH_NS);
	assert_int_equal(other.event_counts[DISPLAY_EVENT_HOTPLUG], 1);
	assert_true(fb_size_equal(other.last_event.size, fake->window));
	assert_screen_shows_client();
	client_stop();
	assert_screen_shows_fb();
}

/* Without the mapping, the check would choose the framebuffer's own format as the mode. */
static void what_was_drawn_through_sysfs_returns_in_its_mode(void **state)
{
	start(&rich_driver);
	uint8_t *mapping = map_file(program_open(SYSFS), CLIENT_BUFFER_BYTES);

	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 16));
	write_mapped_noise(mapping, CLIENT_BUFFER_BYTES);
	host_advance(RIG_REFRESH_NS);
	uint64_t shown = screen_hash();

	assert_ok(client_commit(TAKE));
	host_unmap(mapping);
	display_release_output(other.client);
	assert_int_equal(screen_hash(), shown);
}

static void a_manual_refresh_shows_writes_only_when_a_commit_has_damage(void **state)
{
	const struct display_damage damage = { 0, { 0, 0, RIG_WIDTH, 1 } };

	start(&rich_driver);
	other.next.output.manual_refresh = true;
	assert_ok(client_commit(TAKE));
	uint64_t shown = screen_hash();

	client_draw(0, 0, ROW_BYTES);
	display_buffer_collect(other.buffers[0]);
	assert_ok(display_wait_vblank(other.client));
	assert_int_equal(screen_hash(), shown);
	assert_ok(client_commit_with(&(struct display_commit){ 0, &damage, 1 }));
	assert_screen_shows_client();
}

static void fb0_cannot_be_resized_while_another_client_shows_it(void **state)
{
	struct fb_var_screeninfo small = var_of(40, 30, 32);

	start(&rich_driver);
	other.next.planes[0].framebuffer = display_default_state(other.display)->framebuffer;
	assert_ok(client_commit(TAKE));
	write_noise();
	host_advance(RIG_REFRESH_NS);
	assert_screen_shows_fb();
	assert_refused(FBIOPUT_VSCREENINFO, &small, EBUSY);
	client_stop();
	put_var(small);
}

static void a_test_or_an_invalid_state_changes_nothing(void **state)
{
	struct display_plane *plane = &other.next.planes[0];
	struct snapshot before;

	start(&rich_driver);
	assert_ok(client_commit(0));
	take_snapshot(&before);
	assert_ok(client_commit(TAKE | DISPLAY_COMMIT_TEST_ONLY | DISPLAY_COMMIT_EVENT));
	plane->source.x = 1;
	assert_errno(client_commit(TAKE), ENOSPC);
	plane->destination.x = INT32_MAX;
	assert_errno(client_commit(TAKE), ERANGE);
	plane->destination.width = 0;
	assert_errno(client_commit(TAKE), EINVAL);
	plane->framebuffer.planes[0].offset = 4;
	assert_errno(client_commit(TAKE), EINVAL);
	plane->framebuffer.planes[0].pitch_bytes--;
	assert_errno(client_commit(TAKE), EINVAL);
	other.next.output.size.width = 4000;
	assert_errno(client_commit(TAKE | DISPLAY_COMMIT_TEST_ONLY), EINVAL);
	other.next.output.keeps_scanout = true;
	assert_errno(client_commit(TAKE), EINVAL);
	assert_errno(client_commit_with(&(struct display_commit){ TAKE, .resize_bytes = 1 }),
		     EINVAL);
	assert_errno(client_commit_with(&(struct display_commit){
			     TAKE, &(struct display_damage){ DISPLAY_PLANE_LIMIT }, 1 }),
		     EINVAL);
	assert_unchanged(&before);
	assert_false(client_owns_output());
	assert_int_equal(other.event_counts[DISPLAY_EVENT_SHOWN], 0);
}

static void a_flip_is_shown_and_reported_at_the_next_vertical_blank(void **state)
{
	start(&plain_driver);
	other.next.planes[0] = client_plane(2, RIG_WIDTH, RIG_HEIGHT);
	assert_ok(client_commit(TAKE));
	uint64_t sequence = display_last_vblank().sequence, shown = screen_hash();

	other.next.planes[0] = client_plane(3, RIG_WIDTH, RIG_HEIGHT);
	assert_ok(client_commit(FLIP));
	assert_errno(client_commit(FLIP), EBUSY);
	host_advance(display_vblank_time_ns(sequence + 1) - port_now_ns() - 1);
	assert_int_equal(screen_hash(), shown);
	assert_int_equal(other.event_counts[DISPLAY_EVENT_SHOWN], 0);
	host_advance(1);
	assert_screen_shows_client();
	assert_int_equal(other.event_counts[DISPLAY_EVENT_SHOWN], 1);
	assert_int_equal(other.last_event.vblank.sequence, sequence + 1);
	assert_int_equal(other.last_event.vblank.time_ns, port_now_ns());
	assert_ok(other.last_event.error);

	/* The event says so if the device fails. */
	other.next.planes[0] = client_plane(2, RIG_WIDTH, RIG_HEIGHT);
	assert_ok(client_commit(FLIP));
	fake->failing = BIT(FAKE_FLUSH_BUFFER);
	host_advance(RIG_REFRESH_NS);
	assert_errno(other.last_event.error, EIO);
	fake->failing = 0;

	/* A blocking commit sends the event that is due first, and a dead client gets none. */
	assert_ok(client_commit(FLIP));
	assert_ok(client_commit(DISPLAY_COMMIT_EVENT));
	assert_int_equal(other.event_counts[DISPLAY_EVENT_SHOWN], 3);
	client_stop();
	host_advance(RIG_REFRESH_NS);
	assert_int_equal(other.event_counts[DISPLAY_EVENT_SHOWN], 3);
	assert_screen_shows_fb();
}

static void vertical_blanks_are_counted_with_no_timer(void **state)
{
	start(&plain_driver);
	uint64_t sequence = display_last_vblank().sequence;

	assert_int_equal(host_armed_timers(), 0);
	host_advance(NS_PER_S);
	assert_int_equal(display_last_vblank().sequence, sequence + 60);
	display_request_vblank(other.client, sequence + 70);
	display_request_vblank(other.client, sequence + 65);
	host_advance(NS_PER_S);
	assert_int_equal(other.event_counts[DISPLAY_EVENT_VBLANK], 1);
	assert_int_equal(other.last_event.vblank.sequence, sequence + 65);
	assert_int_equal(host_armed_timers(), 0);
}

static void only_the_damage_is_drawn(void **state)
{
	const struct display_damage damage = { 0, { 17, 5, 3, 2 } };

	start(&rich_driver);
	other.next.planes[0] = client_plane(2, RIG_WIDTH, RIG_HEIGHT);
	other.next.planes[7] = client_plane(0, 8, 8);
	assert_ok(client_commit(TAKE));
	uint64_t converted = converted_pixels(), flushed = flushed_bytes();

	/* A flip to a buffer that differs in a few pixels. No mapping sees them written. */
	display_buffer_collect(other.buffers[3]);
	memcpy(other.contents[3], other.contents[2], CLIENT_BUFFER_BYTES);
	random_fill(other.contents[3] + 6 * ROW_BYTES + 18 * sizeof(uint32_t), 8);
	memcpy(other.buffers[3]->memory, other.contents[3], CLIENT_BUFFER_BYTES);
	other.next.planes[0] = client_plane(3, RIG_WIDTH, RIG_HEIGHT);
	assert_ok(client_commit_with(&(struct display_commit){ 0, &damage, 1 }));
	assert_screen_shows_client();
	assert_int_equal(converted_pixels() - converted, 6);
	assert_int_equal(flushed_bytes() - flushed, 6 * 4);

	/* A cursor that moves costs its old and its new place. */
	other.next.planes[7].destination = (struct display_rect){ 50, 40, 8, 8 };
	assert_ok(client_commit(0));
	assert_screen_shows_client();
	assert_int_equal(converted_pixels() - converted, 6 + 2 * 8 * 8);
}

static void a_device_that_scans_out_ram_flips_without_a_copy(void **state)
{
	const struct fake_config config = ram_driver();

	start(&config);
	for (size_t i = 0; i < CLIENT_BUFFERS; i++) {
		other.next.planes[0] = client_plane(i, RIG_WIDTH, RIG_HEIGHT);
		assert_ok(client_commit(TAKE));
		assert_ptr_equal(fake->scanout, other.buffers[i]->memory);
		client_draw(i, ROW_BYTES, 100);
		host_advance(RIG_REFRESH_NS);
		assert_screen_shows_client();
	}
	assert_int_equal(converted_pixels(), 0);

	fake->declining = BIT(FAKE_SET_SCANOUT);
	other.next.planes[0] = client_plane(2, RIG_WIDTH, RIG_HEIGHT);
	assert_ok(client_commit(0));
	assert_false(display_stats(other.display).direct);
	assert_screen_shows_client();
}

static void seven_methods_scan_out_a_buffer_until_it_is_exported(void **state)
{
	start(&plain_driver);
	assert_ok(client_commit(TAKE));
	assert_true(display_stats(other.display).direct);
	client_draw(0, 0, 100);
	assert_ok(display_buffer_sync(other.buffers[0]));
	assert_screen_shows_client();
	assert_int_equal(converted_pixels(), 0);

	assert_true(dma_file_install(other.buffers[0], DMA_FILE_RDWR) >= 0);
	assert_false(display_stats(other.display).direct);
	assert_client_kept_its_buffers();
	assert_screen_shows_client();
}

static void a_panic_takes_the_output_back(void **state)
{
	start(&rich_driver);
	assert_ok(client_commit(TAKE));
	assert_true(display_seize(other.display));
	fake->dev.core->lock_broken = false;
	assert_screen_shows_fb();
}

static void the_default_client_returns_once_there_is_memory(void **state)
{
	const struct fake_config config = ram_driver();

	start(&config);
	uint64_t shown = screen_hash();

	other.next.output.size = (struct fb_size){ 40, 30 };
	assert_ok(client_commit(TAKE));
	host_take_all_memory();
	display_release_output(other.client);
	assert_false(client_owns_output());
	host_advance(NS_PER_S);
	assert_true(display_client_is_lost(display_default_client(other.display)));
	host_memory_limit_bytes = HOST_MEMORY_BYTES;
	host_advance(NS_PER_S);
	assert_int_equal(screen_hash(), shown);
	assert_client_kept_its_buffers();
}

/* Its program may only write to a mapping, so nothing but the release can bring it back. */
static void the_default_client_returns_despite_one_failure_of_the_device(void **state)
{
	start(&rich_driver);
	uint64_t shown = screen_hash();

	other.next.output.size = (struct fb_size){ 40, 30 };
	for (unsigned call = 1; !fake->fail_nth_call; call++) {
		assert_ok(client_commit(TAKE));
		fake->fail_nth_call = call;
		display_release_output(other.client);
		assert_int_equal(screen_hash(), shown);
	}
}

/* The fake driver ends the test if it is flushed while its buffer is unloaded. */
static void a_former_owner_does_not_flush_the_device(void **state)
{
	struct fake_config config = ram_driver();

	config.shows_stores = true;
	start(&config);
	other.next.output.size = (struct fb_size){ 40, 30 };
	other.next.planes[0] = client_plane(0, 40, 30);
	assert_ok(client_commit(TAKE));
	assert_true(display_stats(other.display).direct);
	fake->failing = BIT(FAKE_SET_MODE);
	display_release_output(other.client);
	assert_null(fake->buffer);
	assert_ok(display_buffer_sync(other.buffers[0]));
	fake->failing = 0;
}

static void writes_appear_when_a_manual_refresh_ends(void **state)
{
	bool *const switches[] = { &other.next.output.manual_refresh,
				   &other.next.planes[0].auto_refresh };

	start(&rich_driver);
	other.next.planes[1] = client_plane(2, 8, 8);
	for (size_t i = 0; i < ARRAY_SIZE(switches); i++) {
		other.next.output.manual_refresh = true;
		assert_ok(client_commit(TAKE));
		client_draw(0, 0, CLIENT_BUFFER_BYTES);
		display_buffer_collect(other.buffers[0]);
		*switches[i] = !*switches[i];
		assert_ok(client_commit(0));
		assert_screen_shows_client();
	}
}

/* One driver call or one allocation fails, or else every driver call from some point on. */
static void arm_failure(void)
{
	if (random_one_in(3)) {
		host_fail_allocation(random_between(1, 3));
		return;
	}
	fake->fail_nth_call = random_between(1, 8);
	fake->stays_broken = random_one_in(3);
}

static void failing_session(void)
{
	struct fake_config config = random_one_in(2) ? ram_driver() : rich_driver;

	config.optional &= random_word() | FAKE_CUSTOM;
	config.shows_stores = random_one_in(2);
	start(&config);
	uint64_t shown = screen_hash();

	for (int step = 0; step < 12; step++) {
		(random_one_in(2) ? client_choose_state : client_choose_flip)();
		arm_failure();
		if (random_one_in(4))
			display_release_output(other.client);
		else
			client_commit(TAKE);
		host_fail_allocation(0);
		fake->failing = fake->fail_nth_call = 0;
		assert_client_kept_its_buffers();
		client_draw_somewhere();
		assert_ok(display_wait_vblank(client_owns_output()
						      ? other.client
						      : display_default_client(other.display)));
		if (client_owns_output())
			assert_screen_shows_client();
		else
			assert_int_equal(screen_hash(), shown);
	}
	stop(NULL);
}

static void a_failure_in_a_commit_or_a_handover_loses_nothing(void **state)
{
	random_rounds(40, failing_session);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		CLIENT_TEST(the_default_client_keeps_its_state_while_another_owns_the_output),
		CLIENT_TEST(what_the_default_client_does_leaves_the_owner_alone),
		CLIENT_TEST(what_was_drawn_through_sysfs_returns_in_its_mode),
		CLIENT_TEST(a_manual_refresh_shows_writes_only_when_a_commit_has_damage),
		CLIENT_TEST(fb0_cannot_be_resized_while_another_client_shows_it),
		CLIENT_TEST(a_test_or_an_invalid_state_changes_nothing),
		CLIENT_TEST(a_flip_is_shown_and_reported_at_the_next_vertical_blank),
		CLIENT_TEST(vertical_blanks_are_counted_with_no_timer),
		CLIENT_TEST(only_the_damage_is_drawn),
		CLIENT_TEST(a_device_that_scans_out_ram_flips_without_a_copy),
		CLIENT_TEST(seven_methods_scan_out_a_buffer_until_it_is_exported),
		CLIENT_TEST(a_panic_takes_the_output_back),
		CLIENT_TEST(the_default_client_returns_once_there_is_memory),
		CLIENT_TEST(the_default_client_returns_despite_one_failure_of_the_device),
		CLIENT_TEST(a_former_owner_does_not_flush_the_device),
		CLIENT_TEST(writes_appear_when_a_manual_refresh_ends),
		CLIENT_TEST(a_failure_in_a_commit_or_a_handover_loses_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
