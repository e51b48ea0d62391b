/* Carries each job's input, output and exit status between its pipes and the launcher. */
#include "tools/agent/job.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/agent/port.h"

#define STATUS_SIGNALLED 128

struct job {
	pid_t pid;	    /* 0 in a free slot */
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

/* Gives one end of each pipe to the job and the other to `ends`. */
static bool open_pipes(struct job *job, int ends[STREAMS])
{
	for (int fd = 0; fd < STREAMS; fd++) {
		int pair[2];
		bool we_write = fd == STDIN_FILENO;

		if (pipe2(pair, O_CLOEXEC))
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

	if (count == 0)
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

/* All that the job wrote is in its pipes by now; children that it left behind are not awaited. */
static void finish(struct job *job, struct job_end end)
{
	drain(job);
	for (int fd = 0; fd < STREAMS; fd++)
		close_descriptor(&job->pipes[fd]);
	job->pid = 0;
	send_event(EVENT_EXITED, job, &end, sizeof(end));
}

void job_start(unsigned slot)
{
	struct job *job = &jobs[slot];
	int ends[STREAMS] = { -1, -1, -1 };

	*job = (struct job){ .pipes = { -1, -1, -1 } };
	job->pid = open_pipes(job, ends) ? launch(ends) : -1;
	if (job->pid < 0) {
		char message[128];

		snprintf(message, sizeof(message), "gauley-agent: cannot start: %s\n",
			 strerror(errno));
		send_event(EVENT_STDERR, job, message, strlen(message));
		finish(job, (struct job_end){ .status = STATUS_CANNOT_RUN });
	} else {
		send_event(EVENT_STARTED, job, &job->pid, sizeof(job->pid));
	}
	for (int fd = 0; fd < STREAMS; fd++)
		close_descriptor(&ends[fd]);
	launch_forget();
}

bool job_is_running(unsigned slot)
{
	return jobs[slot].pid;
}

void job_give_input(unsigned slot, const char *data, size_t length)
{
	struct job *job = &jobs[slot];

	if (!job->pid)
		return;
	memcpy(job->input, data, length);
	job->input_length = length;
	if (length)
		relay_input(job);
	else
		close_descriptor(&job->pipes[STDIN_FILENO]);
}

void job_signal(unsigned slot, int number)
{
	pid_t pid = jobs[slot].pid;

	/* A child that has yet to run has no process group of its own. */
	if (pid && kill(-pid, number))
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

static struct job_end end_of(int wait_status)
{
	if (WIFEXITED(wait_status))
		return (struct job_end){ .status = WEXITSTATUS(wait_status) };
	return (struct job_end){ STATUS_SIGNALLED + WTERMSIG(wait_status), WTERMSIG(wait_status) };
}

void jobs_reap(void)
{
	int wait_status;
	pid_t pid;

	while ((pid = waitpid(-1, &wait_status, WNOHANG)) > 0)
		for (struct job *job = jobs; job < jobs + JOBS_MAX; job++)
			if (job->pid == pid)
				finish(job, end_of(wait_status));
}
