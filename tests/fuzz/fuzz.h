/*
 * What the fuzzers share. Each tests/fuzz/fuzz_NAME.c defines the two functions below, and reports
 * a wrong result with HOST_REQUIRE.
 */
#pragma once

#include "tests/unit/support/host.h"

/* Tests one input, which is in a buffer of exactly its size. It must leave no state behind. */
void fuzz_one(const uint8_t *data, size_t bytes);

/* Passes a few valid inputs to fuzz_seed(), for the fuzzer to start from. */
void fuzz_make_seeds(void);

void fuzz_seed(const void *data, size_t bytes);
void fuzz_seed_text(const char *text);
