/*
 * A process that the host steers, so that a test can make a system call, look at the screen and
 * make the next. Each line of input is a command, and gets one line back.
 *
 *	call NUMBER ARG...	the result, or minus errno; then each buffer as it is afterwards
 *	poke ADDRESS =HEX	stores bytes
 *	peek ADDRESS COUNT	the bytes
 *	fill ADDRESS COUNT WORD	stores a 32-bit word again and again
 *	noise ADDRESS COUNT SEED	stores the bytes that noise() in puppet.py gives
 *	sum ADDRESS COUNT	the sum of the bytes
 *
 * Numbers are decimal. An argument written =HEX is the address of a buffer with those bytes.
 */
#include <sys/syscall.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"

#define MAX_ARGS 7
#define BUFFER_BYTES 4096

static uint64_t args[MAX_ARGS];
static _Alignas(8) uint8_t buffers[MAX_ARGS][BUFFER_BYTES];
static size_t lengths[MAX_ARGS]; /* 0 for a number */

static const char digits[] = "0123456789abcdef";

static void parse_argument(size_t index, const char *word)
{
	if (*word != '=') {
		args[index] = strtoull(word, NULL, 10);
		return;
	}
	args[index] = (uintptr_t)buffers[index];
	for (word++; word[0] && word[1]; word += 2) {
		CHECK(lengths[index] < BUFFER_BYTES);
		buffers[index][lengths[index]++] = (strchr(digits, word[0]) - digits) << 4 |
						   (strchr(digits, word[1]) - digits);
	}
}

static void print_hex(const uint8_t *bytes, size_t count)
{
	putchar(' ');
	for (size_t i = 0; i < count; i++) {
		putchar(digits[bytes[i] >> 4]);
		putchar(digits[bytes[i] & 15]);
	}
}

static void *address_argument(void)
{
	return (void *)(uintptr_t)args[0];
}

/* Returns the result, or minus errno. A 32-bit address is positive, however high it is. */
static int64_t make_call(void)
{
	long a[MAX_ARGS];

	for (size_t i = 0; i < MAX_ARGS; i++)
		a[i] = (long)args[i];
#ifdef __arm__
	/* A file offset does not fit in one register. */
	int64_t position;

	if (a[0] == SYS__llseek)
		return syscall(a[0], a[1], (long)(args[2] >> 32), a[2], &position, a[3]) ? -errno
											 : position;
	if (a[0] == SYS_mmap2 && args[6] % PAGE_BYTES)
		return -EINVAL;
	if (a[0] == SYS_mmap2)
		a[6] = (long)(args[6] / PAGE_BYTES);
	if (a[0] == SYS_pread64 || a[0] == SYS_pwrite64) {
		a[5] = a[4];
		a[6] = (long)(args[4] >> 32);
	}
#endif
	long result = syscall(a[0], a[1], a[2], a[3], a[4], a[5], a[6]);

	return result == -1 ? -errno : (int64_t)(unsigned long)result;
}

static void call(void)
{
	printf("%lld", (long long)make_call());
	for (size_t i = 0; i < MAX_ARGS; i++) {
		if (lengths[i])
			print_hex(buffers[i], lengths[i]);
	}
}

static void poke(void)
{
	memcpy(address_argument(), buffers[1], lengths[1]);
}

static void peek(void)
{
	print_hex(address_argument(), args[1]);
}

/* Stores word(0), word(1) and so on, and not a byte beyond the count. */
static void store_words(uint64_t (*word)(uint64_t index))
{
	uint64_t *to = address_argument();
	size_t whole = args[1] / sizeof(*to);
	uint64_t last = word(whole);

	for (size_t i = 0; i < whole; i++)
		to[i] = word(i);
	memcpy(to + whole, &last, args[1] % sizeof(*to));
}

static uint64_t fill_word(uint64_t index)
{
	return args[2] << 32 | args[2];
}

static uint64_t noise_word(uint64_t index)
{
	uint64_t word = ((args[2] << 32) + index + 1) * 0x9e3779b97f4a7c15;

	word = (word ^ word >> 32) * 0xd6e8feb86659fd93;
	return word ^ word >> 32;
}

static void fill(void)
{
	store_words(fill_word);
}

static void noise(void)
{
	store_words(noise_word);
}

static void sum(void)
{
	const uint8_t *bytes = address_argument();
	unsigned long total = 0;

	for (size_t i = 0; i < args[1]; i++)
		total += bytes[i];
	printf("%lu", total);
}

static const struct test_case commands[] = {
	CASE(call), CASE(poke), CASE(peek), CASE(fill), CASE(noise), CASE(sum),
};

int main(void)
{
	static char line[4 * BUFFER_BYTES];

	while (fgets(line, sizeof(line), stdin)) {
		char *command[] = { NULL, strtok(line, " \n") };

		for (size_t i = 0; i < MAX_ARGS; i++) {
			const char *word = strtok(NULL, " \n");

			lengths[i] = 0;
			parse_argument(i, word ? word : "0");
		}
		CHECK(command[1]);
		run_cases(commands, ARRAY_SIZE(commands), 2, command);
		putchar('\n');
		fflush(stdout);
	}
	return 0;
}
