/*
 * Checks each contender's pixels, times them in turns, and prints a Markdown table. The same
 * program runs on the host and in the guest.
 */
#include <libyuv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "kernel/pixel/tier.h"
#include "tests/bench/host/bench.h"

#define MOST_ROUNDS 61
#define LEAST_TURN_S 0.0005

#define OURS 0
#define MEMCPY 1
#define FIRST_PEER 2

struct contender {
	struct peer peer;
	int repeats; /* in a turn */
	double seconds[MOST_ROUNDS];
};

static double least_ratio = INFINITY;
static int rounds = MOST_ROUNDS;
static const char *wanted = ""; /* a part of the titles of the jobs to run */

/* The source's buffer is as large as the target, whatever its format. */
static void copy_frame(const struct bench *bench)
{
	memcpy(bench->target.planes[0].base, bench->source.planes[0].base, target_bytes(bench));
}

static void check(const struct bench *bench, const struct job *job, struct peer peer,
		  const uint8_t *expected, int tolerance)
{
	const uint8_t *target = bench->target.planes[0].base;

	reset_target(bench);
	peer.run(bench);
	for (size_t i = 0; i < target_bytes(bench); i++) {
		if (i % 4 != 3 && abs(target[i] - expected[i]) > tolerance) {
			fprintf(stderr, "%s: %s gives %d and not %d at byte %zu\n", job->title,
				peer.name, target[i], expected[i], i);
			exit(EXIT_FAILURE);
		}
	}
}

/* The measure of all is the general path, which the host tests hold to the formulas. */
static void check_all(const struct bench *bench, const struct job *job)
{
	enum pixel_tier tier = pixel_current_tier();
	uint8_t *expected = malloc(target_bytes(bench));

	if (!expected)
		abort();
	pixel_select_tier(PIXEL_TIER_GENERAL);
	reset_target(bench);
	job->ours(bench);
	memcpy(expected, bench->target.planes[0].base, target_bytes(bench));
	pixel_select_tier(tier);
	check(bench, job, (struct peer){ "Gauley", job->ours }, expected, 0);
	for (int i = 0; i < MAX_PEERS && job->peers[i].run; i++)
		check(bench, job, job->peers[i], expected, job->tolerance);
	free(expected);
}

static double thread_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* The first run is not counted: it brings the contender's own buffers into the cache. */
static double take_turn(const struct bench *bench, struct peer peer, int repeats)
{
	peer.run(bench);

	double start = thread_seconds();

	for (int i = 0; i < repeats; i++)
		peer.run(bench);
	return (thread_seconds() - start) / repeats;
}

static int by_size(const void *a, const void *b)
{
	double left = *(const double *)a, right = *(const double *)b;

	return (left > right) - (left < right);
}

/* `which` is 1, 2 or 3. One that falls between two values lies between them in proportion. */
static double quartile(const double *values, int which)
{
	double sorted[MOST_ROUNDS], place = which * (rounds - 1) / 4.0;
	int below = (int)floor(place), above = (int)ceil(place);

	memcpy(sorted, values, rounds * sizeof(*sorted));
	qsort(sorted, rounds, sizeof(*sorted), by_size);
	return sorted[below] + (place - below) * (sorted[above] - sorted[below]);
}

static double median_us(const struct contender *contender)
{
	return 1e6 * quartile(contender->seconds, 2);
}

static void race(const struct bench *bench, struct contender *contenders, int count)
{
	for (int i = 0; i < count; i++)
		contenders[i].repeats =
			(int)ceil(LEAST_TURN_S / take_turn(bench, contenders[i].peer, 1));
	for (int round = 0; round < rounds; round++) {
		struct contender *order[FIRST_PEER + MAX_PEERS];

		/* Shuffled, since each leaves the caches in its own state for the next. */
		for (int i = 0; i < count; i++) {
			long other = random() % (i + 1);

			order[i] = &contenders[i];
			order[i] = order[other];
			order[other] = &contenders[i];
		}
		for (int i = 0; i < count; i++)
			order[i]->seconds[round] =
				take_turn(bench, order[i]->peer, order[i]->repeats);
	}
}

