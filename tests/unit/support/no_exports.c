/* Stands in for kernel/fs/export: on the host, no node has a remote. */

/* The kernel has its own of these. */
#include <sys/types.h>
#define timespec kernel_timespec
#define timeval kernel_timeval

#include "kernel/fs/export/export.h"

int exports_attach(const char *table, size_t bytes, enum attach_time time)
{
	return 0;
}

const struct export *share_of(const struct node *node)
{
	return NULL;
}

uint64_t export_begin_walk(void)
{
	return 1;
}

void export_release(struct node *node)
{
	__builtin_trap();
}

int export_look_up(struct node *folder, const char *name, uint64_t walk)
{
	__builtin_trap();
}

int export_find_a_child(struct node *node)
{
	__builtin_trap();
}

int share_create(struct node *folder, const char *name, uint32_t permissions, struct node **node)
{
	__builtin_trap();
}
