/*
 * Makes seeded random changes in the working directory. `shuffle names SEED` prints each system
 * call's result, for comparison with a run on Linux. `shuffle bytes SEED FILE` checks a file
 * against a copy in memory, and prints that copy's checksum.
 */
#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

#include "tests/vm/guest/child.h"

#define STEPS 1500
#define MAX_BYTES (600 * KIB)
#define PATH_BYTES 16

static size_t below(size_t limit)
{
	return limit ? (size_t)random() % limit : 0;
}

static unsigned checksum(const void *data, size_t bytes)
{
	unsigned sum = 0;

	for (size_t i = 0; i < bytes; i++)
		sum = sum * 31 + ((const uint8_t *)data)[i];
	return sum;
}

/* This is optional, because on Linux it would drop the whole machine's caches. */
static void drop_caches(void)
{
	if (getenv("DROP_CACHES")) {
		int fd = CHECK_OK(open("/proc/sys/vm/drop_caches", O_WRONLY));

		CHECK_EQ(write(fd, "3", 1), 1);
		close(fd);
	}
}

static void choose_path(char *path)
{
	for (size_t depth = 1 + below(3); depth--;) {
		*path++ = (char)('a' + below(4));
		*path++ = depth ? '/' : '\0';
	}
}

static long append_to(const char *path)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_APPEND, 0644);
	long count = fd < 0 ? -1 : write(fd, path, strlen(path));

	if (fd >= 0)
		close(fd);
	return count;
}

static long sum_file(const char *path)
{
	char text[PAGE_BYTES];
	int fd = open(path, O_RDONLY);

	if (fd < 0)
		return -1;

	ssize_t count = read(fd, text, sizeof(text));

	close(fd);
	return count < 0 ? -1 : (long)checksum(text, count);
}

static long sum_dir(const char *path)
{
	DIR *dir = opendir(path);
	long sum = 0;

	if (!dir)
		return -1;
	for (const struct dirent *name; (name = readdir(dir));)
		sum += (long)checksum(name->d_name, strlen(name->d_name)) * name->d_type;
	closedir(dir);
	return sum;
}

static long describe(const char *path)
{
	struct stat status;

	if (lstat(path, &status))
		return -1;
	return S_ISDIR(status.st_mode) ? status.st_mode : status.st_size << 16 | status.st_mode;
}

static long change_names(size_t action, const char *path, const char *other)
{
	switch (action) {
	case 0:
		return mkdir(path, 0755);
	case 1:
		return rmdir(path);
	case 2:
		return unlink(path);
	case 3:
		return rename(path, other);
	case 4:
		return below(4) ? append_to(path) : symlink(other, path);
	case 5:
		return truncate(path, (off_t)strlen(other));
	case 6:
		return chmod(path, other[1] ? 0755 : 0700);
	case 7:
		return sum_file(path);
	case 8:
		return sum_dir(path);
	default:
		return describe(path);
	}
}

/* The errno is not printed, because kernels differ in which one they give if several apply. */
static void shuffle_names(void)
{
	char path[PATH_BYTES] = "", other[PATH_BYTES] = "";

	umask(022);
	for (unsigned step = 0; step < STEPS; step++) {
		size_t action = below(10);

		choose_path(path);
		choose_path(other);
		printf("%zu %s %s: %ld\n", action, path, other, change_names(action, path, other));
		if (!below(40))
			drop_caches();
	}
}

static uint8_t model[MAX_BYTES], seen[MAX_BYTES];
static size_t model_bytes;

static void scribble(size_t offset, size_t bytes)
{
	uint8_t value = (uint8_t)random();

	for (size_t i = 0; i < bytes; i++)
		model[offset + i] = value += 7;
}

static void change_bytes(int fd, uint8_t *mapping)
{
	size_t offset = below(MAX_BYTES), bytes = 1 + below(below(4) ? 5000 : 200000);
	size_t inside = offset < model_bytes ? MIN(bytes, model_bytes - offset) : 0;

	bytes = MIN(bytes, MAX_BYTES - offset);
	switch (below(12)) {
	case 0:
		CHECK_OK(ftruncate(fd, offset));
		memset(model + offset, 0, MAX_BYTES - offset);
		model_bytes = offset;
		break;
	case 1 ... 2:
		scribble(offset, bytes);
		CHECK_EQ(pwrite(fd, model + offset, bytes, offset), bytes);
		model_bytes = MAX(model_bytes, offset + bytes);
		break;
	case 3 ... 4:
		scribble(offset, inside);
		memcpy(mapping + offset, model + offset, inside);
		break;
	case 5:
		CHECK_OK(below(2) ? msync(mapping, MAX_BYTES, MS_ASYNC)
				  : madvise(mapping, MAX_BYTES, MADV_DONTNEED));
		break;
	case 6:
		drop_caches();
		break;
	case 7 ... 8:
		CHECK(!memcmp(mapping + offset, model + offset, inside));
		break;
	default:
		CHECK_EQ(pread(fd, seen, bytes, offset), inside);
		CHECK(!memcmp(seen, model + offset, inside));
	}
}

/* If REMOVE is set in the environment, the file is unlinked first. */
static void shuffle_bytes(const char *path)
{
	int fd = CHECK_OK(open(path, O_RDWR));
	uint8_t *mapping =
		CHECK_OK(mmap(NULL, MAX_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0));

	model_bytes = CHECK_OK(read(fd, model, sizeof(model)));
	if (getenv("REMOVE"))
		CHECK_OK(unlink(path));
	for (unsigned step = 0; step < STEPS; step++)
		change_bytes(fd, mapping);
	printf("%u\n", checksum(model, model_bytes));
}

int main(int argc, char **argv)
{
	CHECK(argc >= 3);
	srandom(strtoul(argv[2], NULL, 10));
	if (argc > 3)
		shuffle_bytes(argv[3]);
	else
		shuffle_names();
	return 0;
}
