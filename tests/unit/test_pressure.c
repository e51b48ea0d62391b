/*
 * Seeded runs in which memory is short and stays short, and in which sysfs, /dev/fb0, the console
 * and blanking are mixed, alone or with a second client that takes and releases the output. After
 * each step the screen must agree with the reference.
 */
#include <stdlib.h>

#include "tests/unit/support/client.h"

#define STEPS 40
#define PATCH_BYTES 300
#define RETRY_NS (NS_PER_S / 5) /* within which a lost client tries again */

static int scanout_fd, mode_fd;
static uint8_t *fb0_mapping, *scanout_mapping;
static size_t limit_bytes;
static bool blank;

/* What was last drawn through sysfs, while nothing has drawn over it. */
static struct {
	bool intact;
	size_t offset, bytes;
	uint8_t data[PATCH_BYTES];
} patch;

static bool scanout_is_marked; /* so the screen may differ from /dev/fb0 */

static void start(bool two_clients)
{
	struct fake_config config = rich_driver;

	config.in_ram = random_one_in(2);
	config.room_bytes = config.in_ram || random_one_in(4) ? 0 : config.room_bytes;
	config.loads_room = config.in_ram && random_one_in(2);
	config.optional &= random_word() | FAKE_CUSTOM | BIT(FAKE_SET_PALETTE);
	config.shows_stores = random_one_in(2);
	config.scans_out_ram = two_clients && config.in_ram && !random_one_in(3);
	rig_start(&config);
	fake->declining = random_one_in(3) ? BIT(FAKE_PAN) | BIT(FAKE_BLANK) : 0;
	if (two_clients) {
		fake->declining |= random_one_in(4) ? BIT(FAKE_SET_SCANOUT) : 0;
		client_start();
	}
	scanout_fd = program_open(SYSFS);
	mode_fd = program_open(SYSFS "/mode");
	fb0_mapping = scanout_mapping = NULL;
	blank = patch.intact = scanout_is_marked = false;
	limit_bytes = host_live_bytes() + PAGE_BYTES * random_between(0, 24);
}

static uint64_t palette_sum(void)
{
	uint16_t levels[3][256];
	uint64_t sum = 0;

	assert_ok(program_ioctl(fb0, FBIOGETCMAP,
				&(struct fb_cmap){ 0, 256, levels[0], levels[1], levels[2] }));
	for (size_t i = 0; i < 256; i++)
		sum = sum * 31 + levels[0][i] + 3UL * levels[1][i] + 7UL * levels[2][i];
	return sum;
}

static struct snapshot before;
static uint64_t palette_before;

/* The checks themselves get all the memory that they want. Others may take all that is freed. */
static void limit_memory(void)
{
	take_snapshot(&before);
	palette_before = palette_sum();
	host_memory_limit_bytes = MAX(limit_bytes, host_live_bytes());
	host_meanwhile = random_one_in(2) ? host_take_all_memory : NULL;
}

/* Returns true on success. A call that failed must have changed nothing. */
static bool lift_limit(long result)
{
	host_return_all_memory();
	if (result >= 0)
		return true;
	assert_true(result == -ENOMEM || result == -EBUSY || result == -EINVAL);
	assert_unchanged(&before);
	assert_int_equal(palette_sum(), palette_before);
	return false;
}

static bool try_ioctl(uint32_t cmd, void *argument)
{
	limit_memory();
	return lift_limit(program_ioctl(fb0, cmd, argument));
}

static void unmap(uint8_t **mapping)
{
	if (*mapping)
		host_unmap(*mapping);
	*mapping = NULL;
}

static void put(void)
{
	static const uint32_t depths[] = { 32, 32, 24, 16, 8, 4 };
	static const uint32_t sizes[][2] = { { RIG_WIDTH, RIG_HEIGHT }, { 40, 30 }, { 37, 41 } };
	const uint32_t *size = PICK(sizes);
	struct fb_var_screeninfo var = var_of(size[0], size[1], PICK(depths));

	var.xres_virtual = var.xres + 8 * random_one_in(4);
	var.yres_virtual = var.yres * random_between(1, 2);
	var.rotate = random_one_in(4) ? FB_ROTATE_UD : 0;
	if (!try_ioctl(FBIOPUT_VSCREENINFO, &var))
		return;
	patch.intact = false;
	if (get_fix().smem_len != before.fix.smem_len) {
		scanout_is_marked = false;
		unmap(&fb0_mapping);
	}
}

