/*
 * Checks for test programs that run in the guest. A failed check says where and why on standard
 * error and ends the program with status 1.
 *
 * A program with several cases lists them and leaves main() to run_cases():
 *
 *	static const struct test_case cases[] = { CASE(reads_zero), CASE(refuses_null) };
 *	int main(int argc, char **argv) { return run_cases(cases, ARRAY_SIZE(cases), argc, argv); }
 */
#pragma once

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "kernel/lib/base.h"
#include "tests/vm/guest/syscalls.h"

#define FAIL(format, ...)                                                                  \
	do {                                                                               \
		fprintf(stderr, "%s:%d: " format "\n", __FILE__, __LINE__, ##__VA_ARGS__); \
		exit(1);                                                                   \
	} while (0)

#define CHECK(condition)                                                              \
	do {                                                                          \
		if (!(condition))                                                     \
			FAIL("%s is false (errno: %s)", #condition, strerror(errno)); \
	} while (0)

#define CHECK_EQ(actual, expected)                                                          \
	do {                                                                                \
		long actual_ = (long)(actual), expected_ = (long)(expected);                \
		if (actual_ != expected_)                                                   \
			FAIL("%s is %ld, not %ld (errno: %s)", #actual, actual_, expected_, \
			     strerror(errno));                                              \
	} while (0)

/* Checks that the call does not return -1 (or MAP_FAILED), and evaluates to its result. */
#define CHECK_OK(call)                                          \
	({                                                      \
		__auto_type result_ = (call);                   \
		if ((long)result_ == -1)                        \
			FAIL("%s: %s", #call, strerror(errno)); \
		result_;                                        \
	})

/* Checks that the call returns -1 (or MAP_FAILED) with this errno. */
#define CHECK_ERRNO(call, expected)                                                        \
	do {                                                                               \
		long returned_ = (long)(call);                                             \
		if (returned_ != -1)                                                       \
			FAIL("%s gave %ld, not %s", #call, returned_, #expected);          \
		if (errno != (expected))                                                   \
			FAIL("%s gave \"%s\", not %s", #call, strerror(errno), #expected); \
	} while (0)

static inline uint64_t monotonic_ns(void)
{
	struct timespec now;

	CHECK_OK(clock_gettime(CLOCK_MONOTONIC, &now));
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

struct test_case {
	const char *name;
	void (*run)(void);
};

#define CASE(function)                               \
	{                                            \
		.name = #function, .run = (function) \
	}

/* Runs the case that the first argument names, or every case if there is no argument. */
static inline int run_cases(const struct test_case *cases, size_t count, int argc, char **argv)
{
	bool found = false;

	for (size_t i = 0; i < count; i++) {
		if (argc < 2 || !strcmp(argv[1], cases[i].name)) {
			cases[i].run();
			found = true;
		}
	}
	if (!found)
		FAIL("no case is called %s", argv[1]);
	return 0;
}
