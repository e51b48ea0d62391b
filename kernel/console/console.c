/* Connects the terminal emulator to /dev/tty1, the keyboard and the kernel's log. */
#include "kernel/console/console.h"

#include "kernel/input/evdev.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"

/* The terminal's size while there is no display. */
#define DEFAULT_COLUMNS 80
#define DEFAULT_ROWS 25
#define CHUNK_BYTES 128
#define PANIC_END "panic: end\n"
#define NO_KEYBOARD "No keyboard was found. Gauley drives PS/2 and virtio keyboards, but not USB.\n"
#define ERASE_BELOW "\r\n\033[J"

static struct console console = { .keyboard = { .mode = K_UNICODE, .locks = LOCK_NUM } };

static void send_input(const char *bytes, size_t count)
{
	if (!count || !console.tty.open_count)
		return;
	for (size_t i = 0; i < count; i++)
		tty_receive(&console.tty, bytes[i]);
	tty_wake(&console.tty);
}

static void transmit(struct tty *tty)
{
	/* Echoing a reply calls this function again. The loop below then picks up the echo. */
	static bool running;
	struct terminal *terminal = &console.terminal;
	char bytes[CHUNK_BYTES];

	if (running)
		return;
	running = true;
	while (tty_has_output(tty)) {
		terminal_write(terminal, bytes, tty_take_output(tty, bytes, sizeof(bytes)));
		send_input(terminal->reply, terminal->reply_bytes);
		terminal->reply_bytes = 0;
		view_on_output();
	}
	running = false;
}

static const struct tty_ops console_ops = {
	.transmit = transmit,
	.ioctl = console_ioctl,
	.process_ended = console_process_ended,
};

static void handle_key(unsigned event, unsigned code, int value)
{
	char bytes[KEYBOARD_MAX_BYTES];
	size_t count = keyboard_translate(&console.keyboard, &console.terminal.modes, event, code,
					  value, bytes);

	if (count && value != KEY_RELEASED)
		view_on_key();
	send_input(bytes, count);
}

static void write_log(const char *text, size_t bytes)
{
	static bool cleared_for_panic;
	struct terminal *terminal = &console.terminal;

	/* An unfinished escape sequence, scrolling region or colour must not hide a panic. */
	if (panicking && !cleared_for_panic) {
		cleared_for_panic = true;
		terminal_soft_reset(terminal);
		terminal_write(terminal, ERASE_BELOW, strlen(ERASE_BELOW));
	}
	for (size_t i = 0; i < bytes; i++) {
		if (text[i] == '\n')
			terminal_write(terminal, "\r", 1);
		terminal_write(terminal, &text[i], 1);
	}
	terminal->reply_bytes = 0;
	/* A panic is drawn last, so that the serial port has it all even if drawing fails. */
	if (panicking && bytes == strlen(PANIC_END) && !memcmp(text, PANIC_END, bytes))
		view_show_panic();
	else
		view_on_output();
}

static bool has_keyboard(void)
{
	list_for_each(device, &input_devices, struct input_device, link)
		if (input_is_keyboard(device))
			return true;
	return false;
}

static void console_init(void)
{
	static struct log_console log = { .write = write_log };

	if (terminal_init(&console.terminal, DEFAULT_COLUMNS, DEFAULT_ROWS) ||
	    tty_register(&console.tty, &console_ops, "tty0", 0) ||
	    tty_add_node(&console.tty, "tty1", 1))
		panic("no memory for /dev/tty0");
	console.tty.winsize = (struct winsize){ .ws_row = DEFAULT_ROWS, .ws_col = DEFAULT_COLUMNS };
	input_listen(handle_key);
	input_watch_terminal(&console.tty);
	if (cmdline_has("console", "tty0") || cmdline_has("console", "tty1")) {
		view_start(&console);
		log_add_console(&log);
		if (!has_keyboard())
			write_log(NO_KEYBOARD, strlen(NO_KEYBOARD));
	}
}
INITCALL(INIT_LATE, console_init);
