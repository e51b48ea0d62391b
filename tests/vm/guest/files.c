/*
 * Tests that files, directories, links and descriptors behave as on Linux. Run it in an empty
 * directory.
 */
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/ioctl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "tests/vm/guest/child.h"

#ifndef RENAME_NOREPLACE
#define RENAME_NOREPLACE 1
#endif

static int create(const char *path, const char *text)
{
	int fd = CHECK_OK(open(path, O_RDWR | O_CREAT | O_EXCL, 0644));

	CHECK_EQ(pwrite(fd, text, strlen(text), 0), strlen(text));
	return fd;
}

static bool holds(const char *path, const char *text)
{
	char found[64] = "";
	int fd = CHECK_OK(open(path, O_RDONLY));

	CHECK_OK(read(fd, found, sizeof(found) - 1));
	close(fd);
	return !strcmp(found, text);
}

static struct stat status_of(const char *path)
{
	struct stat status;

	CHECK_OK(lstat(path, &status));
	return status;
}

static void reads_writes_and_seeks(void)
{
	int fd = create("a", "0123456789");
	char text[8] = "";

	CHECK_EQ(lseek(fd, -4, SEEK_END), 6);
	CHECK_EQ(read(fd, text, 7), 4);
	CHECK(!strcmp(text, "6789"));
	CHECK_EQ(read(fd, text, 7), 0);
	CHECK_EQ(lseek(fd, -8, SEEK_CUR), 2);
	CHECK_EQ(pwrite(fd, "x", 1, 9), 1);
	CHECK_EQ(write(fd, "ab", 2), 2);
	CHECK(holds("a", "01ab45678x"));
	CHECK_ERRNO(lseek(fd, -5, SEEK_CUR), EINVAL);
	CHECK_ERRNO(lseek(fd, 0, 77), EINVAL);
	CHECK_ERRNO(pread(fd, text, 1, -1), EINVAL);
	CHECK_ERRNO(syscall(SYS_read, fd, BAD_POINTER, 1), EFAULT);
	CHECK_EQ(lseek(fd, 0, SEEK_CUR), 4);
}

static void holes_and_cut_tails_read_as_zeros(void)
{
	static char bytes[3 * PAGE_BYTES];
	int fd = create("a", "secret");

	CHECK_OK(ftruncate(fd, 1));
	CHECK_EQ(pwrite(fd, "z", 1, sizeof(bytes)), 1);
	CHECK_EQ(pread(fd, bytes, sizeof(bytes), 0), sizeof(bytes));
	CHECK(bytes[0] == 's' && all_bytes_are(bytes + 1, sizeof(bytes) - 1, 0));
	CHECK_OK(truncate("a", GIB));
	CHECK_EQ(status_of("a").st_size, GIB);
	CHECK_ERRNO(ftruncate(fd, -1), EINVAL);
	CHECK_ERRNO(truncate(".", 0), EISDIR);
}

static void open_obeys_its_flags(void)
{
	char byte;

	create("a", "one");
	CHECK_ERRNO(open("a", O_CREAT | O_EXCL, 0), EEXIST);
	CHECK_ERRNO(open("a", O_DIRECTORY), ENOTDIR);
	CHECK_ERRNO(open(".", O_WRONLY), EISDIR);
	CHECK_ERRNO(open("new/", O_CREAT | O_WRONLY, 0), EISDIR);
	CHECK_ERRNO(write(open("a", O_RDONLY), "x", 1), EBADF);
	CHECK_ERRNO(read(open("a", O_WRONLY), &byte, 1), EBADF);
	CHECK_ERRNO(read(open("a", O_PATH), &byte, 1), EBADF);
	CHECK_ERRNO(read(open(".", O_RDONLY), &byte, 1), EISDIR);
	CHECK_ERRNO(ftruncate(open("a", O_RDONLY), 0), EINVAL);
	CHECK_EQ(write(open("a", O_WRONLY | O_APPEND), "two", 3), 3);
	CHECK(holds("a", "onetwo"));
	CHECK_OK(open("a", O_WRONLY | O_TRUNC));
	CHECK(holds("a", ""));
}

