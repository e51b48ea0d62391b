/* Seeded random numbers for tests, so that a failure can be replayed from its seed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * Runs `round` with the seeds 1 to `count`, and names the seed if it fails. In the environment,
 * GAULEY_SEED=N runs that seed alone and GAULEY_ROUNDS=N changes the count.
 */
void random_rounds(unsigned count, void (*round)(void));

void random_seed(uint64_t seed);
uint32_t random_word(void);
int random_between(int least, int most); /* both included */
bool random_one_in(int chances);
void random_fill(void *memory, size_t bytes);

#define PICK(array) (array)[random_between(0, ARRAY_SIZE(array) - 1)]
