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

/* These read the current input as a series of choices. Past its end, they return 0. */
#define WHOLE_WORD 0xf8 /* a byte from here up says that four more make the number */
bool has_input(void);
uint32_t take_byte(void);
uint32_t take_number(void);