static void bad_paths_get_their_errno(void)
{
	static char name[PATH_MAX + 1];

	create("a", "");
	CHECK_ERRNO(open("", O_RDONLY), ENOENT);
	CHECK_ERRNO(open("none/a", O_CREAT, 0), ENOENT);
	CHECK_ERRNO(open("none/../a", O_RDONLY), ENOENT);
	CHECK_ERRNO(open("a/", O_RDONLY), ENOTDIR);
	CHECK_ERRNO(open("a/..", O_RDONLY), ENOTDIR);
	CHECK_ERRNO(syscall(SYS_openat, AT_FDCWD, BAD_POINTER, O_RDONLY), EFAULT);
	CHECK_ERRNO(openat(99, "a", O_RDONLY), EBADF);
	CHECK_ERRNO(openat(open("a", O_RDONLY), "a", O_RDONLY), ENOTDIR);
	CHECK_OK(openat(99, "/", O_RDONLY));
	CHECK_EQ(status_of("/../..//.").st_ino, status_of("/").st_ino);
	memset(name, 'n', NAME_MAX);
	create(name, "");
	name[NAME_MAX] = 'n';
	CHECK_ERRNO(open(name, O_CREAT, 0), ENAMETOOLONG);
	memset(name, '/', PATH_MAX);
	CHECK_ERRNO(open(name, O_RDONLY), ENAMETOOLONG);
}

static void symbolic_links_are_followed(void)
{
	char target[8] = "";

	CHECK_OK(mkdir("d", 0755));
	create("d/a", "text");
	CHECK_OK(symlink("../d/a", "d/link"));
	CHECK_OK(symlink("d", "folder"));
	CHECK_OK(symlink("folder/link", "chain"));
	CHECK(holds("chain", "text") && holds("folder/../folder/link", "text"));
	CHECK_EQ(readlink("chain", target, 3), 3);
	CHECK(!strcmp(target, "fol"));
	CHECK_EQ(status_of("chain").st_size, strlen("folder/link"));
	CHECK(S_ISLNK(status_of("folder").st_mode) && S_ISDIR(status_of("folder/").st_mode));
	CHECK_ERRNO(readlink("d", target, 3), EINVAL);
	CHECK_ERRNO(open("chain", O_NOFOLLOW), ELOOP);
	CHECK_ERRNO(rmdir("folder/"), ENOTDIR);
	CHECK_ERRNO(mkdir("folder/", 0), EEXIST);
	CHECK_OK(symlink("loop/loop", "loop"));
	CHECK_ERRNO(open("loop", O_RDONLY), ELOOP);
	CHECK_OK(symlink("d/new", "dangling"));
	CHECK_ERRNO(open("dangling", O_CREAT | O_EXCL, 0644), EEXIST);
	CHECK_OK(open("dangling", O_CREAT, 0644));
	CHECK(holds("d/new", ""));
}

static void a_file_lives_until_its_last_name_and_user_go(void)
{
	int fd = create("a", "text");
	struct stat status;
	char byte;

	CHECK_OK(link("a", "b"));
	CHECK_ERRNO(link("a", "b"), EEXIST);
	CHECK_ERRNO(link(".", "c"), EPERM);
	CHECK_EQ(status_of("b").st_nlink, 2);
	CHECK_EQ(status_of("b").st_ino, status_of("a").st_ino);
	CHECK_OK(unlink("a"));
	CHECK(holds("b", "text"));
	CHECK_OK(unlink("b"));
	CHECK_OK(fstat(fd, &status));
	CHECK_EQ(status.st_nlink, 0);
	CHECK(read(fd, &byte, 1) == 1 && byte == 't');
}

static void an_open_file_can_be_changed_whichever_name_it_loses(void)
{
	int fd = create("a", "text");

	CHECK(!link("a", "b") && !unlink("a"));
	CHECK_OK(ftruncate(fd, 3));
	CHECK(!link("b", "c") && !unlink("c"));
	CHECK_OK(fchmod(fd, 0600));
	CHECK(holds("b", "tex") && status_of("b").st_mode == (S_IFREG | 0600));
	create("new", "other");
	CHECK(!link("b", "backup") && !rename("new", "b"));
	CHECK_OK(ftruncate(fd, 2));
	CHECK(holds("backup", "te") && holds("b", "other"));
}

static void rename_replaces_or_refuses(void)
{
	create("a", "first");
	create("b", "second");
	CHECK(!mkdir("d", 0755) && !mkdir("d/inner", 0755) && !mkdir("empty", 0755));
	CHECK_ERRNO(syscall(SYS_renameat2, AT_FDCWD, "a", AT_FDCWD, "b", RENAME_NOREPLACE), EEXIST);
	CHECK_ERRNO(rename("a", "d"), EISDIR);
	CHECK_ERRNO(rename("d", "a"), ENOTDIR);
	CHECK_ERRNO(rename("d", "d/inner/d"), EINVAL);
	CHECK_ERRNO(rename("empty", "d"), ENOTEMPTY);
	CHECK_ERRNO(rename("d/inner", "d"), ENOTEMPTY);
	CHECK_ERRNO(rename("none", "a"), ENOENT);
	CHECK_OK(rename("a", "a"));
	CHECK_OK(rename("a", "b"));
	CHECK_ERRNO(access("a", F_OK), ENOENT);
	CHECK_OK(rename("b", "d/inner/b"));
	CHECK_OK(rename("d/inner", "empty"));
	CHECK(holds("empty/../empty/b", "first"));
}

