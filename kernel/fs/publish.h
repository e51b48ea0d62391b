/* The node tree's inside, for /proc, which publishes into folders that come and go. */
#pragma once

#include "kernel/fs/inode.h"
#include "kernel/fs/kernfs.h"

/*
 * Takes over the reference to `node`, which may be NULL, and gives it a name that is the kernel's.
 */
int publish(struct inode *dir, const char *name, struct inode *inode);

/* NULL if there is no room. */
struct inode *attribute_create(const struct attribute *attribute, void *context);

void dev_init(void);
void proc_init(void);
