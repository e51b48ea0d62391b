/* Records the system calls, ioctls and files that programs asked for and did not find. */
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

/* The system calls that programs search for files with. The path is first, or follows a dirfd. */
static const struct {
	const char *name;
	bool has_dir;
} searches[] = {
	{ "openat", true },	{ "newfstatat", true }, { "statx", true }, { "faccessat", true },
	{ "faccessat2", true }, { "open", false },	{ "stat", false }, { "lstat", false },
	{ "access", false },	{ "chdir", false },
};

/* Logs each missing system call once, and all unknown numbers together once. */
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

/* Returns true for the KD and VT ioctls. */
static bool is_for_a_console(uint32_t cmd)
{
	return cmd >> 8 == 'K' || cmd >> 8 == 'V';
}

/* Regular files and devices like /dev/null are ignored, as they have no ioctls on Linux either. */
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

	/* The launcher's agent looks for the files that it is about to make. */
	if (current_process()->pid == INIT_PID)
		return;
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

#define ALWAYS_FAILS(name, error) \
	SYSCALL(name, void)       \
	{                         \
		return -(error);  \
	}

/* C libraries and runtimes probe for these and work without them, so they are not reported. */
ALWAYS_FAILS(clone3, ENOSYS)
ALWAYS_FAILS(rseq, ENOSYS)
ALWAYS_FAILS(pidfd_open, ENOSYS)
ALWAYS_FAILS(io_uring_setup, ENOSYS)
ALWAYS_FAILS(copy_file_range, ENOSYS)
ALWAYS_FAILS(name_to_handle_at, ENOSYS)
ALWAYS_FAILS(pkey_alloc, ENOSYS)
ALWAYS_FAILS(get_mempolicy, ENOSYS)
ALWAYS_FAILS(set_mempolicy, ENOSYS)
ALWAYS_FAILS(mbind, ENOSYS)

/* Some Linux file systems return this too. Programs have a fallback for it, but not for ENOSYS. */
ALWAYS_FAILS(fallocate, EOPNOTSUPP)
ALWAYS_FAILS(getxattr, EOPNOTSUPP)
ALWAYS_FAILS(lgetxattr, EOPNOTSUPP)
ALWAYS_FAILS(fgetxattr, EOPNOTSUPP)
ALWAYS_FAILS(setxattr, EOPNOTSUPP)
ALWAYS_FAILS(lsetxattr, EOPNOTSUPP)
ALWAYS_FAILS(fsetxattr, EOPNOTSUPP)
ALWAYS_FAILS(listxattr, EOPNOTSUPP)
ALWAYS_FAILS(llistxattr, EOPNOTSUPP)
ALWAYS_FAILS(flistxattr, EOPNOTSUPP)
ALWAYS_FAILS(removexattr, EOPNOTSUPP)
ALWAYS_FAILS(lremovexattr, EOPNOTSUPP)
ALWAYS_FAILS(fremovexattr, EOPNOTSUPP)