/* Prints a job's row, and returns how many times as fast as the fastest peer it is. */
static double measure(const struct job *job, uint32_t width, uint32_t height)
{
	struct contender contenders[FIRST_PEER + MAX_PEERS] = {
		[OURS].peer.run = job->ours, [MEMCPY].peer.run = copy_frame
	};
	const struct contender *best = &contenders[FIRST_PEER];
	int count = FIRST_PEER;
	double ratios[MOST_ROUNDS];
	struct bench bench;

	for (int i = 0; i < MAX_PEERS && job->peers[i].run; i++)
		contenders[count++].peer = job->peers[i];
	bench_open(&bench, job, width, height);
	check_all(&bench, job);
	race(&bench, contenders, count);
	bench_close(&bench);
	for (int i = FIRST_PEER; i < count; i++)
		if (median_us(&contenders[i]) < median_us(best))
			best = &contenders[i];
	for (int round = 0; round < rounds; round++)
		ratios[round] = best->seconds[round] / contenders[OURS].seconds[round];
	printf("| %s | %ux%u | %.1f | %.1f (%s) | %.1f | %.2f (%.2f to %.2f) |\n", job->title,
	       width, height, median_us(&contenders[OURS]), median_us(best), best->peer.name,
	       median_us(&contenders[MEMCPY]), quartile(ratios, 2), quartile(ratios, 1),
	       quartile(ratios, 3));
	least_ratio = fmin(least_ratio, quartile(ratios, 2));
	return quartile(ratios, 2);
}

/* Returns the geometric mean of the ratios, without 1-bit pixels, at which no peer is fast. */
static double measure_operations(uint32_t width, uint32_t height)
{
	const struct job *lists[] = { conversions, stages };
	double product = 1;
	int count = 0;

	for (int i = 0; i < 2; i++) {
		for (const struct job *job = lists[i]; job->title; job++) {
			if (!strstr(job->title, wanted))
				continue;

			double ratio = measure(job, width, height);

			if (job->format.bits != 1) {
				product *= ratio;
				count++;
			}
		}
	}
	return pow(product, 1.0 / count);
}

static _Noreturn void usage(void)
{
	fprintf(stderr,
		"usage: host [-t TIER] [-r ROUNDS] [-j TEXT] [-p]\n"
		"  -t  general, words, sse2 or avx2, if the processor has it\n"
		"  -r  from 1 to %d\n"
		"  -j  only the jobs with this in their title\n"
		"  -p  keep libyuv to plain C; for pixman, set PIXMAN_DISABLE='mmx sse2 ssse3'\n",
		MOST_ROUNDS);
	exit(EXIT_FAILURE);
}

static void read_options(int argc, char **argv)
{
	enum pixel_tier best = __builtin_cpu_supports("avx2") ? PIXEL_TIER_AVX2 : PIXEL_TIER_SSE2;
	enum pixel_tier tier = best;
	int option;

	while ((option = getopt(argc, argv, "t:r:j:p")) != -1) {
		if (option == 'r')
			rounds = (int)strtol(optarg, NULL, 10);
		else if (option == 'j')
			wanted = optarg;
		else if (option == 'p')
			MaskCpuFlags(1);
		else if (option != 't' || !pixel_tier_by_name(optarg, &tier))
			usage();
	}
	if (optind < argc || tier > best || rounds < 1 || rounds > MOST_ROUNDS)
		usage();
	pixel_select_tier(tier);
}

int main(int argc, char **argv)
{
	read_options(argc, argv);
	setvbuf(stdout, NULL, _IOLBF, 0);
	printf("| | size | Gauley, µs | fastest peer, µs | `memcpy`, µs | times as fast |\n");
	printf("| --- | --- | --- | --- | --- | --- |\n");

	double large = measure_operations(1920, 1080), small = measure_operations(320, 240);

	if (strstr(scene.title, wanted))
		measure(&scene, 1920, 1080);
	if (!*wanted)
		printf("\nGeometric mean in the `%s` tier, without the 1-bit row and the scene: "
		       "%.2f times as fast at 1920x1080 and %.2f at 320x240. The lowest ratio: "
		       "%.2f.\n",
		       pixel_tier_name(pixel_current_tier()), large, small, least_ratio);
	return EXIT_SUCCESS;
}
