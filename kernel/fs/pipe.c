/*
 * Pipes, and FIFOs, which are pipes with a name. A pipe allocates pages as data is written and
 * frees them as it is read, so an empty one costs almost no memory.
 */
#include "kernel/fs/context.h"
#include "kernel/fs/poll.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/user.h"
#include "kernel/proc/signal.h"
#include "kernel/syscall/syscall.h"

#define PIPE_PAGES 16
/* Once all pipes together hold this fraction of memory, each may hold only one page. */
#define PIPE_MEMORY_DIVISOR 8

struct chunk {
	char *page;
	size_t start, end;
};

/* A pipe is its inode's context, and exists while the inode is open. */
struct pipe {
	unsigned readers, writers;
	unsigned reader_opens, writer_opens; /* how often each end has ever been opened */
	struct poll_source source;

	struct mutex lock; /* guards the chunks, as a copy may sleep */
	struct chunk chunks[PIPE_PAGES];
	unsigned first, count;
};

static size_t pages_in_pipes;

static struct chunk *chunk_at(struct pipe *pipe, unsigned index)
{
	return &pipe->chunks[(pipe->first + index) % PIPE_PAGES];
}

static void drop_first_chunk(struct pipe *pipe)
{
	page_free(chunk_at(pipe, 0)->page);
	pages_in_pipes--;
	pipe->first++;
	pipe->count--;
}

static bool within_quota(void)
{
	return pages_in_pipes * PAGE_BYTES < memory_total_bytes() / PIPE_MEMORY_DIVISOR;
}

static bool is_full(const struct pipe *pipe)
{
	return pipe->count == PIPE_PAGES ||
	       (pipe->count && !(within_quota() && memory_can_spare(PAGE_BYTES)));
}

/* Reads from the first chunk. The caller holds the lock. */
static ssize_t read_chunk(struct pipe *pipe, void __user *to, size_t bytes)
{
	struct chunk *chunk = chunk_at(pipe, 0);

	bytes = MIN(bytes, chunk->end - chunk->start);
	if (copy_to_user(to, chunk->page + chunk->start, bytes))
		return -EFAULT;
	chunk->start += bytes;
	if (chunk->start == chunk->end)
		drop_first_chunk(pipe);
	return (ssize_t)bytes;
}

/*
 * Writes at most a page, completely or not at all. Returns 0 or an errno. The caller holds the
 * lock.
 */
static int write_chunk(struct pipe *pipe, const void __user *from, size_t bytes)
{
	struct chunk *last = chunk_at(pipe, pipe->count - 1);

	if (pipe->count && bytes <= PAGE_BYTES - last->end) {
		if (copy_from_user(last->page + last->end, from, bytes))
			return -EFAULT;
		last->end += bytes;
		return 0;
	}
	if (is_full(pipe))
		return -EAGAIN;

	char *page = within_quota() || memory_can_spare(PAGE_BYTES) ? page_alloc() : NULL;

	if (!page)
		return -ENOMEM;
	if (copy_from_user(page, from, bytes)) {
		page_free(page);
		return -EFAULT;
	}
	*chunk_at(pipe, pipe->count++) = (struct chunk){ page, 0, bytes };
	pages_in_pipes++;
	return 0;
}

static ssize_t pipe_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct pipe *pipe = file->private;
	ssize_t result = 0;
	size_t done = 0;

	while (bytes && !done && !result && (pipe->count || pipe->writers)) {
		if (!pipe->count) {
			result = poll_wait_for(file, NEVER);
			continue;
		}
		mutex_lock(&pipe->lock);
		while (pipe->count && done < bytes && result >= 0) {
			result = read_chunk(pipe, (char __user *)to + done, bytes - done);
			done += MAX(result, 0);
		}
		mutex_unlock(&pipe->lock);
		poll_wake(&pipe->source, POLLOUT);
	}
	return done ? (ssize_t)done : result;
}

static ssize_t pipe_write(struct file *file, const void __user *from, size_t bytes, uint64_t offset)
{
	struct pipe *pipe = file->private;
	size_t done = 0;
	int error = 0;

	while (done < bytes && !error) {
		size_t piece = MIN(bytes - done, PAGE_BYTES);

		if (!pipe->readers) {
			signal_caller(SIGPIPE);
			error = -EPIPE;
			break;
		}
		mutex_lock(&pipe->lock);
		error = write_chunk(pipe, (const char __user *)from + done, piece);
		mutex_unlock(&pipe->lock);
		if (!error) {
			done += piece;
			poll_wake(&pipe->source, POLLIN);
		} else if (error == -EAGAIN) {
			error = pipe->readers ? poll_wait_for(file, NEVER) : 0;
		}
	}
	return done ? (ssize_t)done : error;
}

