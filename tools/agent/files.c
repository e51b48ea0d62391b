/*
 * A file is first written under another name and then renamed, so that a program sees either all
 * of the old contents or all of the new. An attribute gets them in a single write instead. So does
 * a small file that exists, because a program may keep a sensor's file open and read it again.
 */
#include "tools/agent/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "kernel/fs/regular_abi.h"
#include "kernel/lib/base.h"
#include "tools/agent/port.h"

#define TEMPORARY_NAME ".gauley-new"
#define STAGED "/dev/" TEMPORARY_NAME
#define PARENT_MODE 0755
#define SMALL_FILE_BYTES 4096 /* stdio takes so much in one read */
#define MAXSYMLINKS 40
#define SYSFS_MAGIC 0x62656572
#define PROC_SUPER_MAGIC 0x9fa0

/* A directory, and a name in it. */
struct place {
	int dir;
	const char *name;
};

static char buffer[PATH_MAX];
static int staging_error;

static int result_of(long returned)
{
	return returned < 0 ? -errno : 0;
}

static int write_all(int fd, const char *data, size_t bytes)
{
	for (size_t done = 0; done < bytes;) {
		ssize_t count = write(fd, data + done, bytes - done);

		if (count < 0)
			return -errno;
		done += count;
	}
	return 0;
}

/* An error is kept for files_place() too, so that a file is never placed with a piece missing. */
int files_stage(const char *payload)
{
	struct piece piece;

	memcpy(&piece, payload, sizeof(piece));

	int fd = open(STAGED, O_WRONLY | O_CREAT | (piece.offset ? O_APPEND : O_TRUNC), 0644);

	if (fd < 0 || !piece.offset)
		staging_error = result_of(fd);
	while (piece.bytes) {
		size_t count = MIN(piece.bytes, sizeof(buffer));

		port_read(buffer, count);
		if (!staging_error)
			staging_error = write_all(fd, buffer, count);
		piece.bytes -= count;
	}
	close(fd);
	return staging_error;
}

static int enter(struct place *place, const char *name, mode_t mode)
{
	int dir = openat(place->dir, name, O_PATH | O_DIRECTORY);

	if (dir < 0 && errno == ENOENT && !mkdirat(place->dir, name, mode))
		dir = openat(place->dir, name, O_PATH | O_DIRECTORY);
	if (dir < 0)
		return -errno;
	close(place->dir);
	place->dir = dir;
	return 0;
}

/* Moves to the directory of the path's last component, and makes those that are missing. */
static int walk(struct place *place, char *path)
{
	int error = *path == '/' ? enter(place, "/", PARENT_MODE) : 0;

	for (char *slash; !error && (slash = strchr(path, '/')); path = slash + 1) {
		*slash = '\0';
		error = *path ? enter(place, path, PARENT_MODE) : 0;
	}
	place->name = *path ? path : ".";
	return error;
}

/* The same for the path in `buffer`, but it also follows symbolic links in the last component. */
static int walk_and_follow(struct place *place)
{
	static char target[PATH_MAX];

	for (int links = 0; links < MAXSYMLINKS; links++) {
		int error = walk(place, buffer);
		ssize_t length =
			error ? -1 : readlinkat(place->dir, place->name, target, PATH_MAX - 1);

		if (length < 0)
			return error;
		snprintf(buffer, sizeof(buffer), "%.*s", (int)length, target);
	}
	return -ELOOP;
}

static bool holds_attributes(int dir)
{
	struct statfs status;

	return !fstatfs(dir, &status) &&
	       (status.f_type == SYSFS_MAGIC || status.f_type == PROC_SUPER_MAGIC);
}

/* Writes the staged contents over those of a file, with one system call if it takes them all. */
static int overwrite(const struct place *place, const char *name, int flags, mode_t mode)
{
	int staged = open(STAGED, O_RDONLY);
	off_t bytes = lseek(staged, 0, SEEK_END);
	void *data = bytes > 0 ? mmap(NULL, bytes, PROT_READ, MAP_SHARED, staged, 0) : NULL;
	int fd = openat(place->dir, name, O_WRONLY | O_NONBLOCK | flags, mode);
	int error = fd < 0 || bytes < 0 || data == MAP_FAILED ? -errno : 0;

	if (!error) {
		ioctl(fd, FILE_REPLACE_ON_WRITE); /* an attribute does so unasked */
		error = write_all(fd, data, bytes);
	}
	if (!error && !bytes)
		ftruncate(fd, 0);
	if (bytes > 0 && data != MAP_FAILED)
		munmap(data, bytes);
	close(fd);
	close(staged);
	return error;
}