static void set_mode(void)
{
	char text[] = { (char)('0' + random_between(0, RICH_PLANES)), 0 };
	struct fb_mode_info *mode = fake_describe(&rich_driver.modes[text[0] - '0']);
	bool needs_less = mode->buffer_size <= fake->mode->buffer_size || !fake->config.in_ram;
	bool changes = fake->index != text[0] - '0';

	free(mode);
	unmap(&fb0_mapping);
	unmap(&scanout_mapping);
	limit_memory();
	if (!lift_limit(program_pwrite(mode_fd, text, 1, 0))) {
		assert_true(!needs_less || client_owns_output());
		return;
	}
	patch.intact = false;
	scanout_is_marked &= !changes;
	blank = atoi(program_cat(GRAPHICS "/blank"));
	assert_false(changes && blank);
}

static void pan(void)
{
	struct fb_var_screeninfo var = get_var();

	var.xoffset = random_between(0, (int)(var.xres_virtual - var.xres));
	var.yoffset = random_between(0, (int)(var.yres_virtual - var.yres));
	if (try_ioctl(FBIOPAN_DISPLAY, &var) &&
	    (var.xoffset != before.var.xoffset || var.yoffset != before.var.yoffset))
		patch.intact = scanout_is_marked = false;
}

static void toggle_blank(void)
{
	blank ^= try_ioctl(FBIOBLANK, (void *)(uintptr_t)!blank);
}

static void change_palette(void)
{
	uint16_t levels[16];

	random_fill(levels, sizeof(levels));
	if (try_ioctl(FBIOPUTCMAP, &(struct fb_cmap){ 1, 15, levels, levels + 1, levels }))
		patch.intact = false;
}

static void toggle_matrix(void)
{
	struct aicfb_ccm_config same = { random_one_in(2),
					 { 256, 0, 0, 0, 0, 256, 0, 0, 0, 0, 256, 0 } };

	if (try_ioctl(AICFB_UPDATE_CCM_CONFIG, &same))
		patch.intact = false;
}

static void toggle_mapping(void)
{
	bool on_scanout = random_one_in(2);
	uint8_t **mapping = on_scanout ? &scanout_mapping : &fb0_mapping;
	int fd = on_scanout ? scanout_fd : fb0;

	if (*mapping) {
		unmap(mapping);
		return;
	}
	limit_memory();
	lift_limit(program_mmap(fd, program_size(fd), mapping));
}

static bool draw(int fd, uint8_t *mapping, const uint8_t *data, size_t bytes, size_t offset)
{
	limit_memory();
	return lift_limit(mapping ? copy_to_user(mapping + offset, data, bytes)
				  : program_pwrite(fd, data, bytes, offset));
}

static void draw_on_fb0(void)
{
	uint8_t data[PATCH_BYTES];

	random_fill(data, sizeof(data));
	assert_true(draw(fb0, fb0_mapping, data, sizeof(data),
			 random_between(0, (int)get_fix().smem_len - PATCH_BYTES)));
	patch.intact = false;
}

static void draw_on_scanout(void)
{
	patch.bytes = PATCH_BYTES;
	patch.offset = random_between(0, (int)program_size(scanout_fd) - PATCH_BYTES);
	random_fill(patch.data, patch.bytes);
	patch.intact = draw(scanout_fd, scanout_mapping, patch.data, patch.bytes, patch.offset);
	scanout_is_marked |= patch.intact;
}

static void draw_as_console(void)
{
	struct display *display = display_of(fake->dev.core);
	struct fb_rect area = { 1, random_between(0, 20), 9, 9 };
	struct display_canvas canvas;

	limit_memory();
	if (!lift_limit(display_begin_drawing(display, &canvas)))
		return;
	pixel_fill_rect(&canvas.image, area, random_word());
	display_drawn(display, area);
	assert_ok(display_end_drawing(display));
	patch.intact = false;
}

