/*
 * The test client and its model. The model places each pixel by itself. It leaves only the
 * arithmetic of scaling and blending to kernel/pixel, which has tests of its own.
 */
#include "tests/unit/support/client.h"

#include <stdlib.h>

#include "kernel/pixel/named.h"

#define MOST_PLANES 4

struct test_client other;

static void count_event(void *context, const struct display_client_event *event)
{
	other.event_counts[event->type]++;
	other.last_event = *event;
}

void client_start(void)
{
	memset(&other, 0, sizeof(other));
	other.display = display_of(fake->dev.core);
	other.client = display_client_create(other.display, count_event, NULL);
	assert_non_null(other.client);
	for (size_t i = 0; i < CLIENT_BUFFERS; i++) {
		assert_ok(display_buffer_create(i < CLIENT_MIGRATING_BUFFERS ? other.display : NULL,
						CLIENT_BUFFER_BYTES, &other.buffers[i]));
		other.mappings[i] = host_map(other.buffers[i]->region, CLIENT_BUFFER_BYTES);
		client_draw(i, 0, CLIENT_BUFFER_BYTES);
	}
	other.next.output.size = (struct fb_size){ RIG_WIDTH, RIG_HEIGHT };
	other.next.output.format = pixel_xrgb8888;
	other.next.planes[0] = client_plane(0, RIG_WIDTH, RIG_HEIGHT);
}

/* In the order of a program that is killed: its references go before the client does. */
void client_stop(void)
{
	if (!other.client)
		return;
	for (size_t i = 0; i < CLIENT_BUFFERS; i++) {
		host_unmap(other.mappings[i]);
		display_buffer_put(other.buffers[i]);
	}
	display_client_destroy(other.client);
	other.client = NULL;
}

bool client_owns_output(void)
{
	return other.client && display_client_is_owner(other.client);
}

struct display_plane client_plane(size_t buffer, uint32_t width, uint32_t height)
{
	struct display_plane plane = { .enabled = true,
				       .source = { 0, 0, width, height },
				       .destination = { 0, 0, width, height },
				       .blend.alpha = UINT8_MAX };

	display_framebuffer_init(&plane.framebuffer, &pixel_xrgb8888,
				 (struct fb_size){ width, height }, width * 4,
				 other.buffers[buffer]);
	return plane;
}

static bool is_sideways(enum pixel_rotation rotation)
{
	return rotation == PIXEL_CLOCKWISE || rotation == PIXEL_COUNTER_CLOCKWISE;
}

static struct display_plane random_plane(struct fb_size output)
{
	static const struct pixel_format formats[] = { { PIXEL_XRGB8888 },
						       { PIXEL_ARGB8888 },
						       { PIXEL_RGB565 } };
	int width = random_between(1, 60), height = random_between(1, 60);
	struct display_plane plane =
		client_plane(random_between(0, CLIENT_BUFFERS - 1), width, height);
	struct fb_rect *source = &plane.source;
	struct display_rect *to = &plane.destination;

	plane.framebuffer.format = PICK(formats);
	plane.framebuffer.planes[0].offset = 4 * (size_t)random_between(0, 1000);
	source->x = random_between(0, width / 2);
	source->y = random_between(0, height / 2);
	source->width = random_between(1, width - (int)source->x);
	source->height = random_between(1, height - (int)source->y);
	plane.rotation = random_between(PIXEL_UPRIGHT, PIXEL_COUNTER_CLOCKWISE);
	plane.reflect_x = random_one_in(3);
	plane.reflect_y = random_one_in(3);
	to->width = is_sideways(plane.rotation) ? source->height : source->width;
	to->height = is_sideways(plane.rotation) ? source->width : source->height;
	if (random_one_in(3)) {
		to->width = random_between(1, 130);
		to->height = random_between(1, 130);
	}
	to->x = random_between(-(int)to->width, (int)output.width);
	to->y = random_between(-(int)to->height, (int)output.height);
	plane.blend.alpha = random_one_in(3) ? random_word() : UINT8_MAX;
	plane.blend.pixel_alpha = plane.framebuffer.format.alpha.length && random_one_in(2);
	return plane;
}

/* It fills the output, so that it can be scanned out, and may be a part of a taller image. */
static struct display_plane random_primary_plane(struct fb_size output)
{
	uint32_t rows = random_one_in(2) ? output.height : RIG_HEIGHT;
	struct display_plane plane =
		client_plane(random_between(0, CLIENT_BUFFERS - 1), output.width, rows);

	plane.source.y = random_between(0, (int)(rows - output.height));
	plane.source.height = plane.destination.height = output.height;
	return plane;
}

void client_choose_state(void)
{
	static const struct fb_size sizes[] = { { RIG_WIDTH, RIG_HEIGHT }, { 40, 30 }, { 37, 41 } };
	struct display_output *output = &other.next.output;
	int overlays = random_one_in(2) ? 0 : random_between(1, MOST_PLANES - 1);

	other.next = (struct display_state){ .output = { PICK(sizes), .format = pixel_xrgb8888 } };
	output->blank_level = random_one_in(8);
	output->colour.has_gamma = random_one_in(8);
	random_fill(output->colour.gamma, sizeof(output->colour.gamma));
	if (!random_one_in(6))
		other.next.planes[0] = random_primary_plane(output->size);
	while (overlays--)
		other.next.planes[random_between(1, DISPLAY_PLANE_LIMIT - 1)] =
			random_plane(output->size);
}

void client_choose_flip(void)
{
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT; i++) {
		struct display_plane *plane = &other.next.planes[i];

		if (plane->enabled && random_one_in(2))
			plane->framebuffer.planes[0].buffer = PICK(other.buffers);
		else if (plane->enabled && i)
			plane->destination.x += random_between(-5, 5);
	}
}

