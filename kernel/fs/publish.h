/* The node tree's inside, for /proc, which publishes into folders that come and go. */
#pragma once

#include "kernel/fs/node.h"
#include "kernel/fs/tree.h"

/*
 * Takes over the reference to `node`, which may be NULL, and gives it a name that is the kernel's.
 */
int publish(struct node *folder, const char *name, struct node *node);

/* NULL if there is no room. */
struct node *attribute_create(const struct attribute *attribute, void *context);

void dev_init(void);
void proc_init(void);
