/* The host benchmark: kernel/pixel, pixman and libyuv each do the same jobs on the same buffers. */
#pragma once

#include <pixman.h>

#include "kernel/pixel/compose.h"
#include "kernel/pixel/named.h"

#define MAX_PEERS 6

/* What a job works on. The harness makes the pictures; `prepare` may refill them. */
struct bench {
	struct pixel_image source, target;
	uint32_t *overlay; /* premultiplied, translucent, and as large as the target */
	uint8_t *scratch;  /* as large as any picture */
	pixman_image_t *pixman_source, *pixman_target, *pixman_overlay;
};

struct peer {
	const char *name;
	void (*run)(const struct bench *bench);
};

enum shape {
	SAME_SIZE,
	GROWN,	/* the source is two thirds of the size */
	SHRUNK, /* the target is */
	TURNED,
};

struct job {
	const char *title;
	struct pixel_format format; /* of the source */
	enum shape shape;
	int tolerance; /* in levels: the peers round more coarsely, and sample at other points */
	void (*prepare)(struct bench *bench);
	void (*ours)(const struct bench *bench);
	struct peer peers[MAX_PEERS];
};

/* Each list ends with a job that has no title. A peer is in every job that it can do. */
extern const struct job conversions[], stages[], scene;

/* For the lists, and for libyuv's arguments. */
#define PIXMAN(run)           \
	{                     \
		"pixman", run \
	}
#define LIBYUV(run)           \
	{                     \
		"libyuv", run \
	}
#define PLANE(image, n) (image).planes[n].base, (int)(image).planes[n].pitch_bytes
#define SIZE(image) (int)(image).width, (int)(image).height
#define SOURCE(n) PLANE(bench->source, n)
#define TARGET PLANE(bench->target, 0)
#define TO_TARGET TARGET, SIZE(bench->target)

/* pictures.c */
void bench_open(struct bench *bench, const struct job *job, uint32_t width, uint32_t height);
void bench_close(struct bench *bench);
size_t target_bytes(const struct bench *bench);
/* Gives the target the same random contents each time, for jobs that work in place. */
void reset_target(const struct bench *bench);
/* Fills the source with slow waves, so that half a pixel's shift changes little. */
void smooth_source(struct bench *bench);
uint32_t *target_row(const struct bench *bench, size_t y);
size_t target_pixels(const struct bench *bench);
/* The first makes `bits` pixman's source, of the source's size. The second draws that. */
void give_pixman(struct bench *bench, pixman_format_code_t code, void *bits);
void pixman_draw(const struct bench *bench);
