/* Steps and assertions that the tests of /dev/fb0 share. */
#include "tests/unit/support/checks.h"

#include <stdlib.h>

#include "tests/unit/support/fbdev_reference.h"

struct fb_var_screeninfo var_of(uint32_t width, uint32_t height, uint32_t bits_per_pixel)
{
	return (struct fb_var_screeninfo){ .xres = width,
					   .yres = height,
					   .bits_per_pixel = bits_per_pixel };
}

struct fb_var_screeninfo put_var(struct fb_var_screeninfo var)
{
	assert_ok(program_ioctl(fb0, FBIOPUT_VSCREENINFO, &var));
	return var;
}

void pan_to(uint32_t x, uint32_t y, uint32_t vmode)
{
	struct fb_var_screeninfo var = { .xoffset = x, .yoffset = y, .vmode = vmode };

	assert_ok(program_ioctl(fb0, FBIOPAN_DISPLAY, &var));
}

uint8_t *map_file(int fd, size_t bytes)
{
	uint8_t *mapping;

	assert_ok(program_mmap(fd, bytes, &mapping));
	return mapping;
}

uint8_t *map_fb(void)
{
	return map_file(fb0, get_fix().smem_len);
}

static uint8_t *noise(size_t bytes)
{
	uint8_t *data = malloc(bytes);

	random_fill(data, bytes);
	return data;
}

void write_mapped_noise(uint8_t *mapping, size_t bytes)
{
	uint8_t *data = noise(bytes);
	int error = copy_to_user(mapping, data, bytes);

	free(data);
	assert_ok(error);
}

void write_noise(void)
{
	size_t bytes = get_fix().smem_len;
	uint8_t *data = noise(bytes);
	ssize_t written = program_pwrite(fb0, data, bytes, 0);

	free(data);
	assert_int_equal(written, bytes);
}

void put_random_palette(void)
{
	uint16_t levels[3][256];
	struct fb_cmap map = { 0, BIT(MIN(get_var().red.length, 8)), levels[0], levels[1],
			       levels[2] };

	random_fill(levels, sizeof(levels));
	assert_ok(program_ioctl(fb0, FBIOPUTCMAP, &map));
	host_advance(RIG_REFRESH_NS);
}

void assert_screen_is_black(void)
{
	for (uint32_t y = 0; y < fake->height; y++)
		for (uint32_t x = 0; x < fake->width; x++)
			if (fake_pixel(fake, x, y))
				fail_msg("(%u, %u) is %06x, not black", x, y,
					 fake_pixel(fake, x, y));
}

void assert_screen_shows_fb(void)
{
	const char *difference = fbdev_reference_difference();

	if (difference)
		fail_msg("%s", difference);
}

static uint64_t mix(uint64_t hash, uint64_t value)
{
	return (hash ^ value) * 0x100000001b3;
}

uint64_t screen_hash(void)
{
	uint64_t hash = mix(fake->width, fake->height);

	for (uint32_t y = 0; y < fake->height; y++)
		for (uint32_t x = 0; x < fake->width; x++)
			hash = mix(hash, fake_pixel(fake, x, y));
	return hash;
}

uint64_t update_count(void)
{
	return strtoull(program_cat(SYSFS "/updates"), NULL, 10);
}

void assert_changes_are_counted(struct update_watch *watch)
{
	uint64_t updates = update_count();
	uint64_t hash = screen_hash();

	if (hash != watch->screen_hash)
		assert_true(updates > watch->updates);
	*watch = (struct update_watch){ updates, hash };
}

static uint64_t contents_hash(void)
{
	uint8_t page[PAGE_BYTES];
	uint64_t hash = 1, offset = 0;

	for (ssize_t got; (got = program_pread(fb0, page, sizeof(page), offset)); offset += got) {
		assert_true(got > 0);
		for (ssize_t i = 0; i < got; i++)
			hash = mix(hash, page[i]);
	}
	return hash;
}

void take_snapshot(struct snapshot *snapshot)
{
	memset(snapshot, 0, sizeof(*snapshot));
	assert_ok(program_ioctl(fb0, FBIOGET_VSCREENINFO, &snapshot->var));
	assert_ok(program_ioctl(fb0, FBIOGET_FSCREENINFO, &snapshot->fix));

	/* Another descriptor, since one remembers the layout that it last used. */
	int fd = program_open("/dev/fb0");

	for (uint32_t i = 0; i < ARRAY_SIZE(snapshot->layers); i++) {
		snapshot->layers[i].layer_id = MIN(i, 1);
		snapshot->layers[i].rect_id = i - MIN(i, 1);
		program_ioctl(fd, AICFB_GET_LAYER_CONFIG, &snapshot->layers[i]);
	}
	snapshot->alpha.layer_id = snapshot->key.layer_id = AICFB_LAYER_TYPE_UI;
	assert_ok(program_ioctl(fd, AICFB_GET_ALPHA_CONFIG, &snapshot->alpha));
	assert_ok(program_ioctl(fd, AICFB_GET_CK_CONFIG, &snapshot->key));
	assert_ok(program_ioctl(fd, AICFB_GET_DISP_PROP, &snapshot->properties));
	assert_ok(program_ioctl(fd, AICFB_GET_CCM_CONFIG, &snapshot->matrix));
	assert_ok(program_ioctl(fd, AICFB_GET_GAMMA_CONFIG, &snapshot->gamma));
	program_close(fd);
	snapshot->contents_hash = contents_hash();
	snapshot->screen_hash = screen_hash();
	snapshot->mode = fake->index;
}

/* NULL if nothing changed. */
static const char *change_since(const struct snapshot *before)
{
	struct snapshot now;

	for (int round = 0; round < 2; round++, host_advance(RIG_REFRESH_NS)) {
		take_snapshot(&now);
		if (now.mode != before->mode)
			return "the driver's mode changed";
		if (memcmp(&now, before, offsetof(struct snapshot, contents_hash)) != 0)
			return "a setting changed";
		if (now.contents_hash != before->contents_hash)
			return "the buffer's contents changed";
		if (now.screen_hash != before->screen_hash)
			return "the screen changed";
	}
	return NULL;
}

void assert_unchanged(const struct snapshot *before)
{
	const char *change = change_since(before);

	if (change)
		fail_msg("%s", change);
}

void check_refused(uint32_t cmd, void *argument, size_t bytes, int error, const char *file,
		   int line)
{
	static uint8_t sent[PAGE_BYTES];
	struct snapshot before;

	take_snapshot(&before);
	memcpy(sent, argument, bytes);
	_assert_int_equal(-program_ioctl(fb0, cmd, argument), error, file, line);
	_assert_memory_equal(argument, sent, bytes, file, line);
	const char *change = change_since(&before);

	_assert_true(!change, change, file, line);
}
