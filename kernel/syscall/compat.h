/*
 * Support for 32-bit programs, which Linux calls "compat". The arm64 kernel runs 32-bit ARM ones.
 * They use the same system call and ioctl code as 64-bit programs, and only the copies to and from
 * user memory differ.
 *
 * A structure that has only fixed-width fields is the same for both, since 32-bit ARM also aligns a
 * uint64_t to 8 bytes. Copy it with copy_from_user() and copy_to_user(), and zero its padding.
 *
 * If a structure has a pointer, a long, a size_t or a time_t, declare its 32-bit form beside it,
 * list the fields, and copy it with the accessors below:
 *
 *	struct compat_iovec {
 *		uint32_t iov_base;
 *		int32_t iov_len;
 *	};
 *	COMPAT_LAYOUT(iovec_layout, iovec, compat_iovec, FIELD(iov_base), FIELD(iov_len))
 *
 *	error = struct_from_user(&iov, from, iovec_layout());
 *
 * tests/vm/armhf/test_layouts.py checks each `struct compat_NAME` against `struct NAME` in
 * Linux's ARM headers.
 *
 * An ioctl number usually encodes the size of its argument, so such an ioctl has a second number
 * for 32-bit callers. ioctl_matches() recognises both. kernel/fbdev/file.c is an example.
 *
 * A new system call needs nothing more, unless it has a 64-bit or a signed long argument. Then its
 * line in kernel/arch/arm64/compat/syscalls.S says which registers hold what.
 */
#pragma once

#include "kernel/lib/compat_layout.h"

/* Returns true if the current thread belongs to a 32-bit program. */
bool in_compat_syscall(void);

/*
 * A 32-bit program has two versions of many system calls. The wide one, such as stat64 or
 * futex_time64, has 64-bit file offsets and times. This returns true in the narrow one.
 */
bool in_narrow_syscall(void);

/* The size of the caller's pointers and longs. */
static inline size_t user_word_bytes(void)
{
	return in_compat_syscall() ? sizeof(uint32_t) : sizeof(uint64_t);
}

/* The size of the structure in the caller's memory. */
static inline size_t user_size(const struct compat_layout *layout)
{
	return layout_bytes(layout, in_compat_syscall());
}

#define IOCTL_SIZE_SHIFT 16
#define IOCTL_SIZE_MASK 0x3fff0000U

/* Returns true if `cmd` is the ioctl `native_cmd`, or its number for the caller's layout. */
static inline bool ioctl_matches(uint32_t cmd, uint32_t native_cmd,
				 const struct compat_layout *layout)
{
	uint32_t resized = (native_cmd & ~IOCTL_SIZE_MASK) | (uint32_t)user_size(layout)
								     << IOCTL_SIZE_SHIFT;

	return cmd == native_cmd || ((native_cmd & IOCTL_SIZE_MASK) && cmd == resized);
}

/* These return 0 or -EFAULT. A copy to the program can also return -EOVERFLOW. */
int struct_from_user(void *to, const void __user *from, const struct compat_layout *layout);
int struct_to_user(void __user *to, const void *from, const struct compat_layout *layout);
int array_from_user(void *to, const void __user *from, size_t count,
		    const struct compat_layout *layout);
int array_to_user(void __user *to, const void *from, size_t count,
		  const struct compat_layout *layout);

/* These copy one pointer or unsigned long. */
int word_from_user(uint64_t *to, const void __user *from);
int word_to_user(void __user *to, uint64_t value);

/* Returns an inode number as the caller sees it. */
static inline uint64_t user_inode_number(uint64_t number)
{
	/* Without large file support, a C library's stat and readdir fail on a wider number. */
	return in_compat_syscall() ? (uint32_t)(number ^ number >> 32) : number;
}
