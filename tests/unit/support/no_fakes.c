/* Stands in for kernel/fs/fake.c: the host tests have no init, so nothing may add to /sys. */

/* The kernel has its own of these. */
#include <sys/types.h>
#define timespec kernel_timespec
#define timeval kernel_timeval

#include "kernel/fs/publish.h"

bool may_fake_in(const struct inode *dir)
{
	return false;
}

void make_fake_attribute(struct inode *inode)
{
	__builtin_trap();
}
