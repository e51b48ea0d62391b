/* The buffers that a job works on, and what they hold. */
#include <math.h>
#include <stdlib.h>

#include "tests/bench/host/bench.h"

#define PAGE_BYTES 4096

static uint32_t noise(size_t index)
{
	uint64_t mixed = (index + 1) * 0x9e3779b97f4a7c15ULL;

	return (uint32_t)((mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9ULL >> 32);
}

/* Page-aligned, as framebuffers are, and touched, so that no contender pays for page faults. */
static void *noisy_buffer(size_t pixels, size_t seed)
{
	uint32_t *words = aligned_alloc(PAGE_BYTES, (4 * pixels / PAGE_BYTES + 1) * PAGE_BYTES);

	if (!words)
		abort();
	for (size_t i = 0; i < pixels; i++)
		words[i] = noise(seed * pixels + i);
	return words;
}

static uint32_t premultiplied(uint32_t colour)
{
	uint32_t alpha = colour >> 24, result = alpha << 24;

	for (int shift = 0; shift < 24; shift += 8)
		result |= (colour >> shift & 0xff) * alpha / 255 << shift;
	return result;
}

static uint32_t two_thirds(uint32_t size)
{
	return size / 3 * 2;
}

void bench_open(struct bench *bench, const struct job *job, uint32_t width, uint32_t height)
{
	size_t pixels = (size_t)width * height;
	uint32_t sizes[][2][2] = {
		[SAME_SIZE] = { { width, height }, { width, height } },
		[GROWN] = { { two_thirds(width), two_thirds(height) }, { width, height } },
		[SHRUNK] = { { width, height }, { two_thirds(width), two_thirds(height) } },
		[TURNED] = { { width, height }, { height, width } },
	};
	const uint32_t *from = sizes[job->shape][0], *to = sizes[job->shape][1];
	uint32_t *target = noisy_buffer(pixels, 0);

	*bench = (struct bench){ .overlay = noisy_buffer(pixels, 1),
				 .scratch = noisy_buffer(pixels, 2) };
	pixel_image_init(&bench->source, &job->format, from[0], from[1], noisy_buffer(pixels, 3));
	pixel_image_init(&bench->target, &pixel_xrgb8888, to[0], to[1], target);
	for (size_t i = 0; i < pixels; i++)
		bench->overlay[i] = premultiplied(bench->overlay[i]);
	bench->pixman_target =
		pixman_image_create_bits(PIXMAN_x8r8g8b8, to[0], to[1], target, 4 * to[0]);
	bench->pixman_overlay =
		pixman_image_create_bits(PIXMAN_a8r8g8b8, to[0], to[1], bench->overlay, 4 * to[0]);
	if (job->prepare)
		job->prepare(bench);
}

void bench_close(struct bench *bench)
{
	if (bench->pixman_source)
		pixman_image_unref(bench->pixman_source);
	pixman_image_unref(bench->pixman_target);
	pixman_image_unref(bench->pixman_overlay);
	free(bench->source.planes[0].base);
	free(bench->target.planes[0].base);
	free(bench->overlay);
	free(bench->scratch);
}

size_t target_bytes(const struct bench *bench)
{
	return bench->target.planes[0].pitch_bytes * bench->target.height;
}

void reset_target(const struct bench *bench)
{
	uint32_t *target = (uint32_t *)bench->target.planes[0].base;

	for (size_t i = 0; i < target_bytes(bench) / sizeof(*target); i++)
		target[i] = noise(i);
}

static uint32_t wave(double phase)
{
	return (uint32_t)(128 + 100 * sin(phase / 50));
}

void smooth_source(struct bench *bench)
{
	uint32_t *row = (uint32_t *)bench->scratch;

	for (uint32_t y = 0; y < bench->source.height; y++) {
		for (uint32_t x = 0; x < bench->source.width; x++)
			row[x] = PIXEL_OPAQUE | wave(x) << 16 | wave(y) << 8 | wave(0.5 * (x + y));
		pixel_write(&bench->source, 0, y, bench->source.width, row);
	}
}

uint32_t *target_row(const struct bench *bench, size_t y)
{
	return (uint32_t *)bench->target.planes[0].base + y * bench->target.width;
}

size_t target_pixels(const struct bench *bench)
{
	return target_bytes(bench) / sizeof(uint32_t);
}

void pixman_draw(const struct bench *bench)
{
	pixman_image_composite32(PIXMAN_OP_SRC, bench->pixman_source, NULL, bench->pixman_target, 0,
				 0, 0, 0, 0, 0, SIZE(bench->target));
}

void give_pixman(struct bench *bench, pixman_format_code_t code, void *bits)
{
	int pitch_bytes = (int)bench->source.width *
			  (code == PIXMAN_yv12 ? 8 : (int)PIXMAN_FORMAT_BPP(code)) / 8;

	bench->pixman_source =
		pixman_image_create_bits(code, SIZE(bench->source), bits, pitch_bytes);
}
