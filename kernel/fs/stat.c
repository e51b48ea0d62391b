/* The system calls that describe a file or a file system: stat, statx, access and statfs. */
#include "kernel/fs/9p/v9fs.h"
#include "kernel/fs/context.h"
#include "kernel/fs/path.h"
#include "kernel/fs/stat_abi.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/shmem.h"
#include "kernel/mm/user.h"
#include "kernel/syscall/syscall.h"

#define FILE_SYSTEM_MINOR 1
#define MINOR_BITS 8
#define BLOCK_BYTES 512
#define STATX_BASIC_STATS 0x7ff
#define TMPFS_MAGIC 0x01021994
#define SYSFS_MAGIC 0x62656572
#define PROC_SUPER_MAGIC 0x9fa0
#define V9FS_MAGIC 0x01021997

#define X_OK 1
#define ACCESS_BITS 7

/* This may sleep, so the caller holds a reference to the inode. */
static void fill_stat(struct file *file, struct stat *stat)
{
	const struct inode *inode = file->inode;
	uint64_t size = inode->target_bytes;
	uint32_t mode = inode->mode;

	if (file->flags & O_DIRECTORY && !inode_is(inode, S_IFDIR))
		mode = S_IFDIR | S_IRUGO | S_IXUGO;
	else if (file->ops && file->ops->size && !inode_is(inode, S_IFCHR))
		size = file->ops->size(file);
	*stat = (struct stat){
		.st_dev = FILE_SYSTEM_MINOR + v9fs_mount_index(inode),
		.st_ino = user_inode_number(v9fs_inode_number(inode)),
		.st_nlink = share_of(inode) ? share_link_count(inode) : inode_link_count(inode),
		.st_mode = mode,
		.st_uid = inode->uid,
		.st_gid = inode->gid,
		.st_rdev = inode->major << MINOR_BITS | inode->minor,
		.st_size = size,
		.st_blksize = PAGE_BYTES,
		.st_blocks = DIV_ROUND_UP(size, BLOCK_BYTES),
		.st_atim = inode->atime,
		.st_mtim = inode->mtime,
		.st_ctim = inode->ctime,
	};
}

static void stat_inode(struct inode *inode, bool as_dir, struct stat *stat)
{
	struct file unopened = { .ops = inode->ops,
				 .context = inode->context,
				 .flags = as_dir ? O_DIRECTORY : 0,
				 .inode = inode_get(inode) };

	fill_stat(&unopened, stat);
	inode_put(inode);
}

static int stat_fd(int fd, struct stat *stat)
{
	struct file *file = fd_get(fd);

	if (!file)
		return -EBADF;
	share_refresh(file->inode);
	if (file->flags & O_PATH)
		stat_inode(file->inode, file->flags & O_DIRECTORY, stat);
	else
		fill_stat(file, stat);
	file_put(file);
	return 0;
}

static int stat_at(int dirfd, const char __user *pathname, unsigned flags, struct stat *stat)
{
	struct path path;
	int error = path_from_user(dirfd, pathname, walk_flags_of(flags), &path);

	if (error)
		return error;

	/* glibc's fstat uses an empty path, and the size may depend on the open file. */
	if (dirfd != AT_FDCWD && !path.dir && path.inode != root_inode)
		return stat_fd(dirfd, stat);
	inode_get(path.inode);
	/* For a cached dentry, the walk has just refreshed the attributes. */
	if (!path.dentry || !dentry_is_cached(path.dentry))
		share_refresh(path.inode);
	stat_inode(path.inode, path.as_dir, stat);
	inode_put(path.inode);
	return 0;
}

SYSCALL(fstat, int fd, struct stat __user *to)
{
	struct stat stat;
	int error = stat_fd(fd, &stat);

	return error ? error : struct_to_user(to, &stat, stat_layout());
}

SYSCALL(newfstatat, int dirfd, const char __user *pathname, struct stat __user *to, unsigned flags)
{
	struct stat stat;
	int error = stat_at(dirfd, pathname, flags, &stat);

	return error ? error : struct_to_user(to, &stat, stat_layout());
}

SYSCALL(stat, const char __user *pathname, struct stat __user *to)
{
	return sys_newfstatat(AT_FDCWD, pathname, to, 0);
}

SYSCALL(lstat, const char __user *pathname, struct stat __user *to)
{
	return sys_newfstatat(AT_FDCWD, pathname, to, AT_SYMLINK_NOFOLLOW);
}