/* The kernel sets the access time again at the next read. */
static void mark_unread(int dir, const char *name)
{
	utimensat(dir, name, (const struct timespec[]){ { 0, 0 }, { 0, UTIME_OMIT } }, 0);
}

/* A share is another file system, so the contents are copied there before they are renamed. */
static int replace_in_share(const struct place *place, mode_t mode)
{
	int error = overwrite(place, TEMPORARY_NAME, O_CREAT | O_EXCL, 0600);

	mark_unread(place->dir, TEMPORARY_NAME);
	if (!error)
		error = result_of(fchmodat(place->dir, TEMPORARY_NAME, mode & ~S_IFMT, 0));
	if (!error)
		error = result_of(renameat(place->dir, TEMPORARY_NAME, place->dir, place->name));
	if (error && error != -EEXIST)
		unlinkat(place->dir, TEMPORARY_NAME, 0);
	return error;
}

static int replace(const struct place *place, const struct stat *status)
{
	chmod(STAGED, status->st_mode);
	chown(STAGED, status->st_uid, status->st_gid);
	mark_unread(AT_FDCWD, STAGED);
	if (!renameat(AT_FDCWD, STAGED, place->dir, place->name))
		return 0;
	return errno == EXDEV ? replace_in_share(place, status->st_mode) : -errno;
}

static bool stays_small(const struct stat *old)
{
	struct stat staged;

	return !stat(STAGED, &staged) && MAX(staged.st_size, old->st_size) <= SMALL_FILE_BYTES;
}

static int write_in_place(const struct place *place)
{
	mark_unread(place->dir, place->name);
	return overwrite(place, place->name, 0, 0);
}

static int place_regular(struct place *place, mode_t mode)
{
	struct stat old;
	int error = walk_and_follow(place);

	if (error)
		return error;
	if (fstatat(place->dir, place->name, &old, 0))
		return replace(place,
			       &(struct stat){ .st_mode = mode, .st_uid = -1, .st_gid = -1 });
	if (S_ISDIR(old.st_mode))
		return -EISDIR;
	if (S_ISCHR(old.st_mode) || S_ISSOCK(old.st_mode))
		return -ENODEV;
	if (!S_ISREG(old.st_mode))
		return overwrite(place, place->name, 0, 0);
	if (holds_attributes(place->dir))
		return write_in_place(place);
	/* A running program or a read-only file in a share refuses a write, but not a rename. */
	error = stays_small(&old) ? write_in_place(place) : -EFBIG;
	return error ? replace(place, &old) : 0;
}

static int place_link(struct place *place)
{
	static char target[PATH_MAX];
	int staged = open(STAGED, O_RDONLY);
	ssize_t length = read(staged, target, sizeof(target) - 1);
	int error = length < 0 ? -errno : walk(place, buffer);

	close(staged);
	if (error)
		return error;
	target[length] = '\0';
	return result_of(symlinkat(target, place->dir, place->name));
}

static int place_directory(struct place *place, mode_t mode)
{
	int error = walk(place, buffer);

	return error ? error : enter(place, place->name, mode);
}

int files_place(const char *payload)
{
	struct placement placement;
	struct place place = { .dir = AT_FDCWD };
	int error = staging_error;

	memcpy(&placement, payload, sizeof(placement));
	snprintf(buffer, sizeof(buffer), "%s", payload + sizeof(placement));
	if (!error)
		error = S_ISDIR(placement.mode)	  ? place_directory(&place, placement.mode)
			: S_ISLNK(placement.mode) ? place_link(&place)
						  : place_regular(&place, placement.mode);
	close(place.dir);
	unlink(STAGED);
	return error;
}

int files_send(const char *path)
{
	struct stat status;
	ssize_t count;

	if (stat(path, &status))
		return -errno;
	if (!S_ISREG(status.st_mode))
		return S_ISDIR(status.st_mode) ? -EISDIR : -ENODEV;

	int fd = open(path, O_RDONLY | O_NOATIME);

	if (fd < 0)
		return -errno;
	do
		count = port_relay(EVENT_CONTENT, 0, fd);
	while (count > 0);

	int error = result_of(count);

	close(fd);
	return error;
}

int files_check_read(const char *path)
{
	struct stat status;

	if (stat(path, &status))
		return -errno;
	return status.st_atim.tv_sec || status.st_atim.tv_nsec ? 0 : -EAGAIN;
}
