/* Advisory file locks, as fcntl and close use them. */
#pragma once

#include "kernel/lib/base.h"

struct inode;

enum {
	F_GETLK = 5,
	F_SETLK,
	F_SETLKW,
	F_GETLK64 = 12, /* these three are only for 32-bit programs */
	F_SETLK64,
	F_SETLKW64,
	F_OFD_GETLK = 36,
	F_OFD_SETLK,
	F_OFD_SETLKW,
};

/* Carries out fcntl for one of the commands above. */
int lock_control(int fd, int command, void __user *argument);

/*
 * Releases the locks that `owner`, an open file or an fs_context, has on the inode. Never sleeps.
 */
void lock_drop_all(const struct inode *inode, const void *owner);
