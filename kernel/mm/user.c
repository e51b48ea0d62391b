/* Copies to and from programs. kernel/proc/trap.c turns a fault in user_copy() into -EFAULT. */
#include "kernel/mm/user.h"

#include "kernel/arch/cpu.h"
#include "kernel/arch/trap.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/proc/thread.h"

#define STRING_STEP_BYTES 128UL /* divides a page, so no step reads the page after the NUL */

void user_access_kernel(bool allow)
{
	current->kernel_pointers = allow;
}

static int copy(void *to, const void *from, size_t bytes, const void __user *checked)
{
	int error;

	if (!range_fits((uintptr_t __force)checked, bytes, USER_END) && !current->kernel_pointers)
		return -EFAULT;
	cpu_allow_user_access();
	error = user_copy(to, from, bytes);
	cpu_forbid_user_access();
	return error;
}

int copy_from_user(void *to, const void __user *from, size_t bytes)
{
	return copy(to, (const void __force *)from, bytes, from);
}

int copy_to_user(void __user *to, const void *from, size_t bytes)
{
	return copy((void __force *)to, from, bytes, to);
}

ssize_t copy_string_from_user(char *to, const char __user *from, size_t size)
{
	for (size_t length = 0; length < size;) {
		size_t step =
			STRING_STEP_BYTES - ((uintptr_t __force)from + length) % STRING_STEP_BYTES;
		const char *end;

		step = MIN(step, size - length);
		if (copy_from_user(to + length, from + length, step))
			return -EFAULT;
		end = memchr(to + length, '\0', step);
		if (end)
			return end - to;
		length += step;
	}
	return -ENAMETOOLONG;
}
