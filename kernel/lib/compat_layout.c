/* Converts structures by their tables of fields. Every supported architecture is little-endian. */
#include "kernel/lib/compat_layout.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

#define SIGN_BIT 0x80

static inline void widen(uint8_t *to, const uint8_t *from, const struct compat_field *field)
{
	bool negative = field->is_signed && (from[field->compat_bytes - 1] & SIGN_BIT);
	uint64_t word = negative ? UINT64_MAX : 0;

	/* Most fields are longs and pointers. A copy of a constant size needs no call. */
	if (field->bytes == sizeof(word) && field->compat_bytes == sizeof(uint32_t)) {
		__builtin_memcpy(&word, from, sizeof(uint32_t));
		__builtin_memcpy(to, &word, sizeof(word));
		return;
	}
	memset(to, negative ? UINT8_MAX : 0, field->bytes);
	memcpy(to, from, MIN(field->bytes, field->compat_bytes));
}

void compat_unpack(void *to, const void *from, const struct compat_layout *layout)
{
	memset(to, 0, layout->bytes);
	for (size_t i = 0; i < layout->field_count; i++) {
		const struct compat_field *field = &layout->fields[i];

		widen((uint8_t *)to + field->offset, (const uint8_t *)from + field->compat_offset,
		      field);
	}
}

static bool fits(const uint8_t *value, const struct compat_field *field)
{
	uint8_t read_back[sizeof(uint64_t)];

	widen(read_back, value, field);
	return !memcmp(read_back, value, field->bytes);
}

int compat_pack(void *to, const void *from, const struct compat_layout *layout)
{
	memset(to, 0, layout->compat_bytes);
	for (size_t i = 0; i < layout->field_count; i++) {
		const struct compat_field *field = &layout->fields[i];
		const uint8_t *value = (const uint8_t *)from + field->offset;

		if (field->is_checked && !fits(value, field))
			return -EOVERFLOW;
		memcpy((uint8_t *)to + field->compat_offset, value,
		       MIN(field->bytes, field->compat_bytes));
	}
	return 0;
}
