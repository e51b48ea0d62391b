/* The system calls that change a file's permissions, owner and times, and umask. */
#include "kernel/fs/9p/v9fs.h"
#include "kernel/fs/context.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/syscall/syscall.h"
#include "kernel/time/time.h"

#define KEEP_ID UINT32_MAX

/* Finds the inode and marks it as changed. A NULL path means the file that `dirfd` has open. */
static int begin_change(int dirfd, const char __user *pathname, unsigned flags,
			struct inode **inode)
{
	struct path path;
	int error = pathname || dirfd == AT_FDCWD
			    ? path_from_user(dirfd, pathname, walk_flags_of(flags), &path)
			    : path_walk(dirfd, "", WALK_MAY_BE_EMPTY, &path);

	if (error)
		return error;
	*inode = path.inode;
	path.inode->ctime = timespec_of(time_wall_ns());
	path.inode->altered = true;
	return 0;
}

SYSCALL(fchmodat, int dirfd, const char __user *pathname, uint32_t mode)
{
	struct inode *inode;
	int error = begin_change(dirfd, pathname, 0, &inode);

	if (error)
		return error;
	if (share_of(inode))
		return share_chmod(inode, mode);
	inode->mode = (inode->mode & S_IFMT) | (mode & S_IALLUGO);
	return 0;
}

SYSCALL(chmod, const char __user *pathname, uint32_t mode)
{
	return sys_fchmodat(AT_FDCWD, pathname, mode);
}

SYSCALL(fchmod, int fd, uint32_t mode)
{
	return fd < 0 ? -EBADF : sys_fchmodat(fd, NULL, mode);
}

SYSCALL(fchownat, int dirfd, const char __user *pathname, uint32_t owner, uint32_t group,
	unsigned flags)
{
	struct inode *inode;
	int error = begin_change(dirfd, pathname, flags, &inode);

	if (error)
		return error;
	if (owner != KEEP_ID)
		inode->uid = owner;
	if (group != KEEP_ID)
		inode->gid = group;
	return 0;
}

SYSCALL(chown, const char __user *pathname, uint32_t owner, uint32_t group)
{
	return sys_fchownat(AT_FDCWD, pathname, owner, group, 0);
}

SYSCALL(lchown, const char __user *pathname, uint32_t owner, uint32_t group)
{
	return sys_fchownat(AT_FDCWD, pathname, owner, group, AT_SYMLINK_NOFOLLOW);
}

SYSCALL(fchown, int fd, uint32_t owner, uint32_t group)
{
	return fd < 0 ? -EBADF : sys_fchownat(fd, NULL, owner, group, 0);
}

static bool time_is_valid(struct timespec time)
{
	return (uint64_t)time.tv_nsec < NS_PER_S || time.tv_nsec == UTIME_NOW ||
	       time.tv_nsec == UTIME_OMIT;
}

static void set_time(struct timespec *time, struct timespec wanted, struct timespec now)
{
	if (wanted.tv_nsec != UTIME_OMIT)
		*time = wanted.tv_nsec == UTIME_NOW ? now : wanted;
}

static int set_times(int dirfd, const char __user *pathname, const struct timespec times[2],
		     unsigned flags)
{
	struct inode *inode;

	if (!time_is_valid(times[0]) || !time_is_valid(times[1]))
		return -EINVAL;

	int error = begin_change(dirfd, pathname, flags, &inode);

	if (error)
		return error;
	set_time(&inode->atime, times[0], inode->ctime);
	set_time(&inode->mtime, times[1], inode->ctime);
	return share_of(inode) ? share_set_times(inode, times) : 0;
}

SYSCALL(utimensat, int dirfd, const char __user *pathname, const void __user *from, unsigned flags)
{
	struct timespec times[2] = { { 0, UTIME_NOW }, { 0, UTIME_NOW } };

	if (from && array_from_user(times, from, ARRAY_SIZE(times), timespec_layout()))
		return -EFAULT;
	return set_times(dirfd, pathname, times, flags);
}

/* The older C libraries of many boards use this instead. */
SYSCALL(utimes, const char __user *pathname, const void __user *from)
{
	struct timespec times[2];
	struct timeval given[2];

	if (!from)
		return sys_utimensat(AT_FDCWD, pathname, NULL, 0);
	if (array_from_user(given, from, ARRAY_SIZE(given), timeval_layout()))
		return -EFAULT;
	for (size_t i = 0; i < ARRAY_SIZE(given); i++) {
		if ((uint64_t)given[i].tv_usec >= NS_PER_S / NS_PER_US)
			return -EINVAL;
		times[i] =
			(struct timespec){ given[i].tv_sec, given[i].tv_usec * (int64_t)NS_PER_US };
	}
	return set_times(AT_FDCWD, pathname, times, 0);
}

SYSCALL(umask, uint32_t mask)
{
	uint32_t old = current_fs()->umask;

	current_fs()->umask = mask & 0777;
	return old;
}
