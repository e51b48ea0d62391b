/* Regions on plain memory, under a real display. They take the place of the host port's. */
#include "kernel/display/display.h"
#include "kernel/pixel/named.h"
#include "porting/plain_region.h"
#include "tests/unit/support/fake_driver.h"
#include "tests/unit/support/test.h"

#define WIDTH 64
#define HEIGHT 48
#define REFRESH_NS (NS_PER_S / FB_REFRESH_HZ)

static struct fake *card;
static struct display *display;
static struct port_region *region;

/* With no page tables, there is nothing for these two to look at. */
void host_check_regions(void)
{
}

bool host_is_reachable(const void *memory)
{
	return false;
}

static void set_layer(struct pixel_format format)
{
	struct display_geometry geometry = { format, { WIDTH, HEIGHT }, { WIDTH, HEIGHT } };

	fb_lock(display->fb);
	display_edit(display);
	assert_int_equal(
		display_finish(display, display_set_geometry(display, &geometry, PIXEL_UPRIGHT)),
		0);
	fb_unlock(display->fb);
}

static int start(void **state)
{
	struct fake_config config = { .modes = { { FB_FORMAT_BGRA32, WIDTH, HEIGHT } } };

	card = fake_create(&config);
	assert_int_equal(fb_dev_register(&card->dev), 0);
	display = display_of(fb_get(0));
	region = display->buffer->region;
	set_layer((struct pixel_format){ PIXEL_RGB565 });
	return 0;
}

static int stop(void **state)
{
	display_destroy(display);
	assert_int_equal(fb_dev_unregister(&card->dev), 0);
	fake_destroy(card);
	assert_int_equal(host_live_allocations(), 0);
	return 0;
}

static void write_last_pixel(const void *pixel, size_t pixel_bytes)
{
	size_t bytes;
	uint8_t *memory = plain_region_memory(region, &bytes);

	assert_true(bytes >= pixel_bytes * WIDTH * HEIGHT);
	memcpy(memory + pixel_bytes * (WIDTH * HEIGHT - 1), pixel, pixel_bytes);
}

static uint32_t last_pixel_after_a_refresh(void)
{
	host_advance(REFRESH_NS);
	return fake_pixel(card, WIDTH - 1, HEIGHT - 1);
}

static void mapped_writes_show_at_every_refresh(void **state)
{
	plain_region_map(region);
	write_last_pixel(&(uint16_t){ 0xf800 }, 2);
	assert_int_equal(last_pixel_after_a_refresh(), 0xff0000);
	plain_region_map(region);
	plain_region_unmap(region);
	write_last_pixel(&(uint16_t){ 0x001f }, 2);
	assert_int_equal(last_pixel_after_a_refresh(), 0x0000ff);
	plain_region_unmap(region);
}

static void the_last_write_shows_and_then_the_display_is_idle(void **state)
{
	plain_region_map(region);
	host_advance(REFRESH_NS);
	write_last_pixel(&(uint16_t){ 0x07e0 }, 2);
	plain_region_unmap(region);
	assert_int_equal(last_pixel_after_a_refresh(), 0x00ff00);
	assert_int_equal(host_armed_timers(), 0);
}

static void a_mapping_follows_a_migration_to_video_memory(void **state)
{
	size_t bytes;

	plain_region_map(region);
	set_layer((struct pixel_format){ PIXEL_XRGB8888 });
	assert_ptr_equal(plain_region_memory(region, &bytes), display->fb->memory);
	write_last_pixel(&(uint32_t){ 0x123456 }, 4);
	assert_int_equal(last_pixel_after_a_refresh(), 0x123456);
	plain_region_unmap(region);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(mapped_writes_show_at_every_refresh, start, stop),
		cmocka_unit_test_setup_teardown(the_last_write_shows_and_then_the_display_is_idle,
						start, stop),
		cmocka_unit_test_setup_teardown(a_mapping_follows_a_migration_to_video_memory,
						start, stop),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
