/* libFuzzer's entry points. Seeds are written to the directory that GAULEY_CORPUS names, if any. */
#include "tests/fuzz/fuzz.h"

#include <limits.h>
#include <stdlib.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes);

static const char *corpus;
static const uint8_t *input, *input_end;

bool has_input(void)
{
	return input < input_end;
}

uint32_t take_byte(void)
{
	return has_input() ? *input++ : 0;
}

uint32_t take_number(void)
{
	uint32_t first = take_byte(), number = 0;

	if (first < WHOLE_WORD)
		return first;
	for (int shift = 0; shift < 32; shift += 8)
		number |= take_byte() << shift;
	return number;
}

void fuzz_seed(const void *data, size_t bytes)
{
	static unsigned count;
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/seed-%u", corpus, count++);
	FILE *file = fopen(path, "wb");

	HOST_REQUIRE(file && fwrite(data, 1, bytes, file) == bytes && fclose(file) == 0,
		     "cannot write %s", path);
}

void fuzz_seed_text(const char *text)
{
	fuzz_seed(text, strlen(text));
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	/* Without this, cmocka exits silently when an assertion fails outside a cmocka test. */
	setenv("CMOCKA_TEST_ABORT", "1", 1);
	corpus = getenv("GAULEY_CORPUS");
	if (corpus)
		fuzz_make_seeds();
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	input = data;
	input_end = data + bytes;
	fuzz_one(data, bytes);
	return 0;
}
