/*
 * Converts a structure between the kernel's layout and that of a 32-bit program. A table lists the
 * fields that the two layouts share. kernel/syscall/compat.h shows how system calls use this.
 */
#pragma once

#include "kernel/lib/base.h"

#define COMPAT_MAX_BYTES 256 /* of one 32-bit structure */

struct compat_field {
	uint16_t offset, bytes, compat_offset, compat_bytes;
	bool is_signed, is_checked;
};

struct compat_layout {
	size_t bytes, compat_bytes, field_count;
	const struct compat_field *fields;
};

/* Defines the function `name`, which returns the table for two structure tags and these fields. */
#define COMPAT_LAYOUT(name, native_tag, compat_tag, ...)                                     \
	static inline const struct compat_layout *name(void)                                 \
	{                                                                                    \
		typedef struct native_tag native;                                            \
		typedef struct compat_tag compat;                                            \
		_Static_assert(sizeof(compat) <= COMPAT_MAX_BYTES, "raise the limit");       \
		static const struct compat_field fields[] = { __VA_ARGS__ };                 \
		static const struct compat_layout layout = { sizeof(native), sizeof(compat), \
							     ARRAY_SIZE(fields), fields };   \
		return &layout;                                                              \
	}

/*
 * On the way in, a field is sign-extended if its 32-bit type is int32_t, and otherwise padded with
 * zeros. On the way out, only its first bytes are kept. For a CHECKED_FIELD, which must be an
 * integer, losing any of its value is an error. FIELD_AS is for a field with two names.
 */
#define FIELD(name) COMPAT_FIELD(name, name, false)
#define FIELD_AS(name, compat_name) COMPAT_FIELD(name, compat_name, false)
#define CHECKED_FIELD(name) COMPAT_FIELD(name, name, true)

#define COMPAT_FIELD(name, compat_name, checked)                                                   \
	{                                                                                          \
		offsetof(native, name), sizeof(typeof(((native *)0)->name)),                       \
			offsetof(compat, compat_name), sizeof(((compat *)0)->compat_name),         \
			__builtin_types_compatible_p(typeof(((compat *)0)->compat_name), int32_t), \
			checked                                                                    \
	}

static inline size_t layout_bytes(const struct compat_layout *layout, bool compat)
{
	return compat ? layout->compat_bytes : layout->bytes;
}

/* Both functions set every byte of `to`. Those that belong to no listed field become zero. */
void compat_unpack(void *to, const void *from, const struct compat_layout *layout);

/* Returns 0, or -EOVERFLOW if a CHECKED_FIELD does not fit. */
int compat_pack(void *to, const void *from, const struct compat_layout *layout);