SYSCALL(statx, int dirfd, const char __user *pathname, unsigned flags, unsigned mask,
	struct statx __user *to)
{
	struct stat stat;
	int error = stat_at(dirfd, pathname, flags, &stat);

	if (error)
		return error;

	struct statx statx = {
		.stx_mask = STATX_BASIC_STATS,
		.stx_blksize = (uint32_t)stat.st_blksize,
		.stx_nlink = (uint32_t)stat.st_nlink,
		.stx_uid = stat.st_uid,
		.stx_gid = stat.st_gid,
		.stx_mode = stat.st_mode,
		.stx_ino = stat.st_ino,
		.stx_size = stat.st_size,
		.stx_blocks = stat.st_blocks,
		.stx_atime = stat.st_atim,
		.stx_ctime = stat.st_ctim,
		.stx_mtime = stat.st_mtim,
		.stx_rdev_major = (uint32_t)(stat.st_rdev >> MINOR_BITS),
		.stx_rdev_minor = (uint32_t)(stat.st_rdev % BIT(MINOR_BITS)),
		.stx_dev_minor = (uint32_t)stat.st_dev,
	};

	return copy_to_user(to, &statx, sizeof(statx));
}

/* Every process is root, so only executing needs a permission bit. */
SYSCALL(faccessat2, int dirfd, const char __user *pathname, unsigned access, unsigned flags)
{
	struct path path;
	int error = access & ~ACCESS_BITS
			    ? -EINVAL
			    : path_from_user(dirfd, pathname, walk_flags_of(flags), &path);

	if (error)
		return error;

	bool executable =
		path.as_dir || inode_is(path.inode, S_IFDIR) || path.inode->mode & S_IXUGO;

	return access & X_OK && !executable ? -EACCES : 0;
}

SYSCALL(faccessat, int dirfd, const char __user *pathname, unsigned access)
{
	return sys_faccessat2(dirfd, pathname, access, 0);
}

SYSCALL(access, const char __user *pathname, unsigned access)
{
	return sys_faccessat2(AT_FDCWD, pathname, access, 0);
}

static int statfs_share(struct inode *inode, struct statfs __user *to)
{
	struct p9_statfs host;
	int error = share_statfs(inode, &host);

	if (error)
		return error;

	struct statfs statfs = {
		.f_type = V9FS_MAGIC,
		.f_bsize = host.block_bytes,
		.f_blocks = host.blocks,
		.f_bfree = host.free_blocks,
		.f_bavail = host.available_blocks,
		.f_namelen = NAME_BYTES - 1,
		.f_frsize = host.block_bytes,
	};

	return struct_to_user(to, &statfs, statfs_layout());
}

/* libudev accepts a device only if statfs says that its directory is on sysfs. */
static uint64_t magic_of(const struct inode *inode)
{
	while (inode && inode_parent(inode) != root_inode)
		inode = inode_parent(inode);
	if (inode == dentry_find(root_inode, "sys")->inode)
		return SYSFS_MAGIC;
	return inode == dentry_find(root_inode, "proc")->inode ? PROC_SUPER_MAGIC : TMPFS_MAGIC;
}

static int statfs_memory(const struct inode *inode, struct statfs __user *to)
{
	size_t limit = shmem_limit_bytes();
	size_t free_blocks = (limit - MIN(limit, shmem_used_bytes())) / PAGE_BYTES;
	struct statfs statfs = {
		.f_type = magic_of(inode),
		.f_bsize = PAGE_BYTES,
		.f_blocks = limit / PAGE_BYTES,
		.f_bfree = free_blocks,
		.f_bavail = free_blocks,
		.f_namelen = NAME_BYTES - 1,
		.f_frsize = PAGE_BYTES,
	};

	return struct_to_user(to, &statfs, statfs_layout());
}

static int statfs_inode(struct inode *inode, struct statfs __user *to)
{
	return share_of(inode) ? statfs_share(inode, to) : statfs_memory(inode, to);
}

SYSCALL(statfs, const char __user *pathname, struct statfs __user *to)
{
	struct path path;
	int error = path_from_user(AT_FDCWD, pathname, WALK_FOLLOW, &path);

	return error ? error : statfs_inode(path.inode, to);
}

SYSCALL(fstatfs, int fd, struct statfs __user *to)
{
	const struct file *file = fd_peek(current_fs(), fd);

	return file ? statfs_inode(file->inode, to) : -EBADF;
}
