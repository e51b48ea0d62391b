/* Copies structures to and from user memory, in the layout that the calling program uses. */
#include "kernel/syscall/compat.h"

#include "kernel/lib/errno.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"

bool in_compat_syscall(void)
{
	return HAS_COMPAT && current->process && current->process->mm &&
	       current->process->mm->abi->compat;
}

bool in_narrow_syscall(void)
{
	return in_compat_syscall() && !current->syscall_is_wide;
}

int array_from_user(void *to, const void __user *from, size_t count,
		    const struct compat_layout *layout)
{
	uint8_t packed[COMPAT_MAX_BYTES];

	if (!in_compat_syscall())
		return copy_from_user(to, from, count * layout->bytes);
	for (size_t i = 0; i < count; i++) {
		if (copy_from_user(packed, from + i * layout->compat_bytes, layout->compat_bytes))
			return -EFAULT;
		compat_unpack(to + i * layout->bytes, packed, layout);
	}
	return 0;
}

int array_to_user(void __user *to, const void *from, size_t count,
		  const struct compat_layout *layout)
{
	uint8_t packed[COMPAT_MAX_BYTES];
	int error = 0;

	if (!in_compat_syscall())
		return copy_to_user(to, from, count * layout->bytes);
	for (size_t i = 0; i < count && !error; i++) {
		error = compat_pack(packed, from + i * layout->bytes, layout);
		if (!error)
			error = copy_to_user(to + i * layout->compat_bytes, packed,
					     layout->compat_bytes);
	}
	return error;
}

int struct_from_user(void *to, const void __user *from, const struct compat_layout *layout)
{
	return array_from_user(to, from, 1, layout);
}

int struct_to_user(void __user *to, const void *from, const struct compat_layout *layout)
{
	return array_to_user(to, from, 1, layout);
}

int word_from_user(uint64_t *to, const void __user *from)
{
	*to = 0;
	return copy_from_user(to, from, user_word_bytes());
}

int word_to_user(void __user *to, uint64_t value)
{
	return copy_to_user(to, &value, user_word_bytes());
}
