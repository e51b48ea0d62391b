/* Fuzzes the cpio parser, and unpacking into the kernel's own file system. */
#include "kernel/fs/cpio.h"
#include "kernel/fs/file.h"
#include "kernel/fs/kernfs.h"
#include "kernel/fs/mode.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/support/program.h"

static int parse(const uint8_t *data, size_t bytes)
{
	struct cpio_reader reader = { .data = data, .bytes = bytes };
	struct cpio_entry entry;
	int result;

	while ((result = cpio_next(&reader, &entry)) > 0)
		HOST_REQUIRE(range_fits((const uint8_t *)entry.data - data, entry.bytes, bytes) &&
				     range_fits((const uint8_t *)entry.name - data,
						strlen(entry.name) + 1, bytes),
			     "an entry lies outside the archive");
	HOST_REQUIRE(result ? result == -EINVAL && reader.problem : reader.offset == bytes,
		     "the parser stopped with no reason");
	return result;
}

static int show_marker(void *context, struct text *text)
{
	text_printf(text, "the kernel's");
	return 0;
}

void fuzz_one(const uint8_t *data, size_t bytes)
{
	static const struct attribute marker = { "marker", show_marker };

	program_boot();
	kernfs_add_attributes("/sys", &marker, 1, NULL);
	host_clear_log();
	int error = initramfs_unpack(data, bytes);

	HOST_REQUIRE(!parse(data, bytes) || error, "a broken archive was taken");
	HOST_REQUIRE(!error || strstr(host_last_log(), "initramfs: "), "a failure with no message");
	HOST_REQUIRE(strcmp(program_cat("/sys/marker"), "the kernel's") == 0,
		     "the archive replaced a file of the kernel's");
	program_shut_down();
	HOST_REQUIRE(!host_live_allocations(), "a leak");
}

static char archive[4 * KIB];
static size_t archive_bytes;

static void append(const char *text, size_t bytes)
{
	memcpy(archive + archive_bytes, text, bytes);
	archive_bytes += bytes;
}

static void add(const char *name, uint32_t mode, uint32_t links, const char *contents)
{
	char header[128];

	append(header,
	       snprintf(header, sizeof(header), "070701%08x%08x%016x%08x%08x%08zx%032x%08zx%08x", 1,
			mode, 0, links, 0, strlen(contents), 0, strlen(name) + 1, 0));
	append(name, strlen(name) + 1);
	archive_bytes = ROUND_UP(archive_bytes, 4);
	append(contents, strlen(contents));
	archive_bytes = ROUND_UP(archive_bytes, 4);
}

/* Each seed is the previous seed plus one more archive. */
static void end_archive(void)
{
	add("TRAILER!!!", 0, 1, "");
	fuzz_seed(archive, archive_bytes);
	archive_bytes += 8;
}

void fuzz_make_seeds(void)
{
	add("a/b/file", S_IFREG | 0755, 2, "");
	add("./a/twin", S_IFREG | 0755, 2, "shared");
	end_archive();
	add("link", S_IFLNK, 1, "a/b/../b");
	add("link/fifo", S_IFIFO, 1, "");
	add("/a", S_IFDIR, 2, "");
	end_archive();
	add("a", S_IFLNK, 1, "/sys");
	add("a/marker", S_IFREG, 1, "the archive's");
	add("dev/null", S_IFCHR, 1, "");
	end_archive();
}