static void the_working_directory_follows_its_folder(void)
{
	int top = CHECK_OK(open(".", O_RDONLY));
	char path[PATH_MAX];

	CHECK_OK(mkdir("d", 0755));
	CHECK_OK(chdir("d"));
	create("a", "");
	CHECK_ERRNO(chdir("a"), ENOTDIR);
	CHECK_OK(renameat(top, "d", top, "moved"));
	CHECK(!strcmp(strrchr(getcwd(path, sizeof(path)), '/'), "/moved"));
	CHECK_ERRNO(syscall(SYS_getcwd, path, strlen(path)), ERANGE);
	CHECK_ERRNO(unlinkat(top, "moved", 0), EISDIR);
	CHECK_ERRNO(unlinkat(top, "moved", AT_REMOVEDIR), ENOTEMPTY);
	CHECK_OK(unlink("a"));
	CHECK_OK(unlinkat(top, "moved", AT_REMOVEDIR));
	CHECK(!getcwd(path, sizeof(path)) && errno == ENOENT);
	CHECK_ERRNO(mkdir("orphan", 0755), ENOENT);
	CHECK_OK(fchdir(top));
	create("a", "");
}

static void a_listing_survives_removal_of_what_it_gave(void)
{
	bool seen[500] = { false };
	char name[16];
	DIR *dir = opendir(".");

	for (size_t i = 0; i < ARRAY_SIZE(seen); i++) {
		snprintf(name, sizeof(name), "%zu", i);
		close(create(name, ""));
	}
	CHECK_ERRNO(syscall(SYS_getdents64, dirfd(dir), name, sizeof(name)), EINVAL);
	for (struct dirent *entry; (entry = readdir(dir));) {
		CHECK_EQ(entry->d_type, entry->d_name[0] == '.' ? DT_DIR : DT_REG);
		if (entry->d_type == DT_REG) {
			CHECK_EQ(entry->d_ino, status_of(entry->d_name).st_ino);
			CHECK_OK(unlink(entry->d_name));
			seen[atoi(entry->d_name)] = true;
		}
	}
	CHECK(all_bytes_are(seen, sizeof(seen), true));
	rewinddir(dir);
	CHECK(readdir(dir) && readdir(dir) && !readdir(dir));
}

static void permissions_and_times_are_kept(void)
{
	const struct timespec times[] = { { 0, UTIME_OMIT }, { 1234, 5678 } };
	struct statfs file_system;

	umask(027);
	int fd = CHECK_OK(creat("a", 0666));

	CHECK_EQ(umask(0), 027);
	CHECK_EQ(status_of("a").st_mode, S_IFREG | 0640);
	CHECK_ERRNO(access("a", X_OK), EACCES);
	CHECK_OK(fchmod(fd, 0751));
	CHECK_EQ(status_of("a").st_mode, S_IFREG | 0751);
	CHECK_OK(access("a", R_OK | W_OK | X_OK));
	CHECK_OK(futimens(fd, times));
	CHECK(status_of("a").st_mtim.tv_sec == 1234 && status_of("a").st_mtim.tv_nsec == 5678);
	CHECK(status_of("a").st_atime > 1234);
	CHECK_EQ(write(fd, "x", 1), 1);
	CHECK(llabs(status_of("a").st_mtime - time(NULL)) < 60);
	CHECK_OK(fsync(fd));
	CHECK_OK(statfs("a", &file_system));
	CHECK(file_system.f_namelen == NAME_MAX && file_system.f_bfree < file_system.f_blocks);
}

static void duplicates_share_a_position_but_not_close_on_exec(void)
{
	int fd = create("a", "0123");

	CHECK_EQ(dup3(fd, 100, O_CLOEXEC), 100);
	CHECK_EQ(fcntl(fd, F_DUPFD, 100), 101);
	CHECK(fcntl(100, F_GETFD) == FD_CLOEXEC && fcntl(101, F_GETFD) == 0);
	CHECK_OK(ioctl(101, FIOCLEX));
	CHECK_EQ(fcntl(101, F_GETFD), FD_CLOEXEC);
	CHECK_OK(lseek(100, 3, SEEK_SET));
	CHECK_EQ(lseek(fd, 0, SEEK_CUR), 3);
	CHECK_OK(fcntl(100, F_SETFL, O_APPEND));
	CHECK_EQ(fcntl(fd, F_GETFL) & (O_APPEND | O_ACCMODE), O_APPEND | O_RDWR);
	CHECK_EQ(dup2(fd, fd), fd);
	CHECK_ERRNO(dup2(99, fd), EBADF);
	CHECK_ERRNO(ioctl(fd, TIOCGWINSZ, NULL), ENOTTY);
	CHECK_OK(close(fd));
	CHECK_ERRNO(close(fd), EBADF);
	CHECK_EQ(dup(100), fd);
}

