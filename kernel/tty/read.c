/* Reading from a terminal: by lines in canonical mode, and otherwise by VMIN and VTIME. */
#include "kernel/mm/user.h"
#include "kernel/time/time.h"
#include "kernel/tty/internal.h"

#define CHUNK_BYTES 256
#define VTIME_UNIT_NS (100 * NS_PER_MS)

/* Unthrottles the device, so that it delivers any input that it has held back. */
void tty_listen(struct tty *tty)
{
	tty->listening = true;
	if (tty->ops->resume_input)
		tty->ops->resume_input(tty);
}

void tty_note_poll(struct tty *tty)
{
	tty->attended = true;
	if (tty->input.read == tty->input.ready)
		input_demand_note(&tty->input.demand, tty->input.consumed);
	if (!tty->listening)
		tty_listen(tty);
}

size_t tty_readable_bytes(struct tty *tty)
{
	size_t count = 0;

	for (size_t i = tty->input.read; i < tty->input.ready; i++)
		count += !(*tty_item(tty, i) & TTY_NO_BYTE);
	return count;
}

bool tty_can_read(const struct tty *tty)
{
	const uint8_t *characters = tty->termios.c_cc;
	size_t min_bytes =
		tty_lflag(tty, ICANON) || characters[VTIME] ? 1 : MAX(characters[VMIN], 1);

	return tty->input.ready - tty->input.read >= min_bytes;
}

/* Copies ready bytes to the program, stopping at the end of a line. Returns how many. */
static ssize_t take(struct tty *tty, char __user *to, size_t limit, bool *line_ended)
{
	char chunk[CHUNK_BYTES];
	size_t position = tty->input.read;
	size_t count = 0;

	while (position < tty->input.ready && !*line_ended) {
		uint16_t item = *tty_item(tty, position);

		if (!(item & TTY_NO_BYTE)) {
			if (count == MIN(limit, sizeof(chunk)))
				break;
			chunk[count++] = (char)item;
		}
		position++;
		*line_ended = (item & TTY_ENDS_LINE) && tty_lflag(tty, ICANON);
	}
	if (copy_to_user(to, chunk, count))
		return -EFAULT;
	/* The copy may have slept, and meanwhile the input may have been flushed or read. */
	tty->input.read = MAX(tty->input.read, position);
	tty->input.consumed = MAX(tty->input.consumed, position);
	return (ssize_t)count;
}

/* Returns how long a read that already has `count` bytes waits for more: a deadline, or 0. */
static uint64_t read_deadline(const struct tty *tty, size_t count)
{
	size_t min_bytes = tty->termios.c_cc[VMIN];
	uint64_t timeout_ns = tty->termios.c_cc[VTIME] * VTIME_UNIT_NS;

	if (tty_lflag(tty, ICANON))
		return count ? 0 : NEVER;
	if (count >= MAX(min_bytes, 1) || (!min_bytes && !timeout_ns))
		return 0;
	/* If VMIN is set, VTIME applies only between bytes. */
	if (!timeout_ns || (min_bytes && !count))
		return NEVER;
	return time_now_ns() + timeout_ns;
}

static int wait_for_input(struct file *file, uint64_t deadline_ns)
{
	struct tty *tty = file->private;
	int error = (file->flags & O_NONBLOCK) ? -EAGAIN : 0;

	while (!error && !tty->hung_up && tty->input.read == tty->input.ready)
		error = wait_on(&tty->source.waiters, deadline_ns);
	return error ? error : tty_check_foreground(tty, SIGTTIN);
}

ssize_t tty_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct tty *tty = file->private;
	ssize_t result = tty_check_foreground(tty, SIGTTIN);
	bool line_ended = false;
	size_t count = 0;

	tty_note_poll(tty);
	while (result >= 0 && count < bytes && !line_ended && !tty->hung_up) {
		if (tty->input.read == tty->input.ready) {
			uint64_t deadline_ns = read_deadline(tty, count);

			if (!deadline_ns)
				break;
			result = wait_for_input(file, deadline_ns);
			continue;
		}
		result = take(tty, (char __user *)to + count, bytes - count, &line_ended);
		count += MAX(result, 0);
		tty_listen(tty);
	}
	return count || result == -ETIMEDOUT ? (ssize_t)count : result;
}
