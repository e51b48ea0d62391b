/* What programs asked for and did not find: system calls, requests to devices, and files. */
#include "kernel/syscall/missing.h"

#include "kernel/arch/layout.h"
#include "kernel/fs/context.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/proc/failure.h"
#include "kernel/proc/process.h"
#include "kernel/syscall/syscall.h"
#include "kernel/tty/termios.h"

#define LAST_STANDARD_STREAM 2

/* The calls by which programs look for files. Each takes a path first, or after a folder. */
static const struct {
	const char *name;
	bool has_dir;
} searches[] = {
	{ "openat", true },	{ "newfstatat", true }, { "statx", true }, { "faccessat", true },
	{ "faccessat2", true }, { "open", false },	{ "stat", false }, { "lstat", false },
	{ "access", false },	{ "chdir", false },
};

/* One line in the log for each call, and one for all the numbers that are none. */
void missing_syscall(const char *name, uint64_t number)
{
	static bool logged[SYSCALL_COUNT + 1];
	bool *once = &logged[name ? number : SYSCALL_COUNT];
	char digits[sizeof("18446744073709551615")];

	if (!*once)
		log_info("%s: no system call %s (%lu)", current_process()->name,
			 name ? name : "has this number", number);
	*once = true;
	snprintf(digits, sizeof(digits), "%lu", number);
	failure_note_syscall(name ? name : digits);
}

static bool asks_if_terminal(uint32_t cmd)
{
	return cmd == TCGETS || cmd == TIOCGPGRP || cmd == TIOCGWINSZ;
}

/* The KD and VT families. */
static bool is_for_a_console(uint32_t cmd)
{
	return cmd >> 8 == 'K' || cmd >> 8 == 'V';
}

/* Linux too has no requests for ordinary files, or for /dev/null and its kin. */
static void missing_ioctl(int fd, uint32_t cmd)
{
	const struct file *file = fd_peek(current_fs(), fd);

	if (file && inode_is(file->inode, S_IFIFO) && fd <= LAST_STANDARD_STREAM &&
	    is_for_a_console(cmd))
		failure_note_console();
	if (file && inode_is(file->inode, S_IFCHR) && file->inode->major != MEMORY_MAJOR &&
	    !asks_if_terminal(cmd))
		failure_note_ioctl(file, cmd);
}

static void missing_file(int at, uint64_t path)
{
	char *text;

	if (!path_copy((const char __force __user *)path, &text))
		failure_note_path(at, text);
	kfree(text);
}

void missing_argument(const char *name, const uint64_t *arguments, long error)
{
	if (error == -ENOTTY && !strcmp(name, "ioctl"))
		missing_ioctl((int)arguments[0], (uint32_t)arguments[1]);
	for (size_t i = 0; error == -ENOENT && i < ARRAY_SIZE(searches); i++) {
		if (strcmp(name, searches[i].name) != 0)
			continue;
		if (searches[i].has_dir)
			missing_file((int)arguments[0], arguments[1]);
		else
			missing_file(AT_FDCWD, arguments[0]);
		return;
	}
}

#define ALWAYS_GIVES(name, error) \
	SYSCALL(name, void)       \
	{                         \
		return -(error);  \
	}

/* C libraries and runtimes try these, and do as well without: nobody need hear of them. */
ALWAYS_GIVES(clone3, ENOSYS)
ALWAYS_GIVES(rseq, ENOSYS)
ALWAYS_GIVES(pidfd_open, ENOSYS)
ALWAYS_GIVES(io_uring_setup, ENOSYS)
ALWAYS_GIVES(copy_file_range, ENOSYS)
ALWAYS_GIVES(name_to_handle_at, ENOSYS)
ALWAYS_GIVES(pkey_alloc, ENOSYS)
ALWAYS_GIVES(get_mempolicy, ENOSYS)
ALWAYS_GIVES(set_mempolicy, ENOSYS)
ALWAYS_GIVES(mbind, ENOSYS)

/* Some file systems of Linux say so too. Programs then go another way, but not after ENOSYS. */
ALWAYS_GIVES(fallocate, EOPNOTSUPP)
ALWAYS_GIVES(getxattr, EOPNOTSUPP)
ALWAYS_GIVES(lgetxattr, EOPNOTSUPP)
ALWAYS_GIVES(fgetxattr, EOPNOTSUPP)
ALWAYS_GIVES(setxattr, EOPNOTSUPP)
ALWAYS_GIVES(lsetxattr, EOPNOTSUPP)
ALWAYS_GIVES(fsetxattr, EOPNOTSUPP)
ALWAYS_GIVES(listxattr, EOPNOTSUPP)
ALWAYS_GIVES(llistxattr, EOPNOTSUPP)
ALWAYS_GIVES(flistxattr, EOPNOTSUPP)
ALWAYS_GIVES(removexattr, EOPNOTSUPP)
ALWAYS_GIVES(lremovexattr, EOPNOTSUPP)
ALWAYS_GIVES(fremovexattr, EOPNOTSUPP)
