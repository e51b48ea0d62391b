/*
 * Tests porting/gauley.h as a kernel with virtual addresses and programs would use it. The display
 * is a firmware framebuffer of 10 bits per component, for which the driver keeps a buffer in the
 * heap. The library starts only once, so the tests share it.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "porting/gauley.h"
#include "tests/unit/support/test.h"
#include "uapi/drm.h"

#define WIDTH 64
#define HEIGHT 32
#define PAGE 4096UL
#define FRAME_BYTES (4UL * WIDTH * HEIGHT)
#define SCREEN_ADDRESS 0xe0000000
#define WHITE 0x3fffffff
#define REFRESH_NS 20000000
#define BAD_POINTER ((void *)16)

static _Alignas(PAGE) char heap[1 << 20];
static uint32_t screen[HEIGHT * WIDTH];
static unsigned long long clock_ns;
static int locked;
static char last_log[256];

static struct page_table_entry {
	uint32_t *page;
	int dirty;
} entries[FRAME_BYTES / PAGE];

static unsigned long long now_ns(void)
{
	return clock_ns;
}

static void log_line(const char *line)
{
	snprintf(last_log, sizeof(last_log), "%s", line);
}

static void lock(void)
{
	assert_int_equal(locked++, 0);
}

static void unlock(void)
{
	assert_int_equal(--locked, 0);
}

static void *map_device(unsigned long long address, unsigned long bytes)
{
	assert_true(locked && address == SCREEN_ADDRESS && bytes <= sizeof(screen));
	return screen;
}

static int copy(void *to, const void *from, unsigned long bytes)
{
	assert_false(locked);
	if ((uintptr_t)to < PAGE || (uintptr_t)from < PAGE)
		return -EFAULT;
	memcpy(to, from, bytes);
	return 0;
}

static int map_page(void *context, unsigned long offset, void *page)
{
	entries[offset / PAGE].page = page;
	return 0;
}

static int clean_page(void *context, unsigned long offset, int remove)
{
	struct page_table_entry *entry = &entries[offset / PAGE];
	int dirty = entry->dirty;

	*entry = (struct page_table_entry){ remove ? NULL : entry->page, 0 };
	return dirty;
}

static void flush_tlbs(void)
{
	assert_true(locked);
}

static void poll_after_a_refresh(void)
{
	clock_ns += REFRESH_NS;
	gauley_poll();
}

static struct gauley_file *open_file(const char *path)
{
	struct gauley_file *file;

	assert_int_equal(gauley_open(path, &file), 0);
	return file;
}

static int start(void **state)
{
	const struct gauley_host host = {
		.heap = heap,
		.heap_bytes = sizeof(heap),
		.now_ns = now_ns,
		.log = log_line,
		.video = "Virtual-2:64x32",
		.heap_address = 0x100000,
		.map_device = map_device,
		.lock = lock,
		.unlock = unlock,
		.copy_from_user = copy,
		.copy_to_user = copy,
		.map_page = map_page,
		.clean_page = clean_page,
		.flush_tlbs = flush_tlbs,
		.framebuffer = { SCREEN_ADDRESS,
				 WIDTH,
				 HEIGHT,
				 4 * WIDTH,
				 32,
				 { 20, 10 },
				 { 10, 10 },
				 { 0, 10 } },
	};

	return gauley_start(&(struct gauley_host){ .heap = heap }) != -EINVAL ||
	       gauley_start(&host) != 1 || gauley_start(&host) != -EBUSY;
}

static void the_log_names_a_mode_for_a_missing_display(void **state)
{
	assert_string_equal(last_log, "fb: video= for connector 2 ignored: there is no fb1");
}

static void only_the_documented_paths_open(void **state)
{
	static const char *const paths[] = { "",
					     "/dev/fb",
					     "/dev/fb1",
					     "/dev/dri/card1",
					     "/dev/fb0/mode",
					     "/sys/fbdev/fb16",
					     "/sys/fbdev/fb0/modes" };
	struct gauley_file *file;

	for (size_t i = 0; i < sizeof(paths) / sizeof(*paths); i++)
		assert_int_equal(gauley_open(paths[i], &file), -ENOENT);
}

static void mode_and_info_answer_after_any_write(void **state)
{
	struct gauley_file *mode = open_file("/sys/fbdev/fb0/mode");
	struct gauley_file *info = open_file("/sys/fbdev/fb0/info");
	struct gauley_mapping *mapping;
	uint64_t words[16];

	assert_int_equal(gauley_read(mode, words, sizeof(words)), 2);
	assert_int_equal(gauley_write(mode, "7", 1), -EINVAL);
	assert_int_equal(gauley_read(mode, BAD_POINTER, 2), -EFAULT);
	assert_int_equal(gauley_read(mode, words, sizeof(words)), 2);
	assert_memory_equal(words, "0\n", 2);
	assert_int_equal(gauley_write(info, "1", 1), 1);
	assert_int_equal(gauley_size(info), 0);
	assert_int_equal(gauley_write(info, "0\n", 2), 2);
	assert_int_equal(gauley_read(info, words, sizeof(words)), 64);
	assert_int_equal(words[0], FRAME_BYTES);
	assert_int_equal(gauley_ioctl(info, 0, NULL), -ENOTTY);
	assert_int_equal(gauley_mmap(info, 0, PAGE, NULL, &mapping), -ENODEV);
	gauley_close(mode);
	gauley_close(info);
}

static void a_write_shows_at_the_file_position(void **state)
{
	struct gauley_file *file = open_file("/sys/fbdev/fb0");
	const uint32_t red = 0xff0000, blue = 0x0000ff;

	gauley_seek(file, FRAME_BYTES - 8);
	assert_int_equal(gauley_write(file, &red, 4), 4);
	assert_int_equal(gauley_write(file, &blue, 4), 4);
	assert_int_equal(gauley_write(file, &blue, 4), -ENOSPC);
	assert_int_equal(screen[WIDTH * HEIGHT - 2], 0x3ff << 20);
	assert_int_equal(screen[WIDTH * HEIGHT - 1], 0x3ff);
	gauley_close(file);
}

static void the_console_yields_to_a_mapping_and_returns_with_more_text(void **state)
{
	struct gauley_file *file = open_file("/dev/fb0");
	struct gauley_mapping *mapping;

	assert_int_equal(gauley_mmap(file, PAGE, FRAME_BYTES, NULL, &mapping), -EINVAL);
	assert_int_equal(gauley_mmap(file, PAGE, PAGE, NULL, &mapping), 0);
	gauley_close(file);
	assert_int_equal(gauley_fault(mapping, PAGE), -EFAULT);
	assert_int_equal(gauley_fault(mapping, 5), 0);
	entries[0].page[0] = 0xffffff;
	entries[0].dirty = 1;
	gauley_console_write("\033[7;97m ", 8);
	poll_after_a_refresh();
	gauley_munmap(mapping);
	poll_after_a_refresh();
	assert_null(entries[0].page);
	assert_true(screen[0] == 0 && screen[PAGE / 4] == WHITE);

	gauley_console_write(" ", 1);
	poll_after_a_refresh();
	assert_true(screen[0] == WHITE && screen[PAGE / 4] == 0);
}

static void a_card_flips_to_a_mapped_dumb_buffer(void **state)
{
	struct gauley_file *card = open_file("/dev/dri/card0");
	struct drm_mode_crtc_page_flip flip = { .flags = DRM_MODE_PAGE_FLIP_EVENT };
	struct drm_mode_card_res resources = { .crtc_id_ptr = (uintptr_t)&flip.crtc_id,
					       .count_crtcs = 1 };
	struct drm_mode_create_dumb dumb = { HEIGHT, WIDTH, 32 };
	struct gauley_mapping *mapping;
	struct drm_event_vblank event;
	uint32_t console_pixel = screen[1];

	assert_int_equal(gauley_ioctl(card, DRM_IOCTL_MODE_GETRESOURCES, &resources), 0);
	assert_int_equal(gauley_ioctl(card, DRM_IOCTL_MODE_CREATE_DUMB, &dumb), 0);
	struct drm_mode_fb_cmd image = { 0, WIDTH, HEIGHT, dumb.pitch, 32, 24, dumb.handle };
	struct drm_mode_map_dumb map = { dumb.handle };

	assert_int_equal(gauley_ioctl(card, DRM_IOCTL_MODE_ADDFB, &image), 0);
	assert_int_equal(gauley_ioctl(card, DRM_IOCTL_MODE_MAP_DUMB, &map), 0);
	assert_int_equal(gauley_mmap(card, map.offset, dumb.size, NULL, &mapping), 0);
	assert_int_equal(gauley_fault(mapping, 0), 0);
	entries[0].page[1] = 0x0000ff;
	entries[0].dirty = 1;
	flip.fb_id = image.fb_id;
	assert_int_equal(gauley_ioctl(card, DRM_IOCTL_MODE_PAGE_FLIP, &flip), 0);
	assert_int_equal(gauley_read(card, &event, sizeof(event)), -EAGAIN);
	poll_after_a_refresh();
	assert_int_equal(gauley_read(card, &event, sizeof(event)), sizeof(event));
	assert_int_equal(screen[1], 0x3ff);
	gauley_munmap(mapping);
	gauley_close(card);
	assert_int_equal(screen[1], console_pixel);
}

static void a_full_queue_says_how_much_it_took(void **state)
{
	static const char flood[20000];

	assert_int_equal(gauley_console_write(flood, sizeof(flood)), 16384);
	gauley_poll();
	assert_int_equal(gauley_console_write(flood, 5), 5);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_log_names_a_mode_for_a_missing_display),
		cmocka_unit_test(only_the_documented_paths_open),
		cmocka_unit_test(mode_and_info_answer_after_any_write),
		cmocka_unit_test(a_write_shows_at_the_file_position),
		cmocka_unit_test(the_console_yields_to_a_mapping_and_returns_with_more_text),
		cmocka_unit_test(a_card_flips_to_a_mapped_dumb_buffer),
		cmocka_unit_test(a_full_queue_says_how_much_it_took),
	};

	return cmocka_run_group_tests(tests, start, NULL);
}
