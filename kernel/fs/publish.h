/* The internals of kernfs, for /proc, which adds files to directories that come and go. */
#pragma once

#include "kernel/fs/inode.h"
#include "kernel/fs/kernfs.h"

/*
 * Adds `inode` to `dir` as a published file, and takes over the caller's reference. Returns 0, or
 * -ENOMEM, which is also the result for a NULL inode.
 */
int publish(struct inode *dir, const char *name, struct inode *inode);

/* Creates the inode for an attribute. Returns NULL if memory is short. */
struct inode *attribute_create(const struct attribute *attribute, void *context);

void dev_init(void);
void proc_init(void);
