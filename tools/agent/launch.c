/*
 * Starts a program as its description says. For one at the console the agent plays the part of the
 * shell: it leads the terminal's session, and puts the program in the foreground. So the program
 * may give the terminal up, and its end does not hang up on the children that it leaves.
 */
#include "tools/agent/launch.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "tools/agent/user.h"

#define STATUS_NOT_FOUND 127
#define CONSOLE "/dev/tty1"
#define DEBUGGER "/proc/debugger/control"
#define CLEAR_SCREEN "\033[H\033[2J"

static char description[DESCRIPTION_MAX];
static size_t description_length;
unsigned launch_flags;

void launch_describe(const char *piece, size_t length)
{
	if (length > sizeof(description) - description_length)
		errx(1, "description too long");
	memcpy(description + description_length, piece, length);
	description_length += length;
}

void launch_forget(void)
{
	description_length = 0;
	launch_flags = 0;
}

/* Returns a descriptor of the console, now the agent's controlling terminal, or -1. */
static int take_console(void)
{
	int console = open(CONSOLE, O_RDWR | O_NOCTTY | O_CLOEXEC);

	if (console < 0)
		return -1;
	setsid(); /* fails if the agent leads its session already */
	if (!ioctl(console, TIOCSCTTY, 1))
		return console;
	close(console);
	return -1;
}

/* In the child: becomes the console's foreground job. */
static void enter_foreground(int console)
{
	signal(SIGTTOU, SIG_IGN);
	if (setpgid(0, 0) || tcsetpgrp(console, getpid()))
		err(STATUS_CANNOT_RUN, CONSOLE);
	signal(SIGTTOU, SIG_DFL);
}

/* In the child: takes the description's directory and environment, and returns its arguments. */
static char **unpack_description(void)
{
	char *end = description + description_length;
	char **strings = calloc(description_length + 1, sizeof(*strings));
	char **argv = NULL;
	size_t count = 0;

	if (!strings)
		err(STATUS_CANNOT_RUN, "arguments");
	for (char *text = description; text < end; text += strlen(text) + 1, count++) {
		if (!argv && !*text)
			argv = &strings[count + 1];
		else
			strings[count] = text;
	}
	if (!argv || !argv[0])
		errx(STATUS_CANNOT_RUN, "no command");
	if (chdir(description))
		err(STATUS_CANNOT_RUN, "%s", description);
	environ = &strings[1];
	return argv;
}

static void become_traced(void)
{
	if (dprintf(open(DEBUGGER, O_WRONLY | O_CLOEXEC), "traceme") < 0)
		err(STATUS_CANNOT_RUN, DEBUGGER);
}

static _Noreturn void explain_failure(const char *name)
{
	if (errno == ENOENT && !strchr(name, '/'))
		errx(STATUS_NOT_FOUND, "%s: not in the guest; name a host program by its path",
		     name);
	err(errno == ENOENT ? STATUS_NOT_FOUND : STATUS_CANNOT_RUN, "%s", name);
}

/* In the child: becomes the program. If that fails, the reason goes to the launcher. */
static _Noreturn void execute(const int ends[STREAMS], int console)
{
	char **argv;

	signal(SIGPIPE, SIG_DFL);
	for (int fd = 0; fd < STREAMS; fd++)
		dup2(ends[fd], fd);
	if (console < 0)
		setsid();
	else
		enter_foreground(console);
	if (user_become())
		err(STATUS_CANNOT_RUN, "--user");
	argv = unpack_description();
	if (launch_flags & JOB_STREAMS_ON_CONSOLE) {
		write(console, CLEAR_SCREEN, strlen(CLEAR_SCREEN));
		for (int fd = 0; fd < STREAMS; fd++)
			dup2(console, fd);
	}
	if (launch_flags & JOB_TRACED)
		become_traced();
	execvp(argv[0], argv);
	dup2(ends[STDERR_FILENO], STDERR_FILENO);
	explain_failure(argv[0]);
}

pid_t launch(const int ends[STREAMS])
{
	int console = (launch_flags & JOB_FOREGROUND) ? take_console() : -1;
	pid_t pid;

	if ((launch_flags & JOB_FOREGROUND) && console < 0)
		return -1;
	pid = fork();
	if (pid == 0)
		execute(ends, console);
	if (console >= 0)
		close(console);
	return pid;
}
