/* Job control: a session's controlling terminal and its foreground process group. */
#include "kernel/tty/internal.h"

/* Returns 0 if the caller may use the terminal. A background process gets `signal` instead. */
int tty_check_foreground(struct tty *tty, int signal)
{
	struct process *process = current_process();

	if (process->tty != tty || process->pgid == tty->pgrp)
		return 0;
	if (signal_is_refused(signal))
		return signal == SIGTTIN ? -EIO : 0;
	signal_group(process->pgid, signal);
	return -ERESTARTSYS;
}

void tty_signal_foreground(struct tty *tty, int signal)
{
	if (tty->pgrp)
		signal_group(tty->pgrp, signal);
}

static void detach_session(struct tty *tty)
{
	list_for_each(process, &processes, struct process, link)
		if (process->tty == tty)
			process->tty = NULL;
	tty->session = tty->pgrp = 0;
}

/* Sends SIGHUP to the session of a terminal that has been hung up, and detaches the session. */
void tty_end_session(struct tty *tty)
{
	struct process *leader = tty->session ? process_find(tty->session) : NULL;

	if (leader && leader->pgid != tty->pgrp) {
		signal_process(leader, SIGHUP);
		signal_process(leader, SIGCONT);
	}
	tty_signal_foreground(tty, SIGHUP);
	tty_signal_foreground(tty, SIGCONT);
	detach_session(tty);
}

int tty_take_control(struct tty *tty, bool steal)
{
	struct process *process = current_process();

	if (!process || process->pid != process->sid)
		return -EPERM;
	if (process->tty == tty)
		return 0;
	if (process->tty || (tty->session && !steal))
		return -EPERM;
	detach_session(tty);
	process->tty = tty;
	tty->session = process->sid;
	tty->pgrp = process->pgid;
	tty_listen(tty); /* Ctrl-C must work even if nothing reads */
	return 0;
}

int tty_give_up_control(struct tty *tty, struct process *process)
{
	if (process->tty != tty)
		return -ENOTTY;
	process->tty = NULL;
	if (process->pid == tty->session) {
		tty_signal_foreground(tty, SIGHUP);
		tty_signal_foreground(tty, SIGCONT);
		detach_session(tty);
	}
	return 0;
}

int tty_set_foreground(struct tty *tty, int group)
{
	if (current_process()->tty != tty)
		return -ENOTTY;
	if (group < 0)
		return -EINVAL;
	list_for_each(process, &processes, struct process, link) {
		if (process->pgid != group)
			continue;
		if (process->sid != tty->session)
			return -EPERM;
		tty->pgrp = group;
		return 0;
	}
	return -ESRCH;
}
