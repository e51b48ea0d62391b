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

/* Two methods of an attribute, which fake ones share. */
ssize_t attribute_read(struct file *file, void __user *to, size_t bytes, uint64_t offset);
void attribute_release(struct file *file);

/* Whether the current process may add fake files to this sealed directory: see fake.c. */
bool may_fake_in(const struct inode *dir);

/* Turns a regular file that init has added to /sys into a fake attribute. */
void make_fake_attribute(struct inode *inode);

void dev_init(void);
void proc_init(void);
