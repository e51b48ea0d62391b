/*
 * Directory listings: of directories in memory, and of a host directory that changes while it is
 * read. A listing has each file that was there throughout exactly once, and takes linear work.
 */
#include <stdlib.h>

#include "tests/unit/support/program.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"

/* The kernel has its own of these, and the C library's are already here. */
#define timespec kernel_timespec
#define timeval kernel_timeval

#include "kernel/fs/9p/snapshot.h"
#include "kernel/fs/context.h"

#define MAX_FILES 20000
#define FEW_FILES 500
#define MANY_FILES (8 * FEW_FILES)
#define DIRENT_HEADER_BYTES 24 /* in a 9P reply */

struct linux_dirent64 {
	uint64_t d_ino, d_off;
	uint16_t d_reclen;
	uint8_t d_type;
	char d_name[];
};

long sys_getdents64(int fd, void *to, unsigned size);

static uint64_t basic_blocks;

/* The compiler calls this in each basic block of the files that mk/unit.mk builds for counting. */
void count_basic_block(void) __asm__("__sanitizer_cov_trace_pc");
void count_basic_block(void)
{
	basic_blocks++;
}

static const char *name_of(int number)
{
	static char name[16];

	snprintf(name, sizeof(name), "%05d", number);
	return name;
}

static int number_of(const char *name)
{
	return (int)strtol(name, NULL, 10);
}

/* Directories in memory */

static struct inode *dir;

static void start(void)
{
	program_boot();
	dir = inode_create(S_IFDIR);
	assert_int_equal(dentry_add_new(root_inode, "dir", dir), 0);
}

static void finish(void)
{
	program_shut_down();
	assert_int_equal(host_live_allocations(), 0);
}

static void add_file(int number)
{
	assert_int_equal(dentry_add_new(dir, name_of(number), inode_create(S_IFIFO)), 0);
}

static void remove_file(int number)
{
	struct dentry *dentry = dentry_find(dir, name_of(number));

	if (dentry)
		dentry_remove(dentry);
	assert_null(dentry_find(dir, name_of(number)));
}

/* As opendir, seekdir, readdir, telldir and closedir. Returns the file's number, or -1 at the end.
 */
static int read_at(uint64_t *position)
{
	uint64_t buffer[4]; /* holds one record */
	const struct linux_dirent64 *record = (void *)buffer;
	struct file *file;
	long bytes;

	assert_int_equal(file_open("/dir", O_RDONLY, &file), 0);
	file->position = *position;

	int fd = fd_install_new(file, false);

	do
		bytes = sys_getdents64(fd, buffer, sizeof(buffer));
	while (bytes > 0 && record->d_name[0] == '.');
	assert_in_range(bytes, 0, sizeof(buffer));
	if (bytes)
		*position = record->d_off;
	fd_close(fd);
	return bytes ? number_of(record->d_name) : -1;
}

static void list_while_changing(void)
{
	static uint64_t position_before[MAX_FILES];
	static int times_listed[MAX_FILES];
	int first_count = random_between(1, 200), count = 0;
	uint64_t position = 0;

	start();
	memset(times_listed, 0, sizeof(times_listed));
	while (count < first_count)
		add_file(count++);
	for (;;) {
		uint64_t before = position;
		int number = read_at(&position);

		if (number < 0)
			break;
		assert_non_null(dentry_find(dir, name_of(number)));
		assert_int_equal(++times_listed[number], 1);
		position_before[number] = before;
		if (random_one_in(3))
			add_file(count++);
		while (random_one_in(2))
			remove_file(random_one_in(2) ? number + random_between(0, 1)
						     : random_between(0, count));
	}
	for (int number = 0; number < count; number++) {
		if (!dentry_find(dir, name_of(number)))
			continue;
		assert_int_equal(times_listed[number], 1);
		assert_int_equal(read_at(&position_before[number]), number);
	}
	finish();
}

static void changes_disturb_neither_a_listing_nor_saved_positions(void **state)
{
	random_rounds(50, list_while_changing);
}

enum step {
	CREATE,
	LOOK_UP,
	LIST,
	REMOVE,
	STEPS
};

/* Files are created in order, and looked up and removed in a scattered order. */
static void count_work(int files, uint64_t work[STEPS])
{
	const int stride = 1237; /* a prime that does not divide `files` */
	uint64_t positions[2] = { 0 };

	start();
	for (enum step step = 0; step < STEPS; step++) {
		basic_blocks = 0;
		for (int i = 0; i < files; i++) {
			if (step == CREATE) {
				add_file(i);
			} else if (step == LOOK_UP) {
				assert_non_null(dentry_find(dir, name_of(i * stride % files)));
			} else if (step == LIST) {
				/* A second reader, at half the speed, falls ever further behind. */
				assert_int_equal(read_at(&positions[0]), i);
				if (i % 2)
					assert_int_equal(read_at(&positions[1]), i / 2);
			} else {
				remove_file(i * stride % files);
			}
		}
		work[step] = basic_blocks / files;
	}
	finish();
}

