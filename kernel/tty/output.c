/* The line discipline's output side: newline translation, and the queue that the driver drains. */
#include "kernel/arch/clock.h"
#include "kernel/mm/user.h"
#include "kernel/tty/internal.h"

#define CHUNK_BYTES 256
#define LONGEST_TRANSLATION 2 /* a newline becomes CR LF */
#define BUSY_POLL_NS NS_PER_MS

static size_t output_space(const struct tty *tty)
{
	return TTY_OUTPUT_SIZE - (tty->output.end - tty->output.sent);
}

bool tty_can_write(const struct tty *tty)
{
	return output_space(tty) >= (size_t)CHUNK_BYTES * LONGEST_TRANSLATION;
}

bool tty_has_output(const struct tty *tty)
{
	return tty->output.sent != tty->output.end && !tty->output.stopped;
}

size_t tty_unsent_bytes(const struct tty *tty)
{
	return tty->ops->never_drains ? 0 : tty->output.end - tty->output.sent;
}

void tty_discard_output(struct tty *tty)
{
	tty->output.sent += tty_unsent_bytes(tty);
}

size_t tty_take_output(struct tty *tty, char *to, size_t limit)
{
	size_t count = tty->output.stopped ? 0 : MIN(limit, tty->output.end - tty->output.sent);

	for (size_t i = 0; i < count; i++)
		to[i] = tty->output.bytes[tty->output.sent++ % TTY_OUTPUT_SIZE];
	return count;
}

/* This also tracks the column, which is needed to erase a tab. */
static void queue(struct tty *tty, uint8_t byte)
{
	unsigned *column = &tty->output.column;

	tty->output.bytes[tty->output.end++ % TTY_OUTPUT_SIZE] = (char)byte;
	if (byte >= ' ')
		*column += byte != TTY_DELETE && !tty_is_utf8_continuation(tty, byte);
	else if (byte == '\r')
		*column = 0;
	else if (byte == '\t')
		*column = ROUND_UP(*column + 1, TTY_TAB_COLUMNS);
	else if (byte == '\b' && *column)
		--*column;
}

/* Writers wait for space before this. Echo cannot wait, so it is lost if the queue stays full. */
void tty_put(struct tty *tty, uint8_t byte)
{
	uint32_t flags = (tty->termios.c_oflag & OPOST) ? tty->termios.c_oflag : 0;

	if (output_space(tty) < LONGEST_TRANSLATION) {
		tty->ops->transmit(tty);
		if (output_space(tty) < LONGEST_TRANSLATION)
			return;
	}
	if (byte == '\n' && (flags & ONLCR))
		queue(tty, '\r');
	queue(tty, byte == '\r' && (flags & OCRNL) ? '\n' : byte);
}

void tty_set_stopped(struct tty *tty, bool stopped)
{
	tty->output.stopped = stopped;
	tty->ops->transmit(tty);
	tty_wake(tty);
}

/*
 * Waiting for a running serial line counts as waiting for a device. The deadline is in real time.
 */
static int wait_for_output(struct tty *tty, uint64_t deadline_ns)
{
	if (deadline_ns != NEVER || (tty->ops->busy && !tty->output.stopped))
		return wait_for_device(&tty->source.waiters, deadline_ns);
	return wait_on(&tty->source.waiters, NEVER);
}

/* Waits until all output has left the device. */
int tty_drain(struct tty *tty)
{
	int error = 0;

	while (error != -ERESTARTSYS) {
		bool queued = tty_unsent_bytes(tty);

		if (!queued && !(tty->ops->busy && tty->ops->busy(tty)))
			return 0;
		/* No interrupt signals that the last byte has been sent, so poll for that. */
		error = wait_for_output(tty, queued ? NEVER : clock_now_ns() + BUSY_POLL_NS);
	}
	return error;
}

static int write_chunk(struct file *file, const char __user *from, size_t bytes)
{
	struct tty *tty = file->private;
	uint8_t chunk[CHUNK_BYTES];
	int error = copy_from_user(chunk, from, bytes);

	while (!error && !tty->hung_up && !tty_can_write(tty))
		error = file->flags & O_NONBLOCK ? -EAGAIN : wait_for_output(tty, NEVER);
	if (error || tty->hung_up)
		return error ? error : -EIO;
	for (size_t i = 0; i < bytes; i++)
		tty_put(tty, chunk[i]);
	tty->ops->transmit(tty);
	return 0;
}

static ssize_t write_all(struct file *file, const void __user *from, size_t bytes)
{
	struct tty *tty = file->private;
	int error = tty_lflag(tty, TOSTOP) ? tty_check_foreground(tty, SIGTTOU) : 0;
	size_t count = 0;

	while (!error && count < bytes) {
		size_t length = MIN(bytes - count, CHUNK_BYTES);

		error = write_chunk(file, (const char __user *)from + count, length);
		if (error)
			break;
		count += length;
		cond_resched();
		if (signal_pending())
			error = -ERESTARTSYS;
	}
	/* Drain the output, so that it is not lost if the machine powers off next. */
	if (!error && !(file->flags & O_NONBLOCK))
		tty_drain(tty);
	return count ? (ssize_t)count : error;
}

ssize_t tty_write(struct file *file, const void __user *from, size_t bytes, uint64_t offset)
{
	struct file *target = tty_get_write_target(file);
	ssize_t result = write_all(target, from, bytes);

	file_put(target);
	return result;
}
