/* Terminal registration, and the device nodes: one per terminal, plus /dev/console and /dev/tty. */
#include "kernel/fs/inode.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/tty/internal.h"

#define CONSOLE_MINOR 1
#define CONTROL(letter) ((letter)&0x1f)

static const struct termios initial_settings = {
	.c_iflag = ICRNL | IXON | IUTF8,
	.c_oflag = OPOST | ONLCR,
	.c_cflag = B115200 | CS8 | CREAD | CLOCAL,
	.c_lflag = ISIG | ICANON | ECHO | ECHOE | ECHOK | ECHOCTL | ECHOKE | IEXTEN,
	.c_cc = {
		[VINTR] = CONTROL('C'),
		[VQUIT] = CONTROL('\\'),
		[VERASE] = TTY_DELETE,
		[VKILL] = CONTROL('U'),
		[VEOF] = CONTROL('D'),
		[VMIN] = 1,
		[VSTART] = CONTROL('Q'),
		[VSTOP] = CONTROL('S'),
		[VSUSP] = CONTROL('Z'),
		[VREPRINT] = CONTROL('R'),
		[VWERASE] = CONTROL('W'),
		[VLNEXT] = CONTROL('V'),
	},
};

static struct list terminals = LIST_INIT(terminals);
static struct file *redirection; /* the file that gets the console's output after TIOCCONS */

/* `name` may be followed by a comma and options, as in console=ttyS0,115200. */
static struct tty *find(const char *name)
{
	list_for_each(tty, &terminals, struct tty, link) {
		size_t length = tty->name ? strlen(tty->name) : 0;

		if (length && !strncmp(name, tty->name, length) &&
		    (!name[length] || name[length] == ','))
			return tty;
	}
	return NULL;
}

static int attach(struct file *file, struct tty *tty)
{
	if (!tty)
		return -ENXIO;
	file->private = tty;
	file->source = &tty->source;
	tty->open_count++;
	return 0;
}

int tty_open(struct file *file)
{
	/* A session leader without a controlling terminal acquires this one, if it is free. */
	if (!(file->flags & O_NOCTTY) && (file->flags & O_ACCMODE) != O_WRONLY)
		tty_take_control(file->context, false);
	return attach(file, file->context);
}

static int open_console(struct file *file)
{
	const char *choices[] = { cmdline_value("console"), "ttyS0", "tty0" };
	struct tty *tty = NULL;

	for (size_t i = 0; !tty && i < ARRAY_SIZE(choices); i++)
		tty = choices[i] ? find(choices[i]) : NULL;
	return attach(file, tty);
}

static int open_controlling(struct file *file)
{
	return attach(file, current_process()->tty);
}

void tty_release(struct file *file)
{
	struct tty *tty = file->private;

	if (--tty->open_count)
		return;
	tty->listening = tty->attended = false;
	if (tty->ops->closed)
		tty->ops->closed(tty);
}

unsigned tty_poll(struct file *file)
{
	struct tty *tty = file->private;

	if (tty->hung_up)
		return POLLIN | POLLOUT | POLLERR | POLLHUP;
	tty_note_poll(tty);
	return (tty_can_read(tty) ? POLLIN : 0) | (tty_can_write(tty) ? POLLOUT : 0);
}

/* As on Linux, /dev/tty0 counts as the console too. */
static bool is_console(const struct file *file)
{
	const struct inode *inode = file->inode;

	return inode->minor == (inode->major == TTY_MAJOR ? 0 : CONSOLE_MINOR) &&
	       (inode->major == TTY_MAJOR || inode->major == TTYAUX_MAJOR);
}

static void end_redirection(void)
{
	struct file *old = redirection;

	redirection = NULL;
	if (old)
		file_put(old);
}

int tty_redirect_console(struct file *file)
{
	if (is_console(file))
		end_redirection();
	else if (redirection)
		return -EBUSY;
	else
		redirection = file_get(file);
	return 0;
}

struct file *tty_get_write_target(struct file *file)
{
	return file_get(redirection && is_console(file) ? redirection : file);
}

void tty_hang_up(struct tty *tty)
{
	tty->hung_up = true;
	tty_discard_input(tty);
	tty_end_session(tty);
	poll_wake(&tty->source, POLLHUP);
	if (!tty->open_count)
		tty->ops->closed(tty);
	else if (redirection && redirection->private == tty)
		end_redirection();
}

static const struct file_ops terminal_ops = TTY_FILE_OPS(tty_open);
static const struct file_ops console_ops = TTY_FILE_OPS(open_console);
static const struct file_ops controlling_ops = TTY_FILE_OPS(open_controlling);

int tty_add_node(struct tty *tty, const char *name, unsigned minor)
{
	return dev_register(name, TTY_MAJOR, minor, &terminal_ops, tty);
}

void tty_set_up(struct tty *tty, const struct tty_ops *ops)
{
	tty->ops = ops;
	tty->termios = initial_settings;
	list_append(&terminals, &tty->link);
}

int tty_register(struct tty *tty, const struct tty_ops *ops, const char *name, unsigned minor)
{
	int error = tty_add_node(tty, name, minor);

	if (error)
		return error;
	tty->name = name;
	tty_set_up(tty, ops);
	return 0;
}

void tty_wake(struct tty *tty)
{
	poll_wake(&tty->source, POLLIN | POLLOUT);
}

void tty_process_ended(struct process *process, bool killed)
{
	list_for_each(tty, &terminals, struct tty, link) {
		tty_give_up_control(tty, process);
		if (tty->ops->process_ended)
			tty->ops->process_ended(tty, process, killed);
	}
}

static void tty_init(void)
{
	if (dev_register("tty", TTYAUX_MAJOR, 0, &controlling_ops, NULL) ||
	    dev_register("console", TTYAUX_MAJOR, CONSOLE_MINOR, &console_ops, NULL))
		panic("no memory for /dev/console");
}
INITCALL(INIT_SUBSYSTEM, tty_init);
