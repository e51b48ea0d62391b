/* What descriptors and files need of the locks on files. */
#pragma once

#include "kernel/lib/base.h"

struct inode;

enum {
	F_GETLK = 5,
	F_SETLK,
	F_SETLKW,
	F_OFD_GETLK = 36,
	F_OFD_SETLK,
	F_OFD_SETLKW,
};

/* fcntl with one of these commands. */
int lock_control(int fd, int command, void __user *argument);

/* Drops what an open file, or a process's fs_context, holds on the node. Never sleeps. */
void lock_drop_all(const struct inode *inode, const void *owner);
