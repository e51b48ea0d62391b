/* Seeded random numbers, pointers and descriptors: mostly valid, and sometimes slightly wrong. */
#include "tests/vm/guest/abuse/abuse.h"

__thread uint8_t *scratch;
static __thread uint64_t state;

void begin_choices(uint64_t seed)
{
	state = seed;
	if (scratch)
		return;
	scratch = map_anonymous(SCRATCH_BYTES + PAGE_BYTES, MAP_PRIVATE);
	CHECK_OK(mprotect(scratch + SCRATCH_BYTES, PAGE_BYTES, PROT_NONE));
}

/* SplitMix64, for which neighbouring seeds give unrelated sequences. */
uint64_t next_random(void)
{
	uint64_t value = state += 0x9e3779b97f4a7c15;

	value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
	value = (value ^ value >> 27) * 0x94d049bb133111eb;
	return value ^ value >> 31;
}

long below(long limit)
{
	return (long)(next_random() % limit);
}

bool one_in(long count)
{
	return !below(count);
}

/* Returns a boundary value: a power of two or its negative, give or take one. */
long edge_number(void)
{
	uint64_t edge = BIT(one_in(2) ? ONE_OF(0, 12, 13, 16, 31, 32, 63) : below(64));

	if (one_in(8))
		return (long)next_random();
	if (one_in(4))
		edge = -edge;
	return (long)(edge + below(3) - 1);
}

long some_slot(void)
{
	return ARENA + below(SLOTS) * SLOT_BYTES;
}

long edge_pointer(void)
{
	static const char read_only[PAGE_BYTES] = "constant";

	if (one_in(2))
		return some_slot() + below(2 * PAGE_BYTES);
	return ONE_OF(0, 1, -1, (long)read_only, (long)scratch + SCRATCH_BYTES - 3, USER_END,
		      USER_END + PAGE_BYTES, LONG_MIN, (long)(DIRECT_MAP + MIB),
		      (long)(VMAP_START + PAGE_BYTES), (long)(KERNEL_BASE + MIB));
}

long some_fd(void)
{
	return one_in(20) ? ONE_OF(-1, -100, 100, 1023, 1024, INT32_MAX, INT32_MIN)
			  : below(FD_COUNT);
}

/* Replaces up to two words of the data with boundary values. */
void corrupt(void *data, size_t bytes)
{
	for (long count = ONE_OF(0, 0, 1, 1, 2); count && bytes >= sizeof(uint32_t); count--) {
		uint32_t *word = (uint32_t *)data + below(bytes / sizeof(uint32_t));

		*word = one_in(3) ? *word + (uint32_t)ONE_OF(-1, 1) : (uint32_t)edge_number();
	}
}

/*
 * Copies the data so that it ends at the guard page, and returns its address. Sometimes the copy is
 * truncated, or the address is bad.
 */
long place(const void *data, size_t bytes)
{
	size_t kept = one_in(30) ? (size_t)below(bytes + 1) : bytes;
	uint8_t *copy = scratch + SCRATCH_BYTES - kept;

	memcpy(copy, data, kept);
	return one_in(15) ? edge_pointer() : (long)copy;
}