int client_commit_with(const struct display_commit *commit)
{
	struct display_state *pending;
	int error;

	fb_lock(fake->dev.core);
	pending = display_duplicate_state(other.client);
	pending->output = other.next.output;
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT; i++)
		display_set_plane(pending, i, &other.next.planes[i]);
	error = display_commit(other.client, commit);
	fb_unlock(fake->dev.core);
	if (!error && !(commit->flags & DISPLAY_COMMIT_TEST_ONLY))
		other.state = other.next;
	else if (other.state.output.size.width)
		other.next = other.state;
	return error;
}

int client_commit(unsigned int flags)
{
	return client_commit_with(&(struct display_commit){ .flags = flags });
}

void client_draw(size_t buffer, size_t offset, size_t bytes)
{
	random_fill(other.contents[buffer] + offset, bytes);
	assert_ok(copy_to_user(other.mappings[buffer] + offset, other.contents[buffer] + offset,
			       bytes));
}

void client_draw_somewhere(void)
{
	int bytes = random_between(1, 600);

	client_draw(random_between(0, CLIENT_BUFFERS - 1),
		    random_between(0, (int)CLIENT_BUFFER_BYTES - bytes), bytes);
}

void assert_client_kept_its_buffers(void)
{
	static uint8_t seen[CLIENT_BUFFER_BYTES];

	for (size_t i = 0; i < CLIENT_BUFFERS; i++) {
		assert_ok(copy_from_user(seen, other.mappings[i], sizeof(seen)));
		assert_true(memcmp(seen, other.contents[i], sizeof(seen)) == 0);
	}
}

/* The plane's source, scaled to `size` and still upright. The caller frees it. */
static uint32_t *scaled_source(const struct display_plane *plane, struct fb_size size)
{
	const struct display_framebuffer *framebuffer = &plane->framebuffer;
	const struct pixel_scaling scaling = { plane->source, size.width, size.height, 0,
					       size.width };
	uint32_t *colours = malloc(sizeof(*colours) * size.width * size.height);
	void *scratch = malloc(pixel_scaler_bytes(plane->source.width, size.width));
	struct pixel_scaler scaler;
	struct pixel_image image;
	size_t index = 0;

	while (other.buffers[index] != framebuffer->planes[0].buffer)
		index++;
	pixel_image_init(&image, &framebuffer->format, framebuffer->size.width,
			 framebuffer->size.height,
			 other.contents[index] + framebuffer->planes[0].offset);
	image.planes[0].pitch_bytes = framebuffer->planes[0].pitch_bytes;
	pixel_scaler_init(&scaler, &image, &scaling, scratch);
	for (uint32_t y = 0; y < size.height; y++)
		pixel_scale_row(&scaler, y, colours + (size_t)y * size.width);
	free(scratch);
	return colours;
}

static void add_plane(uint32_t expected[RIG_HEIGHT][RIG_WIDTH], const struct display_plane *plane)
{
	struct display_rect to = plane->destination;
	int width = (int)(is_sideways(plane->rotation) ? to.height : to.width);
	int height = (int)(is_sideways(plane->rotation) ? to.width : to.height);
	uint32_t *colours = scaled_source(plane, (struct fb_size){ width, height });

	for (int i = 0; i < width * height; i++) {
		int x = plane->reflect_x ? width - 1 - i % width : i % width;
		int y = plane->reflect_y ? height - 1 - i / width : i / width;
		const int rotated[][2] = { [PIXEL_UPRIGHT] = { x, y },
					   [PIXEL_CLOCKWISE] = { height - 1 - y, x },
					   [PIXEL_UPSIDE_DOWN] = { width - 1 - x, height - 1 - y },
					   [PIXEL_COUNTER_CLOCKWISE] = { y, width - 1 - x } };

		x = to.x + rotated[plane->rotation][0];
		y = to.y + rotated[plane->rotation][1];
		if (x >= 0 && x < RIG_WIDTH && y >= 0 && y < RIG_HEIGHT)
			pixel_blend(&expected[y][x], &colours[i], 1, &plane->blend);
	}
	free(colours);
}

static uint32_t with_gamma(const struct display_colour *colour, uint32_t rgb)
{
	if (!colour->has_gamma)
		return rgb & 0xffffff;
	return colour->gamma[0][rgb >> 16 & 0xff] << 16 | colour->gamma[1][rgb >> 8 & 0xff] << 8 |
	       colour->gamma[2][rgb & 0xff];
}

void assert_screen_shows_client(void)
{
	const struct display_output *output = &other.state.output;
	uint32_t expected[RIG_HEIGHT][RIG_WIDTH] = { 0 };
	struct fb_size mode_size;
	struct fb_rect area = display_screen_area(other.display, &mode_size);

	assert_true(fb_size_equal(mode_size, (struct fb_size){ fake->width, fake->height }));
	assert_true(fb_size_equal(output->size, (struct fb_size){ area.width, area.height }));
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT; i++)
		if (other.state.planes[i].enabled)
			add_plane(expected, &other.state.planes[i]);
	for (uint32_t i = 0; i < fake->width * fake->height; i++) {
		uint32_t x = i % fake->width - area.x, y = i / fake->width - area.y;
		bool lit = x < area.width && y < area.height && !output->blank_level;
		uint32_t right = lit ? with_gamma(&output->colour, expected[y][x]) : 0;
		uint32_t seen = fake_pixel(fake, i % fake->width, i / fake->width);

		if (seen != right)
			fail_msg("(%u, %u) is %06x, not %06x", x, y, seen, right);
	}
}
