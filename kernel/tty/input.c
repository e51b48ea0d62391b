/* The line discipline's input side: signals, flow control, line editing and echo. */
#include "kernel/tty/internal.h"

static bool is_special(const struct tty *tty, uint8_t byte, unsigned which)
{
	return byte && byte == tty->termios.c_cc[which];
}

static bool is_control(uint8_t byte)
{
	return (byte < ' ' && byte != '\t' && byte != '\n') || byte == TTY_DELETE;
}

static size_t input_space(const struct tty *tty)
{
	return TTY_INPUT_SIZE - (tty->input.end - tty->input.read);
}

static void echo(struct tty *tty, uint8_t byte)
{
	if (!tty_lflag(tty, ECHO))
		return;
	if (is_control(byte) && tty_lflag(tty, ECHOCTL)) {
		tty_put(tty, '^');
		byte ^= '@';
	}
	tty_put(tty, byte);
}

/* Returns the column at which the echo of the current line ends. */
static unsigned echo_column(struct tty *tty)
{
	unsigned column = tty->input.line_column;

	for (size_t i = tty->input.ready; i < tty->input.end; i++) {
		uint8_t byte = *tty_item(tty, i);

		if (byte == '\t')
			column = ROUND_UP(column + 1, TTY_TAB_COLUMNS);
		else if (is_control(byte))
			column += tty_lflag(tty, ECHOCTL) ? 2 : 0;
		else if (!tty_is_utf8_continuation(tty, byte))
			column++;
	}
	return column;
}

/* Truncates the current line at `end`. `key` is the erase character that was typed. */
static void erase_to(struct tty *tty, size_t end, uint8_t key)
{
	unsigned columns = echo_column(tty);

	tty->input.end = end;
	if (!tty_lflag(tty, ECHO) || !tty_lflag(tty, ECHOE)) {
		echo(tty, key);
		return;
	}
	for (columns -= echo_column(tty); columns; columns--) {
		tty_put(tty, '\b');
		tty_put(tty, ' ');
		tty_put(tty, '\b');
	}
}

static size_t last_character(struct tty *tty)
{
	size_t start = tty->input.end;

	while (start > tty->input.ready && tty_is_utf8_continuation(tty, *tty_item(tty, --start)))
		continue;
	return start;
}

static size_t last_word(struct tty *tty)
{
	size_t start = tty->input.end;

	while (start > tty->input.ready && *tty_item(tty, start - 1) <= ' ')
		start--;
	while (start > tty->input.ready && *tty_item(tty, start - 1) > ' ')
		start--;
	return start;
}

static void reprint(struct tty *tty, uint8_t key)
{
	echo(tty, key);
	echo(tty, '\n');
	tty->input.line_column = tty->output.column;
	for (size_t i = tty->input.ready; i < tty->input.end; i++)
		echo(tty, *tty_item(tty, i));
}

static void queue_input(struct tty *tty, uint16_t item)
{
	bool completes = (item & TTY_ENDS_LINE) || !tty_lflag(tty, ICANON);

	/* The last slot is reserved for the newline, or else a full line could never be read. */
	if (input_space(tty) < (completes ? 1 : 2))
		return;
	if (tty->input.end == tty->input.ready)
		tty->input.line_column = tty->output.column;
	*tty_item(tty, tty->input.end++) = item;
	if (completes)
		tty->input.ready = tty->input.end;
	if (item == ('\n' | TTY_ENDS_LINE) && tty_lflag(tty, ECHONL))
		tty_put(tty, '\n');
	else if (!(item & TTY_NO_BYTE))
		echo(tty, item);
}

static void edit_line(struct tty *tty, uint8_t byte)
{
	bool extended = tty_lflag(tty, IEXTEN);

	if (is_special(tty, byte, VERASE))
		erase_to(tty, last_character(tty), byte);
	else if (is_special(tty, byte, VKILL))
		erase_to(tty, tty->input.ready, byte);
	else if (extended && is_special(tty, byte, VWERASE))
		erase_to(tty, last_word(tty), byte);
	else if (extended && is_special(tty, byte, VREPRINT))
		reprint(tty, byte);
	else if (extended && is_special(tty, byte, VLNEXT))
		tty->input.literal_next = true;
	else if (is_special(tty, byte, VEOF))
		queue_input(tty, TTY_ENDS_LINE | TTY_NO_BYTE);
	else if (byte == '\n' || is_special(tty, byte, VEOL) || is_special(tty, byte, VEOL2))
		queue_input(tty, byte | TTY_ENDS_LINE);
	else
		queue_input(tty, byte);
}

static bool controls_flow(struct tty *tty, uint8_t byte)
{
	bool stop = is_special(tty, byte, VSTOP);
	bool start = is_special(tty, byte, VSTART);

	if (!(tty->termios.c_iflag & IXON))
		return false;
	if (stop || start || (tty->termios.c_iflag & IXANY))
		tty->output.stopped = stop;
	return stop || start;
}

static bool raises_signal(struct tty *tty, uint8_t byte)
{
	static const struct {
		uint8_t character, signal;
	} keys[] = { { VINTR, SIGINT }, { VQUIT, SIGQUIT }, { VSUSP, SIGTSTP } };

	for (size_t i = 0; tty_lflag(tty, ISIG) && i < ARRAY_SIZE(keys); i++) {
		if (!is_special(tty, byte, keys[i].character))
			continue;
		if (!tty_lflag(tty, NOFLSH)) {
			tty_discard_input(tty);
			tty_discard_output(tty);
		}
		tty->output.stopped = false;
		echo(tty, byte);
		tty->signals++;
		tty_signal_foreground(tty, keys[i].signal);
		return true;
	}
	return false;
}

static void interpret(struct tty *tty, uint8_t byte)
{
	uint32_t flags = tty->termios.c_iflag;

	if (controls_flow(tty, byte) || raises_signal(tty, byte))
		return;
	if (byte == '\r' && (flags & IGNCR))
		return;
	if (byte == '\r' && (flags & ICRNL))
		byte = '\n';
	else if (byte == '\n' && (flags & INLCR))
		byte = '\r';
	if (tty_lflag(tty, ICANON))
		edit_line(tty, byte);
	else
		queue_input(tty, byte);
}

void tty_receive(struct tty *tty, uint8_t byte)
{
	bool literal = tty->input.literal_next;

	tty->input.literal_next = false;
	if (tty->termios.c_iflag & ISTRIP)
		byte &= 0x7f;
	if (literal)
		queue_input(tty, byte);
	else
		interpret(tty, byte);
	if (tty_has_output(tty))
		tty->ops->transmit(tty);
}

/* If nothing is ready to read, no space will be freed, so accept input to end or erase the line. */
bool tty_has_input_space(const struct tty *tty)
{
	return input_space(tty) >= 2 || tty->input.ready == tty->input.read;
}

bool tty_wants_input(const struct tty *tty)
{
	return tty->listening && tty_has_input_space(tty);
}

void tty_discard_input(struct tty *tty)
{
	tty->input.read = tty->input.ready = tty->input.end;
	tty->input.literal_next = false;
}

/* Called when ICANON changes. Everything typed so far is kept, and becomes readable at once. */
void tty_input_mode_changed(struct tty *tty)
{
	tty->input.ready = tty->input.end;
	tty->input.literal_next = false;
}
