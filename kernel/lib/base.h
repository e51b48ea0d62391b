/*
 * Types, annotations and arithmetic that all kernel code shares. This header needs only the
 * compiler, so it also works in the host tests and in ports.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if __STDC_HOSTED__
#include <sys/types.h>
#else
typedef ptrdiff_t ssize_t;
#endif

/*
 * Marks for pointers that must not be dereferenced directly: to a program's memory, to physical
 * memory and to device registers. sparse checks them.
 */
#ifdef __CHECKER__
#define __user __attribute__((noderef, address_space(__user)))
#define __phys __attribute__((noderef, address_space(__phys)))
#define __iomem __attribute__((noderef, address_space(__iomem)))
#define __force __attribute__((force))
#else
#define __user
#define __phys
#define __iomem
#define __force
#endif

#define __packed __attribute__((packed))
#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

#define KIB 1024UL
#define MIB (1024 * KIB)
#define GIB (1024 * MIB)
#define PAGE_BYTES (4 * KIB)

#define NS_PER_US ((uint64_t)1000)
#define NS_PER_MS (1000 * NS_PER_US)
#define NS_PER_S (1000 * NS_PER_MS)
#define NEVER UINT64_MAX /* a deadline that never comes */

/* These evaluate their arguments more than once. */
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)
#define DIV_ROUND_UP(value, step) (((value) + (step)-1) / (step))
#define ROUND_UP(value, step) (DIV_ROUND_UP(value, step) * (step))
#define ROUND_DOWN(value, step) ((value) / (step) * (step))

#define BIT(n) ((uint64_t)1 << (n))
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define container_of(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

/* Checked arithmetic. These return true if the result does not fit in *result. */
#define add_overflows(a, b, result) __builtin_add_overflow(a, b, result)
#define mul_overflows(a, b, result) __builtin_mul_overflow(a, b, result)

/* Whether `length` bytes at `offset` lie within `size` bytes. Cannot overflow. */
static inline bool range_fits(uint64_t offset, uint64_t length, uint64_t size)
{
	return offset <= size && length <= size - offset;
}

static inline void __phys *phys_pointer(uintptr_t address)
{
	return (void __force __phys *)address;
}

static inline uintptr_t phys_address(const void __phys *pointer)
{
	return (uintptr_t __force)pointer;
}
