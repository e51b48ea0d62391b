/*
 * Pseudo-terminals. Each open of /dev/ptmx creates a terminal, /dev/pts/N, and returns its master.
 * What the master writes is the terminal's input, and what it reads is the terminal's output.
 */
#include "kernel/tty/pty.h"
#include "kernel/fs/context.h"
#include "kernel/fs/publish.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/user.h"
#include "kernel/tty/serial_abi.h"

#define PTY_LIMIT 64
#define PTMX_MINOR 2
#define SLAVE_MAJOR 136
#define CHUNK_BYTES 256

static struct pty *ptys[PTY_LIMIT];
static struct inode *dir;

static void transmit(struct tty *tty)
{
	if (tty_has_output(tty))
		poll_wake(&pty_of(tty)->master, POLLIN);
}

static bool master_can_write(struct pty *pty)
{
	pty->master_waiting |= !tty_has_input_space(&pty->tty);
	return tty_has_input_space(&pty->tty);
}

static void resume_input(struct tty *tty)
{
	struct pty *pty = pty_of(tty);

	if (pty->master_waiting && tty_has_input_space(tty)) {
		pty->master_waiting = false;
		poll_wake(&pty->master, POLLOUT);
	}
}

static void destroy(struct pty *pty)
{
	ptys[pty->number] = NULL;
	list_remove(&pty->tty.link);
	kfree(pty);
}

static void last_slave_closed(struct tty *tty)
{
	struct pty *pty = pty_of(tty);

	if (tty->hung_up) {
		destroy(pty);
	} else if (pty->is_serial) {
		serial_closed(pty);
	} else {
		pty->slave_was_open = true;
		poll_wake(&pty->master, POLLHUP);
	}
}

static const struct tty_ops pty_ops = {
	.transmit = transmit,
	.resume_input = resume_input,
	.ioctl = serial_ioctl,
	.closed = last_slave_closed,
	.never_drains = true,
};

static bool slaves_closed(const struct pty *pty)
{
	return pty->slave_was_open && !pty->tty.open_count;
}

/* A descriptor may still refer to the inode after the master has closed. */
static int slave_open(struct file *file)
{
	struct tty *tty = file->context;

	return !tty || pty_of(tty)->locked ? -EIO : tty_open(file);
}

static const struct file_ops slave_ops = TTY_FILE_OPS(slave_open);

static ssize_t master_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct pty *pty = pty_of(file->private);
	size_t done = 0;
	int error = 0;

	while (bytes && !error && !tty_has_output(&pty->tty))
		error = slaves_closed(pty) ? -EIO : poll_wait_for(file, NEVER);
	while (!error && done < bytes && tty_has_output(&pty->tty)) {
		char chunk[CHUNK_BYTES] = { 0 };
		size_t count = pty->packet_mode && !done;

		count += tty_take_output(&pty->tty, chunk + count,
					 MIN(bytes - done, sizeof(chunk)) - count);
		error = copy_to_user((char __user *)to + done, chunk, count);
		done += error ? 0 : count;
		poll_wake(&pty->tty.source, POLLOUT);
	}
	return done ? (ssize_t)done : error;
}

static int wait_for_space(struct file *file)
{
	struct pty *pty = pty_of(file->private);
	int error = 0;

	while (!error && !master_can_write(pty))
		error = slaves_closed(pty) ? -EIO : poll_wait_for(file, NEVER);
	return error;
}

static ssize_t master_write(struct file *file, const void __user *from, size_t bytes,
			    uint64_t offset)
{
	struct pty *pty = pty_of(file->private);
	size_t done = 0;
	int error = 0;

	while (!error && done < bytes) {
		uint8_t chunk[CHUNK_BYTES];
		size_t count = MIN(bytes - done, sizeof(chunk));

		error = copy_from_user(chunk, (const char __user *)from + done, count);
		if (!error)
			error = wait_for_space(file);
		for (size_t i = 0; !error && i < count && master_can_write(pty); i++, done++)
			tty_receive(&pty->tty, chunk[i]);
		tty_wake(&pty->tty);
		cond_resched();
		if (!error && signal_pending())
			error = -ERESTARTSYS;
	}
	return done ? (ssize_t)done : error;
}