static void assert_patch_is_there(void)
{
	uint8_t seen[PATCH_BYTES];

	assert_int_equal(program_pread(scanout_fd, seen, patch.bytes, patch.offset), patch.bytes);
	assert_memory_equal(seen, patch.data, patch.bytes);
	if (!blank && !client_owns_output())
		assert_memory_equal(fake->buffer + patch.offset, patch.data, patch.bytes);
}

/* Where the mode is pinned to one with a palette, the matrix's result has the default colours. */
static bool is_exact(void)
{
	struct aicfb_ccm_config matrix;

	assert_ok(program_ioctl(fb0, AICFB_GET_CCM_CONFIG, &matrix));
	return !matrix.enable || !fb_mode_has_palette(fake->mode);
}

static void check(void)
{
	uint64_t shown;

	host_advance(RIG_REFRESH_NS);
	if (client_owns_output())
		assert_screen_shows_client();
	else if (blank)
		assert_screen_is_black();
	else if (!scanout_is_marked && is_exact())
		assert_screen_shows_fb();
	/* Nothing is left unflushed. */
	shown = screen_hash();
	fake_scan_out(fake, (struct fb_rect){ 0, 0, fake->width, fake->height });
	assert_int_equal(screen_hash(), shown);
	if (patch.intact && random_one_in(2))
		assert_patch_is_there();
}

static void (*const default_steps[])(void) = {
	put,
	put,
	set_mode,
	pan,
	toggle_blank,
	toggle_blank,
	change_palette,
	toggle_matrix,
	toggle_mapping,
	draw_on_fb0,
	draw_on_fb0,
	draw_on_scanout,
	draw_on_scanout,
	draw_as_console,
};

static void random_session(void)
{
	start(false);
	for (int step = 0; step < STEPS; step++) {
		PICK(default_steps)();
		check();
	}
	rig_stop(NULL);
}

static void mixed_use_with_little_memory_loses_nothing(void **state)
{
	random_rounds(40, random_session);
}

static void commit_as_other(void)
{
	unsigned int flags = (random_one_in(2) ? DISPLAY_COMMIT_TAKE_OUTPUT : 0) |
			     (random_one_in(2) ? DISPLAY_COMMIT_NONBLOCK : 0);
	unsigned events = other.event_counts[DISPLAY_EVENT_SHOWN];
	bool owned = client_owns_output(), done;

	(random_one_in(2) ? client_choose_state : client_choose_flip)();
	limit_memory();
	done = lift_limit(client_commit(flags | DISPLAY_COMMIT_EVENT));
	assert_int_equal(client_owns_output(),
			 owned || (done && (flags & DISPLAY_COMMIT_TAKE_OUTPUT)));
	host_advance(RIG_REFRESH_NS);
	assert_int_equal(other.event_counts[DISPLAY_EVENT_SHOWN], events + done);
}

static void pin_as_other(void)
{
	limit_memory();
	lift_limit(display_buffer_pin(PICK(other.buffers)));
}

/* This cannot fail, but the default client may have to wait for memory. */
static void give_output_back(void)
{
	bool dies = random_one_in(3);

	limit_memory();
	if (dies)
		client_stop();
	else
		display_release_output(other.client);
	lift_limit(0);
	assert_false(client_owns_output());
	host_advance(RETRY_NS);
	if (dies)
		client_start();
}

static int stop(void **state)
{
	client_stop();
	return rig_stop(state);
}

static void two_client_session(void)
{
	static void (*const other_steps[])(void) = {
		commit_as_other,       commit_as_other,	 commit_as_other,  commit_as_other,
		client_draw_somewhere, give_output_back, give_output_back, pin_as_other,
	};

	start(true);
	for (int step = 0; step < STEPS; step++) {
		(random_one_in(2) ? PICK(default_steps) : PICK(other_steps))();
		check();
		assert_client_kept_its_buffers();
	}
	stop(NULL);
}

static void handovers_with_little_memory_lose_nothing(void **state)
{
	random_rounds(40, two_client_session);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(mixed_use_with_little_memory_loses_nothing),
		cmocka_unit_test_teardown(handovers_with_little_memory_lose_nothing, stop),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
