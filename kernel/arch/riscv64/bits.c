/* The libgcc bit operations that GCC calls on rv64gc. Debian's libgcc is built for another ABI. */
#include "kernel/lib/base.h"

int __clzdi2(uint64_t value);
int __ctzdi2(uint64_t value);
int __ffsdi2(uint64_t value);
int __popcountdi2(uint64_t value);
int32_t __bswapsi2(int32_t value);
uint64_t __bswapdi2(uint64_t value);

int __popcountdi2(uint64_t value)
{
	value -= value >> 1 & 0x5555555555555555;
	value = (value & 0x3333333333333333) + (value >> 2 & 0x3333333333333333);
	value = (value + (value >> 4)) & 0x0f0f0f0f0f0f0f0f;
	return (int)(value * 0x0101010101010101 >> 56);
}

int __ctzdi2(uint64_t value)
{
	return __popcountdi2((value & -value) - 1);
}

int __ffsdi2(uint64_t value)
{
	return value ? __ctzdi2(value) + 1 : 0;
}

int __clzdi2(uint64_t value)
{
	for (unsigned shift = 1; shift < 64; shift *= 2)
		value |= value >> shift;
	return __popcountdi2(~value);
}

uint64_t __bswapdi2(uint64_t value)
{
	value = (value & 0x00ff00ff00ff00ff) << 8 | (value >> 8 & 0x00ff00ff00ff00ff);
	value = (value & 0x0000ffff0000ffff) << 16 | (value >> 16 & 0x0000ffff0000ffff);
	return value << 32 | value >> 32;
}

int32_t __bswapsi2(int32_t value)
{
	return (int32_t)(__bswapdi2((uint32_t)value) >> 32);
}
