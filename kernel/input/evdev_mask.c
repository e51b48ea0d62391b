/* EVIOCGMASK and EVIOCSMASK, by which each open file chooses the events that it gets. */
#include "kernel/input/evdev.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/syscall/compat.h"

struct input_mask {
	uint32_t type, codes_size;
	uint64_t codes_ptr;
};

/* Where each type's mask lies in a reader's `masked`. That of EV_SYN has a bit for each type. */
static const struct mask_place {
	uint16_t first_word, codes;
} places[] = {
	[EV_SYN] = { 0, 32 }, [EV_REL] = { 1, 16 }, [EV_ABS] = { 2, ABS_COUNT },
	[EV_MSC] = { 3, 8 },  [EV_SW] = { 4, 17 },  [EV_LED] = { 5, 16 },
	[EV_SND] = { 6, 8 },  [EV_FF] = { 7, 128 }, [EV_KEY] = { 9, KEY_COUNT },
};

_Static_assert(READER_MASK_WORDS == 9 + KEY_WORDS, "the masks must fill their array");

static struct mask_place place_of(unsigned type)
{
	return type < ARRAY_SIZE(places) ? places[type] : (struct mask_place){ 0 };
}

static bool is_masked(const struct input_reader *reader, unsigned type, unsigned code)
{
	struct mask_place place = place_of(type);

	return code < place.codes &&
	       (reader->masked[place.first_word + code / 64] & BIT(code % 64));
}

bool evdev_is_masked(const struct input_reader *reader, unsigned type, unsigned code)
{
	return type != EV_SYN && (is_masked(reader, EV_SYN, type) || is_masked(reader, type, code));
}

/* A bitmap takes a whole number of the caller's longs. */
static size_t bytes_of(struct mask_place place)
{
	return ROUND_UP(DIV_ROUND_UP((size_t)place.codes, 8), user_word_bytes());
}

int evdev_get_mask(const struct input_reader *reader, const void __user *argument)
{
	static const uint8_t zeros[64];
	uint64_t words[KEY_WORDS];
	struct input_mask asked;

	if (copy_from_user(&asked, argument, sizeof(asked)))
		return -EFAULT;

	struct mask_place place = place_of(asked.type);
	uint8_t __user *to = (uint8_t __user *)(uintptr_t)asked.codes_ptr;
	size_t bytes = MIN(bytes_of(place), (size_t)asked.codes_size);
	int error;

	for (size_t i = 0; i < DIV_ROUND_UP((size_t)place.codes, 64); i++)
		words[i] = ~reader->masked[place.first_word + i];
	error = bytes ? copy_to_user(to, words, bytes) : 0;
	for (; !error && bytes < asked.codes_size; bytes += sizeof(zeros)) {
		error = copy_to_user(to + bytes, zeros,
				     MIN(sizeof(zeros), asked.codes_size - bytes));
		cond_resched();
	}
	return error;
}

/* Codes beyond the caller's bitmap are masked. A type that has no mask is ignored. */
int evdev_set_mask(struct input_reader *reader, const void __user *argument)
{
	uint64_t words[KEY_WORDS] = { 0 };
	struct input_mask asked;

	if (copy_from_user(&asked, argument, sizeof(asked)))
		return -EFAULT;

	struct mask_place place = place_of(asked.type);
	size_t bytes = MIN(bytes_of(place), (size_t)asked.codes_size);

	if (place.codes && asked.codes_size % user_word_bytes())
		return -EINVAL;
	if (bytes && copy_from_user(words, (const void __user *)(uintptr_t)asked.codes_ptr, bytes))
		return -EFAULT;
	for (size_t i = 0; i < DIV_ROUND_UP((size_t)place.codes, 64); i++)
		reader->masked[place.first_word + i] = ~words[i];
	return 0;
}