static void vectors_and_sendfile_move_every_byte(void)
{
	static char large[100000], copy[sizeof(large) + 2];
	struct iovec out[] = { { "<", 1 }, { NULL, 0 }, { large, sizeof(large) }, { ">", 1 } };
	struct iovec in[] = { { copy, 7 }, { copy + 7, sizeof(copy) - 7 } };
	int from = create("a", ""), to = create("b", "");
	off_t offset = 1;

	for (size_t i = 0; i < sizeof(large); i++)
		large[i] = (char)(i % 251);
	CHECK_EQ(writev(from, out, ARRAY_SIZE(out)), sizeof(copy));
	CHECK_EQ(sendfile(to, from, &offset, GIB), sizeof(large) + 1);
	CHECK_EQ(offset, sizeof(copy));
	CHECK_EQ(preadv(to, in, ARRAY_SIZE(in), 0), sizeof(large) + 1);
	CHECK(!memcmp(copy, large, sizeof(large)) && copy[sizeof(large)] == '>');
	CHECK_ERRNO(syscall(SYS_writev, to, out, IOV_MAX + 1), EINVAL);
	CHECK_ERRNO(syscall(SYS_writev, to, BAD_POINTER, 1), EFAULT);
}

static void simple_devices_work(void)
{
	static char bytes[70000];

	CHECK_EQ(read(open("/dev/urandom", O_RDONLY), bytes, sizeof(bytes)), sizeof(bytes));
	CHECK(memcmp(bytes, bytes + sizeof(bytes) - 16, 16) != 0);
	CHECK_EQ(read(open("/dev/zero", O_RDONLY), bytes, sizeof(bytes)), sizeof(bytes));
	CHECK(all_bytes_are(bytes, sizeof(bytes), 0));
	CHECK_EQ(read(open("/dev/null", O_RDONLY), bytes, 1), 0);
	CHECK_EQ(write(open("/dev/null", O_WRONLY | O_TRUNC), bytes, 5), 5);
	CHECK_ERRNO(syscall(SYS_write, open("/dev/null", O_WRONLY), -1L, 5), EFAULT);
	CHECK_ERRNO(write(open("/dev/full", O_WRONLY), bytes, 1), ENOSPC);
	CHECK(S_ISCHR(status_of("/dev/null").st_mode) && status_of("/dev/null").st_rdev == 0x103);
}

static void proc_leads_to_the_program_and_its_files(void)
{
	char path[PATH_MAX] = "";
	int fd = create("a", "text");

	CHECK_OK(readlink("/proc/self/exe", path, sizeof(path) - 1));
	CHECK(path[0] == '/' && !strcmp(strrchr(path, '/'), "/files"));
	CHECK_ERRNO(open(path, O_WRONLY), ETXTBSY);
	CHECK_OK(unlink("a"));
	snprintf(path, sizeof(path), "/dev/fd/%d", fd);
	CHECK(holds(path, "text"));
	CHECK_OK(close(fd));
	CHECK_ERRNO(access(path, F_OK), ENOENT);

	pid_t child = spawn(wait_for_ever);

	snprintf(path, sizeof(path), "/proc/%d/stat", child);
	fd = CHECK_OK(open(path, O_RDONLY));
	end_child(child);
	CHECK_ERRNO(access(path, F_OK), ENOENT);
	CHECK_ERRNO(read(fd, path, 1), ESRCH);
}

static const struct test_case cases[] = {
	CASE(reads_writes_and_seeks),
	CASE(holes_and_cut_tails_read_as_zeros),
	CASE(open_obeys_its_flags),
	CASE(bad_paths_get_their_errno),
	CASE(symbolic_links_are_followed),
	CASE(a_file_lives_until_its_last_name_and_user_go),
	CASE(an_open_file_can_be_changed_whichever_name_it_loses),
	CASE(rename_replaces_or_refuses),
	CASE(the_working_directory_follows_its_folder),
	CASE(a_listing_survives_removal_of_what_it_gave),
	CASE(permissions_and_times_are_kept),
	CASE(duplicates_share_a_position_but_not_close_on_exec),
	CASE(vectors_and_sendfile_move_every_byte),
	CASE(simple_devices_work),
	CASE(proc_leads_to_the_program_and_its_files),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