static unsigned pipe_poll(struct file *file)
{
	const struct pipe *pipe = file->private;
	bool writers_left = pipe->writer_opens != file->seen && !pipe->writers;
	unsigned events = 0;

	if (file_may_read(file))
		events |= (pipe->count ? POLLIN : 0) | (writers_left ? POLLHUP : 0);
	if (file_may_write(file))
		events |= (is_full(pipe) ? 0 : POLLOUT) | (pipe->readers ? 0 : POLLERR);
	return events;
}

static long pipe_ioctl(struct file *file, uint32_t cmd, void __user *argument)
{
	struct pipe *pipe = file->private;
	uint32_t bytes = 0;

	if (cmd != FIONREAD)
		return -ENOTTY;
	for (unsigned i = 0; i < pipe->count; i++)
		bytes += chunk_at(pipe, i)->end - chunk_at(pipe, i)->start;
	return copy_to_user(argument, &bytes, sizeof(bytes));
}

static void pipe_release(struct file *file)
{
	struct pipe *pipe = file->private;

	pipe->readers -= file_may_read(file);
	pipe->writers -= file_may_write(file);
	if (!pipe->readers || !pipe->writers)
		poll_wake(&pipe->source, POLLHUP);
	if (pipe->readers || pipe->writers)
		return;
	while (pipe->count)
		drop_first_chunk(pipe);
	kfree(pipe);
	file->inode->context = NULL;
}

/* This counts opens, because the other end may be opened and closed before this thread runs. */
static int wait_for_other_end(struct file *file)
{
	struct pipe *pipe = file->private;
	const unsigned *opens = file_may_read(file) ? &pipe->writer_opens : &pipe->reader_opens;
	unsigned before = *opens;
	int error = 0;

	if (file->flags & O_NONBLOCK)
		return pipe->readers ? 0 : -ENXIO;
	while (*opens == before && !error)
		error = wait_on(&pipe->source.waiters, NEVER);
	return error;
}

static int pipe_open(struct file *file)
{
	struct inode *inode = file->inode;

	if (!inode->context)
		inode->context = kmalloc(sizeof(struct pipe));

	struct pipe *pipe = file->private = inode->context;

	if (!pipe)
		return -ENOMEM;
	/* A new reader gets no POLLHUP for writers that closed before it opened. */
	file->seen = pipe->writer_opens - pipe->writers;
	pipe->readers += file_may_read(file);
	pipe->reader_opens += file_may_read(file);
	pipe->writers += file_may_write(file);
	pipe->writer_opens += file_may_write(file);
	file->source = &pipe->source;
	poll_wake(&pipe->source, 0);
	if (!inode_parent(inode) || (pipe->readers && pipe->writers))
		return 0;

	int error = wait_for_other_end(file);

	if (error)
		pipe_release(file);
	return error;
}

const struct file_ops fifo_ops = {
	.open = pipe_open,
	.release = pipe_release,
	.read = pipe_read,
	.write = pipe_write,
	.ioctl = pipe_ioctl,
	.poll = pipe_poll,
	.stream = true,
};

static int open_end(struct inode *inode, unsigned flags)
{
	struct file *file;
	int error = file_open_inode(inode, flags, &file);

	return error ? error : fd_install_new(file, flags & O_CLOEXEC);
}

SYSCALL(pipe2, int __user *to, unsigned flags)
{
	if (flags & ~(O_CLOEXEC | O_NONBLOCK))
		return -EINVAL;

	struct inode *inode = inode_create(S_IFIFO | 0600);
	int ends[2];

	if (!inode)
		return -ENFILE;
	ends[0] = open_end(inode, flags | O_RDONLY);
	ends[1] = ends[0] < 0 ? ends[0] : open_end(inode, flags | O_WRONLY);
	inode_put(inode);

	int error = ends[1] < 0 ? ends[1] : copy_to_user(to, ends, sizeof(ends));

	if (error) {
		fd_close(ends[0]);
		fd_close(ends[1]);
	}
	return error;
}

SYSCALL(pipe, int __user *to)
{
	return sys_pipe2(to, 0);
}
