/* A 64-bit linear congruential generator, of which only the high half is used. */
#include "tests/unit/support/random.h"

#include <sanitizer/common_interface_defs.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t state;
static unsigned long running_seed; /* 0 outside a round */

/* A failing round ends through longjmp, exit() or a sanitizer, so its seed is reported at exit. */
__attribute__((destructor)) static void name_unfinished_round(void)
{
	if (running_seed)
		fprintf(stderr, "A random round failed. To replay it: GAULEY_SEED=%lu\n",
			running_seed);
}

static unsigned long setting(const char *name, unsigned long otherwise)
{
	const char *text = getenv(name);

	return text ? strtoul(text, NULL, 10) : otherwise;
}

void random_rounds(unsigned count, void (*round)(void))
{
	unsigned long last = setting("GAULEY_SEED", setting("GAULEY_ROUNDS", count));

	name_unfinished_round();
	__sanitizer_set_death_callback(name_unfinished_round);
	for (running_seed = setting("GAULEY_SEED", 1); running_seed <= last; running_seed++) {
		random_seed(running_seed);
		round();
	}
	running_seed = 0;
}

void random_seed(uint64_t seed)
{
	state = seed * 0x9e3779b97f4a7c15;
}

uint32_t random_word(void)
{
	state = state * 6364136223846793005 + 1442695040888963407;
	return state >> 32;
}

int random_between(int least, int most)
{
	return least + (int)(random_word() % (uint32_t)(most - least + 1));
}

bool random_one_in(int chances)
{
	return random_between(1, chances) == 1;
}

void random_fill(void *memory, size_t bytes)
{
	for (uint8_t *at = memory; bytes; bytes--)
		*at++ = random_word() >> 24;
}
