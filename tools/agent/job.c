/* Carries each job's input, output and exit status between its pipes and the launcher. */
#include "tools/agent/job.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "tools/agent/directory.h"
#include "tools/agent/port.h"

#define STATUS_SIGNALLED 128

struct job {
	pid_t pid; /* 0 in a free slot */
	bool is_foreground;
	bool has_exited;    /* the job goes on only because it has left children */
	int pipes[STREAMS]; /* our ends of its descriptors 0 to 2, or -1 */
	size_t input_length;
	char input[REQUEST_PAYLOAD_MAX];
};

static struct job jobs[JOBS_MAX];

static void send_event(enum event kind, const struct job *job, const void *payload, size_t length)
{
	port_send(kind, job - jobs, payload, length);
}

static void close_descriptor(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

/* Like pipe2(), but the end to write to is a terminal that passes all bytes unchanged. */
static int open_raw_pty(int pair[2])
{
	const int flags = O_RDWR | O_NOCTTY | O_CLOEXEC;
	struct termios settings;

	pair[0] = posix_openpt(flags);
	if (pair[0] < 0)
		return -1;
	pair[1] = unlockpt(pair[0]) ? -1 : ioctl(pair[0], TIOCGPTPEER, flags);
	if (pair[1] < 0) {
		close(pair[0]);
		return -1;
	}
	tcgetattr(pair[1], &settings);
	cfmakeraw(&settings);
	tcsetattr(pair[1], TCSANOW, &settings);
	return 0;
}

/* Gives one end of each pipe to the job and the other to `ends`. */
static bool open_pipes(struct job *job, int ends[STREAMS])
{
	for (int fd = 0; fd < STREAMS; fd++) {
		int pair[2];
		bool we_write = fd == STDIN_FILENO;
		bool is_pty = fd == STDOUT_FILENO && (launch_flags & JOB_STDOUT_ON_PTY);

		if (is_pty ? open_raw_pty(pair) : pipe2(pair, O_CLOEXEC))
			return false;
		job->pipes[fd] = pair[we_write];
		ends[fd] = pair[!we_write];
		fcntl(job->pipes[fd], F_SETFL, O_NONBLOCK);
	}
	return true;
}

/* Returns whether there was any output. */
static bool relay_output(struct job *job, int fd)
{
	enum event kind = fd == STDOUT_FILENO ? EVENT_STDOUT : EVENT_STDERR;
	ssize_t count = port_relay(kind, job - jobs, job->pipes[fd]);

	/* A pseudo-terminal reports its end with EIO. */
	if (count == 0 || (count < 0 && errno == EIO))
		close_descriptor(&job->pipes[fd]);
	return count > 0;
}

/* Input that nobody will ever read counts as taken. */
static void relay_input(struct job *job)
{
	ssize_t count = write(job->pipes[STDIN_FILENO], job->input, job->input_length);

	if (count < 0 && (errno == EAGAIN || errno == EINTR))
		return;
	if (count < 0)
		count = (ssize_t)job->input_length;
	job->input_length -= count;
	memmove(job->input, job->input + count, job->input_length);
	if (!job->input_length)
		send_event(EVENT_INPUT_TAKEN, job, NULL, 0);
}

/* Relays what the pipes hold now, and so ends even if somebody goes on writing. */
static void drain(struct job *job)
{
	for (int fd = STDOUT_FILENO; fd < STREAMS; fd++) {
		int left = 0;

		ioctl(job->pipes[fd], FIONREAD, &left);
		while (left > 0 && relay_output(job, fd))
			left -= (int)EVENT_PAYLOAD_MAX;
	}
}

static void free_slot(struct job *job)
{
	for (int fd = 0; fd < STREAMS; fd++)
		close_descriptor(&job->pipes[fd]);
	job->pid = 0;
}

/* If the job has left children, its output pipes stay open for them. */
static void report_exit(struct job *job, struct job_exit how)
{
	drain(job);
	job->has_exited = true;
	job->input_length = 0;
	close_descriptor(&job->pipes[STDIN_FILENO]);
	if (!how.has_children)
		free_slot(job);
	send_event(EVENT_EXITED, job, &how, sizeof(how));
}

void job_start(unsigned slot)
{
	struct job *job = &jobs[slot];
	int ends[STREAMS] = { -1, -1, -1 };

	*job = (struct job){ .pipes = { -1, -1, -1 },
			     .is_foreground = launch_flags & JOB_FOREGROUND };
	job->pid = open_pipes(job, ends) ? launch(ends) : -1;
	if (job->pid < 0) {
		char message[128];

		snprintf(message, sizeof(message), "gauley-agent: cannot start: %s\n",
			 strerror(errno));
		send_event(EVENT_STDERR, job, message, strlen(message));
		report_exit(job, (struct job_exit){ .status = STATUS_CANNOT_RUN });
	} else {
		send_event(EVENT_STARTED, job, &job->pid, sizeof(job->pid));
	}
	for (int fd = 0; fd < STREAMS; fd++)
		close_descriptor(&ends[fd]);
	launch_forget();
}

bool job_is_running(unsigned slot)
{
	return jobs[slot].pid && !jobs[slot].has_exited;
}

bool job_exists(unsigned slot)
{
	return jobs[slot].pid;
}

void job_give_input(unsigned slot, const char *data, size_t length)
{
	struct job *job = &jobs[slot];

	if (!job_is_running(slot))
		return;
	memcpy(job->input, data, length);
	job->input_length = length;
	if (length)
		relay_input(job);
	else
		close_descriptor(&job->pipes[STDIN_FILENO]);
}

bool job_has_unread_input(unsigned slot)
{
	int bytes = 0;

	if (job_is_running(slot))
		ioctl(jobs[slot].pipes[STDIN_FILENO], FIONREAD, &bytes);
	return bytes > 0;
}

static int family_signal, family_size;

static void signal_if_in_family(int dir, const char *name)
{
	pid_t pid = atoi(name), session = getsid(pid);

	if (pid <= getpid())
		return;
	for (const struct job *job = jobs; job < jobs + JOBS_MAX; job++)
		if (job->pid && !job->is_foreground && (job->pid == pid || job->pid == session))
			return;
	family_size += !kill(pid, family_signal);
}

/*
 * Signals the foreground job and its descendants, and returns how many they are. Those may have
 * made sessions of their own, so this takes every process that is in no other job's session.
 */
static int signal_family(int number)
{
	family_signal = number;
	family_size = 0;
	visit_directory("/proc", signal_if_in_family);
	return family_size;
}

void job_signal(unsigned slot, int number, enum signal_scope scope)
{
	pid_t pid = jobs[slot].pid;

	if (!pid)
		return;
	/* A child that has yet to run has no process group of its own. */
	if (scope == SCOPE_FAMILY)
		signal_family(number);
	else if (scope == SCOPE_PROCESS || kill(-pid, number))
		kill(pid, number);
}

void job_drain(unsigned slot)
{
	if (jobs[slot].pid)
		drain(&jobs[slot]);
}

void jobs_prepare_poll(struct pollfd fds[JOB_PIPES])
{
	for (int i = 0; i < JOB_PIPES; i++) {
		const struct job *job = &jobs[i / STREAMS];
		int fd = i % STREAMS;
		bool wanted = job->pid && (fd != STDIN_FILENO || job->input_length);

		fds[i].fd = wanted ? job->pipes[fd] : -1;
		fds[i].events = fd == STDIN_FILENO ? POLLOUT : POLLIN;
	}
}

void jobs_relay(const struct pollfd fds[JOB_PIPES])
{
	for (int i = 0; i < JOB_PIPES; i++) {
		if (fds[i].revents && i % STREAMS == STDIN_FILENO)
			relay_input(&jobs[i / STREAMS]);
		else if (fds[i].revents)
			relay_output(&jobs[i / STREAMS], i % STREAMS);
	}
}

/* Whether the foreground job has left any. The agent is init, so every orphan becomes its child. */
static bool has_children(void)
{
	siginfo_t info;

	return !waitid(P_ALL, 0, &info, WEXITED | WNOHANG | WNOWAIT) && signal_family(0);
}

static struct job_exit exit_of(const struct job *job, int wait_status)
{
	if (WIFSIGNALED(wait_status))
		return (struct job_exit){ .status = STATUS_SIGNALLED + WTERMSIG(wait_status),
					  .signal = WTERMSIG(wait_status) };
	if (WEXITSTATUS(wait_status))
		return (struct job_exit){ .status = WEXITSTATUS(wait_status) };
	return (struct job_exit){ .has_children = job->is_foreground && has_children() };
}

void jobs_reap(void)
{
	int wait_status;
	pid_t pid;

	while ((pid = waitpid(-1, &wait_status, WNOHANG)) > 0)
		for (unsigned slot = 0; slot < JOBS_MAX; slot++)
			if (job_is_running(slot) && jobs[slot].pid == pid)
				report_exit(&jobs[slot], exit_of(&jobs[slot], wait_status));
	for (struct job *job = jobs; job < jobs + JOBS_MAX; job++) {
		if (job->pid && job->has_exited && !has_children()) {
			drain(job);
			free_slot(job);
			send_event(EVENT_ENDED, job, NULL, 0);
		}
	}
}
