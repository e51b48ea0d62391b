/*
 * A board's serial ports. Each is a pseudo-terminal whose slave has moved to another path, and
 * whose master is the device at the far end of the cable. That device is always ready, and bytes
 * take no time, so the speed, the framing and the RS-485 settings are only stored.
 */
#include "kernel/fs/9p/v9fs.h"
#include "kernel/fs/path.h"
#include "kernel/tty/pty.h"
#include "kernel/tty/serial_abi.h"

#define TIOCMGET 0x5415
#define TIOCMBIS 0x5416
#define TIOCMBIC 0x5417
#define TIOCMSET 0x5418
#define TIOCGSERIAL 0x541e
#define TIOCSSERIAL 0x541f
#define TIOCSBRK 0x5427
#define TIOCCBRK 0x5428
#define TIOCGRS485 0x542e
#define TIOCSRS485 0x542f
#define TIOCSERGETLSR 0x5459

#define TIOCM_DTR 0x2
#define TIOCM_RTS 0x4
#define TIOCM_CTS 0x20
#define TIOCM_CAR 0x40
#define TIOCM_DSR 0x100
#define MODEM_OUTPUTS (TIOCM_DTR | TIOCM_RTS)
#define MODEM_INPUTS (TIOCM_CTS | TIOCM_CAR | TIOCM_DSR)
#define TIOCSER_TEMT 1 /* the transmitter is empty */

#define SERIAL_INFO_TYPE 0
#define SERIAL_INFO_BAUD_BASE 7
#define PORT_16550A 4
#define BAUD_BASE 1500000

#define TTYS0_MINOR 64
#define FIRST_MINOR 128

static int set_modem_outputs(struct pty *pty, uint32_t cmd, const void __user *from)
{
	uint32_t bits;

	if (copy_from_user(&bits, from, sizeof(bits)))
		return -EFAULT;
	if (cmd == TIOCMSET)
		pty->modem_outputs = 0;
	if (cmd == TIOCMBIC)
		pty->modem_outputs &= ~bits;
	else
		pty->modem_outputs |= bits & MODEM_OUTPUTS;
	return 0;
}

long serial_ioctl(struct tty *tty, uint32_t cmd, void __user *argument)
{
	struct pty *pty = pty_of(tty);

	if (!pty->is_serial)
		return -ENOTTY;
	switch (cmd) {
	case TIOCMGET:
		return tty_put_int(argument, (int)(pty->modem_outputs | MODEM_INPUTS));
	case TIOCMBIS:
	case TIOCMBIC:
	case TIOCMSET:
		return set_modem_outputs(pty, cmd, argument);
	case TIOCGSERIAL:
		return copy_to_user(argument, pty->serial_info, sizeof(pty->serial_info));
	case TIOCSSERIAL:
		return copy_from_user(pty->serial_info, argument, sizeof(pty->serial_info));
	case TIOCGRS485:
		return copy_to_user(argument, pty->rs485, sizeof(pty->rs485));
	case TIOCSRS485:
		return copy_from_user(pty->rs485, argument, sizeof(pty->rs485));
	case TIOCSBRK:
	case TIOCCBRK:
		return 0;
	case TIOCSERGETLSR:
		return tty_put_int(argument, TIOCSER_TEMT);
	default:
		return -ENOTTY;
	}
}

/* As on Linux, the settings last and unread input does not. The next open raises DTR and RTS. */
void serial_closed(struct pty *pty)
{
	tty_discard_input(&pty->tty);
	pty->modem_outputs = MODEM_OUTPUTS;
}

/* Many boards have a device on ttyS0. The console keeps working, as /dev/console. */
static bool may_replace(const struct inode *inode)
{
	return current_process()->pid == INIT_PID && inode_is(inode, S_IFCHR) &&
	       inode->major == TTY_MAJOR && inode->minor == TTYS0_MINOR;
}

static int move_slave(struct pty *pty, const char __user *pathname)
{
	struct path path;
	int error = path_from_user(AT_FDCWD, pathname, WALK_NAME | WALK_MAY_LACK, &path);

	if (!error && !(path.dentry && may_replace(path.inode)))
		error = path_check_creation(&path);
	if (error)
		return error;
	if (share_of(path.dir) || path.dir->sealed)
		return -EACCES;

	struct dentry *old = list_first(&pty->inode->aliases, struct dentry, in_inode);

	error = dentry_add(path.dir, path.name, pty->inode);
	if (error)
		return error;
	if (path.dentry)
		dentry_remove(path.dentry);
	dentry_remove(old);
	return 0;
}

static int make_serial(struct pty *pty, const char __user *pathname)
{
	int error = move_slave(pty, pathname);

	if (error)
		return error;
	pty->is_serial = true;
	pty->locked = pty->slave_was_open = false;
	pty->inode->mode = S_IFCHR | 0666;
	pty->inode->major = TTY_MAJOR;
	pty->inode->minor = (uint16_t)(FIRST_MINOR + pty->number);
	pty->tty.termios.c_cflag = B9600 | CS8 | CREAD | HUPCL | CLOCAL;
	pty->modem_outputs = MODEM_OUTPUTS;
	pty->serial_info[SERIAL_INFO_TYPE] = PORT_16550A;
	pty->serial_info[SERIAL_INFO_BAUD_BASE] = BAUD_BASE;
	return 0;
}

long serial_master_ioctl(struct pty *pty, uint32_t cmd, void __user *argument)
{
	const struct tty *tty = &pty->tty;
	const struct serial_status status = { tty->open_count > 0, tty->attended,
					      (uint32_t)(tty->input.end - tty->input.read) };

	if (cmd == PTY_MAKE_SERIAL)
		return make_serial(pty, argument);
	return copy_to_user(argument, &status, sizeof(status));
}
