/* The ioctls that all terminals support. */
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/tty/internal.h"

static uint32_t speed_of(const struct tty *tty)
{
	static const uint32_t speeds[2][16] = {
		{ 0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200,
		  38400 },
		{ 0, 57600, 115200, 230400, 460800, 500000, 576000, 921600, 1000000, 1152000,
		  1500000, 2000000, 2500000, 3000000, 3500000, 4000000 },
	};
	uint32_t code = tty->termios.c_cflag & CBAUD;

	return code == CBAUDEX ? tty->other_speed : speeds[code > CBAUDEX][code & ~CBAUDEX];
}

static int set_settings(struct tty *tty, uint32_t cmd, const void __user *from)
{
	bool has_speeds = cmd == TCSETS2 || cmd == TCSETSW2 || cmd == TCSETSF2;
	struct termios2 given = { .c_ospeed = speed_of(tty) };
	int error =
		copy_from_user(&given, from, has_speeds ? sizeof(given) : sizeof(given.settings));
	const struct termios settings = given.settings;

	if (!error && cmd != TCSETS && cmd != TCSETS2)
		error = tty_drain(tty);
	if (error)
		return error;
	if (cmd == TCSETSF || cmd == TCSETSF2)
		tty_discard_input(tty);
	if ((settings.c_lflag ^ tty->termios.c_lflag) & ICANON)
		tty_input_mode_changed(tty);
	/* Without IXON, no key could restart the output. */
	if (tty->termios.c_iflag & ~settings.c_iflag & IXON)
		tty_set_stopped(tty, false);
	tty->termios = settings;
	tty->other_speed = given.c_ospeed;
	tty_listen(tty);
	tty_wake(tty);
	return 0;
}

static int get_settings_with_speeds(const struct tty *tty, void __user *to)
{
	struct termios2 settings = { tty->termios, speed_of(tty), speed_of(tty) };

	return copy_to_user(to, &settings, sizeof(settings));
}

static int type_byte(struct tty *tty, const void __user *from)
{
	uint8_t byte;

	if (copy_from_user(&byte, from, sizeof(byte)))
		return -EFAULT;
	tty_receive(tty, byte);
	tty_wake(tty);
	return 0;
}

static int control_flow(struct tty *tty, uintptr_t action)
{
	if (action > TCION)
		return -EINVAL;
	if (action >= TCIOFF)
		tty_put(tty, tty->termios.c_cc[action == TCIOFF ? VSTOP : VSTART]);
	tty_set_stopped(tty, action >= TCIOFF ? tty->output.stopped : action == TCOOFF);
	return 0;
}

static int discard(struct tty *tty, uintptr_t queues)
{
	if (queues > TCIOFLUSH)
		return -EINVAL;
	if (queues != TCOFLUSH)
		tty_discard_input(tty);
	if (queues != TCIFLUSH)
		tty_discard_output(tty);
	tty_listen(tty);
	tty_wake(tty);
	return 0;
}

void tty_resize(struct tty *tty, struct winsize size)
{
	if (!memcmp(&tty->winsize, &size, sizeof(size)))
		return;
	tty->winsize = size;
	tty_signal_foreground(tty, SIGWINCH);
}

static int set_size(struct tty *tty, const void __user *from)
{
	struct winsize size;

	if (copy_from_user(&size, from, sizeof(size)))
		return -EFAULT;
	tty_resize(tty, size);
	return 0;
}

static int set_foreground(struct tty *tty, const void __user *from)
{
	int group;

	if (copy_from_user(&group, from, sizeof(group)))
		return -EFAULT;
	return tty_set_foreground(tty, group);
}

/* The ioctls that change the terminal, for which a background job gets SIGTTOU. */
static long modifying_ioctl(struct tty *tty, uint32_t cmd, void __user *argument)
{
	int error = tty_check_foreground(tty, SIGTTOU);

	if (error)
		return error;
	switch (cmd) {
	case TCSBRK: /* tcdrain(); no break is sent */
	case TCSBRKP:
		return tty_drain(tty);
	case TCXONC:
		return control_flow(tty, (uintptr_t)argument);
	case TCFLSH:
		return discard(tty, (uintptr_t)argument);
	case TIOCSPGRP:
		return set_foreground(tty, argument);
	default:
		return set_settings(tty, cmd, argument);
	}
}

long tty_ioctl(struct file *file, uint32_t cmd, void __user *argument)
{
	struct tty *tty = file->private;
	bool controlling = current_process()->tty == tty;

	if (tty->hung_up)
		return -EIO;
	switch (cmd) {
	case TCSETS:
	case TCSETSW:
	case TCSETSF:
	case TCSETS2:
	case TCSETSW2:
	case TCSETSF2:
	case TCSBRK:
	case TCSBRKP:
	case TCXONC:
	case TCFLSH:
	case TIOCSPGRP:
		return modifying_ioctl(tty, cmd, argument);
	case TCGETS:
		return copy_to_user(argument, &tty->termios, sizeof(tty->termios));
	case TCGETS2:
		return get_settings_with_speeds(tty, argument);
	case TIOCEXCL: /* exclusive mode never applies to root */
	case TIOCNXCL:
		return 0;
	case TIOCGETD: /* always N_TTY */
		return tty_put_int(argument, 0);
	case TIOCSTI:
		return type_byte(tty, argument);
	case TIOCCONS:
		return tty_redirect_console(file);
	case TIOCGWINSZ:
		return copy_to_user(argument, &tty->winsize, sizeof(tty->winsize));
	case TIOCSWINSZ:
		return set_size(tty, argument);
	case FIONREAD:
		tty_listen(tty);
		return tty_put_int(argument, (int)tty_readable_bytes(tty));
	case TIOCOUTQ:
		return tty_put_int(argument, (int)tty_unsent_bytes(tty));
	case TIOCSCTTY:
		return tty_take_control(tty, (uintptr_t)argument == 1);
	case TIOCNOTTY:
		return tty_give_up_control(tty, current_process());
	case TIOCGPGRP:
		return controlling ? tty_put_int(argument, tty->pgrp) : -ENOTTY;
	case TIOCGSID:
		return controlling ? tty_put_int(argument, tty->session) : -ENOTTY;
	default:
		return tty->ops->ioctl ? tty->ops->ioctl(tty, cmd, argument) : -ENOTTY;
	}
}