/* Quadratic work would make each file eight times as costly. */
static void the_work_for_a_file_hardly_grows_with_the_directory(void **state)
{
	uint64_t few[STEPS], many[STEPS];

	count_work(FEW_FILES, few);
	count_work(MANY_FILES, many);
	for (enum step step = 0; step < STEPS; step++)
		assert_in_range(many[step], 1, 3 * few[step] / 2);
}

/* A directory on the host, served as QEMU serves it. Files below `kept` are never removed. */

static struct {
	int files[MAX_FILES], count, kept;
	bool offsets_count_entries; /* otherwise each file has an offset of its own */
	int changes_per_request;    /* at most */
	int vanish_one_in;	    /* for each entry that is read; 0 for never */
	int unreadable, error;	    /* lstat always gives that error for that file */
} host;

/* Each file has a fixed place in the order, as with a hash of its name. */
static uint64_t offset_of(int number)
{
	return (uint64_t)number * 7919 % MAX_FILES;
}

static int index_at(uint64_t offset)
{
	int index = 0;

	while (index < host.count && offset_of(host.files[index]) < offset)
		index++;
	return index;
}

static void add_or_remove_on_host(int number)
{
	int index = index_at(offset_of(number)), *place = &host.files[index];

	if (index < host.count && *place == number) {
		memmove(place, place + 1, (--host.count - index) * sizeof(*place));
	} else {
		memmove(place + 1, place, (host.count++ - index) * sizeof(*place));
		*place = number;
	}
}

static void fill_host(int kept, int others)
{
	memset(&host, 0, sizeof(host));
	host.kept = kept;
	for (int number = 0; number < kept + others; number++)
		add_or_remove_on_host(number);
}

ssize_t p9_readdir(struct p9_fid *fid, uint64_t offset, size_t bytes, p9_visitor *visit,
		   void *context)
{
	size_t entry_bytes = DIRENT_HEADER_BYTES + strlen(name_of(0));

	for (int i = random_between(0, host.changes_per_request); i; i--)
		add_or_remove_on_host(host.kept + random_between(0, 999));

	int first = host.offsets_count_entries ? MIN((int)offset, host.count) : index_at(offset);
	int end = MIN(host.count, first + (int)(bytes / entry_bytes));

	for (int i = first; i < end; i++) {
		if (host.error && host.files[i] == host.unreadable)
			return host.error;
		if (host.vanish_one_in && random_one_in(host.vanish_one_in))
			return -ENOENT;
	}
	for (int i = first; i < end; i++) {
		struct p9_dirent dirent = {
			.name = name_of(host.files[i]),
			.type = S_IFREG,
			.next_offset = host.offsets_count_entries ? (uint64_t)i + 1
								  : offset_of(host.files[i]) + 1,
		};
		int error = visit(context, &dirent);

		if (error)
			return error;
	}
	return (ssize_t)((end - first) * entry_bytes);
}

/* Returns what reading gives, and checks after a success that no file is missing or repeated. */
static int read_host(void)
{
	static bool listed[MAX_FILES];
	struct snapshot *snapshot = snapshot_create();
	int error = snapshot_read_host(snapshot, NULL);

	memset(listed, 0, sizeof(listed));
	for (uint32_t index = 0; index < snapshot->count; index++) {
		int number = number_of(snapshot_at(snapshot, index)->name);

		assert_false(listed[number]);
		listed[number] = true;
	}
	for (int number = 0; !error && number < host.kept; number++)
		assert_true(listed[number]);
	snapshot_free(snapshot);
	assert_int_equal(host_live_allocations(), 0);
	return error;
}

static void read_a_changing_host(void)
{
	fill_host(random_between(0, 1000), random_between(0, 1000));
	host.offsets_count_entries = random_one_in(2);
	host.changes_per_request = random_one_in(2) ? 3 : 100;
	host.vanish_one_in = random_one_in(2) ? 0 : random_between(10, 1000);
	assert_int_equal(read_host(), 0);
}

static void a_changing_host_directory_is_read_whole(void **state)
{
	random_rounds(100, read_a_changing_host);
}

static void a_host_directory_that_cannot_be_read_is_an_error(void **state)
{
	fill_host(1000, 0);
	host.unreadable = host.files[900];
	host.error = -EACCES;
	assert_int_equal(read_host(), -EACCES);
	/* To a C library, ENOENT would mean the end of the listing. */
	host.error = -ENOENT;
	assert_int_equal(read_host(), -ESTALE);
	host.error = 0;
	host_fail_allocation(900);
	assert_int_equal(read_host(), -ENOMEM);
}

static uint64_t work_to_read_host(int files)
{
	fill_host(files, 0);
	basic_blocks = 0;
	assert_int_equal(read_host(), 0);
	return basic_blocks / files;
}

static void the_work_for_a_host_file_hardly_grows_with_the_directory(void **state)
{
	uint64_t few = work_to_read_host(FEW_FILES);

	assert_in_range(work_to_read_host(MANY_FILES), 1, 3 * few / 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(changes_disturb_neither_a_listing_nor_saved_positions),
		cmocka_unit_test(the_work_for_a_file_hardly_grows_with_the_directory),
		cmocka_unit_test(a_changing_host_directory_is_read_whole),
		cmocka_unit_test(a_host_directory_that_cannot_be_read_is_an_error),
		cmocka_unit_test(the_work_for_a_host_file_hardly_grows_with_the_directory),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