static unsigned master_poll(struct file *file)
{
	struct pty *pty = pty_of(file->private);

	return (tty_has_output(&pty->tty) ? POLLIN : 0) | (master_can_write(pty) ? POLLOUT : 0) |
	       (slaves_closed(pty) ? POLLHUP : 0);
}

static int set_flag(bool *on, const void __user *from)
{
	int value;

	if (copy_from_user(&value, from, sizeof(value)))
		return -EFAULT;
	*on = value;
	return 0;
}

static int open_slave(struct pty *pty, unsigned flags)
{
	struct file *file;
	int error = file_open_inode(pty->inode, flags & (O_ACCMODE | O_NOCTTY | O_NONBLOCK), &file);

	return error ? error : fd_install_new(file, flags & O_CLOEXEC);
}

/* The master's input queue is the slave's output. The master has no output queue to flush. */
static int discard(struct tty *tty, uintptr_t queues)
{
	if (queues > TCIOFLUSH)
		return -EINVAL;
	if (queues != TCOFLUSH) {
		tty->output.sent = tty->output.end;
		poll_wake(&tty->source, POLLOUT);
	}
	return 0;
}

/* Any other ioctl applies to the slave. */
static long master_ioctl(struct file *file, uint32_t cmd, void __user *argument)
{
	struct tty *tty = file->private;
	struct pty *pty = pty_of(tty);

	switch (cmd) {
	case TIOCGPTN:
		return tty_put_int(argument, (int)pty->number);
	case TIOCSPTLCK:
		return set_flag(&pty->locked, argument);
	case TIOCPKT:
		return set_flag(&pty->packet_mode, argument);
	case TIOCGPTPEER:
		return open_slave(pty, (uintptr_t)argument);
	case TCFLSH:
		return discard(tty, (uintptr_t)argument);
	case FIONREAD:
		return tty_put_int(argument, (int)(tty->output.end - tty->output.sent));
	case TIOCGPGRP:
		return tty_put_int(argument, tty->pgrp);
	case TIOCGSID:
		return tty->session ? tty_put_int(argument, tty->session) : -ENOTTY;
	case PTY_MAKE_SERIAL:
	case PTY_GET_SERIAL_STATUS:
		return serial_master_ioctl(pty, cmd, argument);
	case TIOCCONS:
		return -EINVAL;
	default:
		return tty_ioctl(file, cmd, argument);
	}
}

static int add_slave_inode(struct pty *pty)
{
	struct inode *inode = inode_create(S_IFCHR | 0620);
	char name[sizeof("4294967295")];

	snprintf(name, sizeof(name), "%u", pty->number);
	if (publish(dir, name, inode))
		return -ENOMEM;
	inode->ops = &slave_ops;
	inode->context = &pty->tty;
	inode->major = SLAVE_MAJOR;
	inode->minor = (uint16_t)pty->number;
	pty->inode = inode;
	return 0;
}

static int master_open(struct file *file)
{
	unsigned number = 0;

	while (number < PTY_LIMIT && ptys[number])
		number++;
	if (number == PTY_LIMIT)
		return -ENOSPC;

	struct pty *pty = memory_can_spare(sizeof(*pty)) ? kmalloc(sizeof(*pty)) : NULL;

	if (!pty)
		return -ENOMEM;
	pty->number = number;
	pty->locked = true;
	if (add_slave_inode(pty)) {
		kfree(pty);
		return -ENOMEM;
	}
	ptys[number] = pty;
	tty_set_up(&pty->tty, &pty_ops);
	file->private = &pty->tty;
	file->source = &pty->master;
	return 0;
}

static void master_release(struct file *file)
{
	struct pty *pty = pty_of(file->private);

	pty->inode->context = NULL;
	dentry_remove(list_first(&pty->inode->aliases, struct dentry, in_inode));
	tty_hang_up(&pty->tty);
}

static const struct file_ops master_ops = {
	.open = master_open,
	.release = master_release,
	.read = master_read,
	.write = master_write,
	.ioctl = master_ioctl,
	.poll = master_poll,
	.stream = true,
};

static void pty_init(void)
{
	ASSERT(!dev_register("ptmx", TTYAUX_MAJOR, PTMX_MINOR, &master_ops, NULL));
	ASSERT(!kernfs_add_dir("/dev/pts"));
	dir = dentry_find(dentry_find(root_inode, "dev")->inode, "pts")->inode;
	dir->sealed = true;
}
INITCALL(INIT_SUBSYSTEM, pty_init);
