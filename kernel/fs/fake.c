/*
 * Fake sysfs files, which stand in for those of a board's drivers. Only init, which is the agent
 * under the launcher, may add to /sys, so a program that writes to a wrong path still fails.
 *
 * A fake attribute keeps its contents in a shmem object, like any regular file. It differs in the
 * ways that a sysfs attribute does:
 *
 * - A write at offset 0 replaces the contents, and leaves the file position at 0.
 * - O_TRUNC is ignored, so a reader never finds the file empty between an open and a write.
 * - A read at offset 0 takes a snapshot, in which later reads continue.
 * - poll gives POLLPRI and POLLERR until the file has read the newest contents, as for a GPIO.
 */
#include "kernel/fs/poll.h"
#include "kernel/fs/publish.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/shmem.h"
#include "kernel/proc/process.h"

#define CHUNK_BYTES 256
#define LIMIT_BYTES (4 * MIB) /* each reader has a copy */

static struct poll_source source;

static int fake_show(void *context, struct text *text)
{
	const struct inode *inode = context;
	char chunk[CHUNK_BYTES];
	size_t offset = 0, count;

	if (shmem_size(inode->shmem) > LIMIT_BYTES)
		return -EFBIG;
	do {
		count = shmem_read_kernel(inode->shmem, chunk, sizeof(chunk), offset);
		text_append(text, chunk, count);
		offset += count;
	} while (count);
	return 0;
}

static int fake_open(struct file *file)
{
	file->source = &source;
	file->replaces = true;
	file->seen = file->inode->version - 1;
	return 0;
}

static ssize_t fake_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	if (!offset)
		file->seen = file->inode->version;
	return attribute_read(file, to, bytes, offset);
}

static ssize_t fake_write(struct file *file, const void __user *from, size_t bytes, uint64_t offset)
{
	if (!range_fits(offset, bytes, LIMIT_BYTES))
		return -EFBIG;

	ssize_t written = regular_ops.write(file, from, bytes, offset);

	if (written <= 0)
		return written;
	file->inode->version++;
	poll_wake(&source, POLLERR);
	return written;
}

static uint64_t fake_size(struct file *file)
{
	return shmem_size(file->inode->shmem);
}

static unsigned fake_poll(struct file *file)
{
	return POLLIN | POLLOUT | (file->seen == file->inode->version ? 0 : POLLPRI | POLLERR);
}

bool may_fake_in(const struct inode *dir)
{
	return current_process()->pid == INIT_PID &&
	       inode_contains(dentry_find(root_inode, "sys")->inode, dir);
}

void make_fake_attribute(struct inode *inode)
{
	static const struct attribute attribute = { .show = fake_show };
	static const struct file_ops ops = {
		.open = fake_open,
		.release = attribute_release,
		.read = fake_read,
		.write = fake_write,
		.size = fake_size,
		.poll = fake_poll,
		.rewinds = true,
	};

	inode->ops = &ops;
	inode->attribute = &attribute;
	inode->context = inode;
}
