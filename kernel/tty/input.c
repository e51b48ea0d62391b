/* What becomes of a byte that arrives: signals, flow control, line editing and echo. */
#include "kernel/tty/internal.h"

static bool is_special(const struct tty *tty, uint8_t byte, unsigned which)
{
	return byte && byte == tty->termios.c_cc[which];
}

static bool is_control(uint8_t byte)
{
	return (byte < ' ' && byte != '\t' && byte != '\n') || byte == TTY_DELETE;
}

static size_t room(const struct tty *tty)
{
	return TTY_INPUT_SIZE - (tty->input.end - tty->input.read);
}

static void echo(struct tty *tty, uint8_t byte)
{
	if (!tty_local(tty, ECHO))
		return;
	if (is_control(byte) && tty_local(tty, ECHOCTL)) {
		tty_put(tty, '^');
		byte ^= '@';
	}
	tty_put(tty, byte);
}

/* The column in which the echo of the line being edited ends. */
static unsigned echo_column(struct tty *tty)
{
	unsigned column = tty->input.line_column;

	for (size_t i = tty->input.ready; i < tty->input.end; i++) {
		uint8_t byte = *tty_item(tty, i);

		if (byte == '\t')
			column = ROUND_UP(column + 1, TTY_TAB_COLUMNS);
		else if (is_control(byte))
			column += tty_local(tty, ECHOCTL) ? 2 : 0;
		else if (!tty_continues(tty, byte))
			column++;
	}
	return column;
}

/* Cuts the line being edited off at `end`. `key` asked for it. */
static void erase_to(struct tty *tty, size_t end, uint8_t key)
{
	unsigned columns = echo_column(tty);

	tty->input.end = end;
	if (!tty_local(tty, ECHO) || !tty_local(tty, ECHOE)) {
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

	while (start > tty->input.ready && tty_continues(tty, *tty_item(tty, --start)))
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

static void store(struct tty *tty, uint16_t item)
{
	bool completes = (item & TTY_ENDS_LINE) || !tty_local(tty, ICANON);

	/*
	 * The last place is kept for the end of the line, or an overlong one could never be read.
	 */
	if (room(tty) < (completes ? 1 : 2))
		return;
	if (tty->input.end == tty->input.ready)
		tty->input.line_column = tty->output.column;
	*tty_item(tty, tty->input.end++) = item;
	if (completes)
		tty->input.ready = tty->input.end;
	if (item == ('\n' | TTY_ENDS_LINE) && tty_local(tty, ECHONL))
		tty_put(tty, '\n');
	else if (!(item & TTY_NO_BYTE))
		echo(tty, item);
}

static void edit_line(struct tty *tty, uint8_t byte)
{
	bool extended = tty_local(tty, IEXTEN);

	if (is_special(tty, byte, VERASE))
		erase_to(tty, last_character(tty), byte);
	else if (is_special(tty, byte, VKILL))
		erase_to(tty, tty->input.ready, byte);
	else if (extended && is_special(tty, byte, VWERASE))
		erase_to(tty, last_word(tty), byte);
	else if (extended && is_special(tty, byte, VREPRINT))
		reprint(tty, byte);
	else if (extended && is_special(tty, byte, VLNEXT))
		tty->input.quote_next = true;
	else if (is_special(tty, byte, VEOF))
		store(tty, TTY_ENDS_LINE | TTY_NO_BYTE);
	else if (byte == '\n' || is_special(tty, byte, VEOL) || is_special(tty, byte, VEOL2))
		store(tty, byte | TTY_ENDS_LINE);
	else
		store(tty, byte);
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

	for (size_t i = 0; tty_local(tty, ISIG) && i < ARRAY_SIZE(keys); i++) {
		if (!is_special(tty, byte, keys[i].character))
			continue;
		if (!tty_local(tty, NOFLSH)) {
			tty_discard_input(tty);
			tty_discard_output(tty);
		}
		tty->output.stopped = false;
		echo(tty, byte);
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
	if (tty_local(tty, ICANON))
		edit_line(tty, byte);
	else
		store(tty, byte);
}

void tty_receive(struct tty *tty, uint8_t byte)
{
	bool quoted = tty->input.quote_next;

	tty->input.quote_next = false;
	if (tty->termios.c_iflag & ISTRIP)
		byte &= 0x7f;
	if (quoted)
		store(tty, byte);
	else
		interpret(tty, byte);
	if (tty_has_output(tty))
		tty->ops->transmit(tty);
}

/* With nothing to read, no room will come: go on, so that the line can be ended or erased. */
bool tty_has_input_room(const struct tty *tty)
{
	return room(tty) >= 2 || tty->input.ready == tty->input.read;
}

bool tty_wants_input(const struct tty *tty)
{
	return tty->listening && tty_has_input_room(tty);
}

void tty_discard_input(struct tty *tty)
{
	tty->input.read = tty->input.ready = tty->input.end;
	tty->input.quote_next = false;
}

/* ICANON was turned on or off. Whatever has been typed stays, and can be read at once. */
void tty_input_mode_changed(struct tty *tty)
{
	tty->input.ready = tty->input.end;
	tty->input.quote_next = false;
}
