/*
 * The guest's first process under the launcher. It starts programs on request and carries their
 * input, output and exit status over a serial port of its own, so that none of it mixes with the
 * console. It allocates nothing, and so keeps working when the guest's memory has run out.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "tools/agent/protocol.h"

#define STREAMS 3
#define OUTPUT_CHUNK_BYTES 4096
#define PIPE_CAPACITY_BYTES 65536
#define STATUS_CANNOT_RUN 126
#define STATUS_NOT_FOUND 127
#define STATUS_SIGNALLED 128

struct job {
	pid_t pid;	    /* 0 in a free slot */
	int pipes[STREAMS]; /* our ends of its descriptors 0 to 2, or -1 */
	size_t input_length;
	char input[REQUEST_PAYLOAD_MAX];
};

static struct job jobs[JOBS_MAX];
static char description[DESCRIPTION_MAX];
static size_t description_length;
static int port;
static int child_ended[2]; /* a pipe that turns SIGCHLD into something to poll */

static void write_port(const void *data, size_t length)
{
	for (size_t done = 0; done < length;) {
		ssize_t count = write(port, (const char *)data + done, length - done);

		if (count < 0 && errno != EINTR)
			err(1, "write " AGENT_PORT);
		done += count > 0 ? (size_t)count : 0;
	}
}

static void read_port(void *data, size_t length)
{
	for (size_t done = 0; done < length;) {
		ssize_t count = read(port, (char *)data + done, length - done);

		if (count == 0 || (count < 0 && errno != EINTR))
			err(1, "read " AGENT_PORT);
		done += count > 0 ? (size_t)count : 0;
	}
}

static void send_event(enum event kind, const struct job *job, const void *payload, size_t length)
{
	struct frame_header header = { kind, job ? job - jobs : 0, length };

	write_port(&header, sizeof(header));
	write_port(payload, length);
}

static void send_number(enum event kind, const struct job *job, uint32_t number)
{
	send_event(kind, job, &number, sizeof(number));
}

static void close_descriptor(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

/* In the child: becomes the program that the description names. */
static _Noreturn void execute(const int ends[STREAMS])
{
	char *end = description + description_length;
	char **strings = calloc(description_length + 1, sizeof(*strings));
	char **argv = NULL;
	size_t count = 0;

	setsid();
	signal(SIGPIPE, SIG_DFL);
	for (int fd = 0; fd < STREAMS; fd++)
		dup2(ends[fd], fd);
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
	execvp(argv[0], argv);
	if (errno == ENOENT && !strchr(argv[0], '/'))
		errx(STATUS_NOT_FOUND, "%s: not in the guest; name a host program by its path",
		     argv[0]);
	err(errno == ENOENT ? STATUS_NOT_FOUND : STATUS_CANNOT_RUN, "%s", argv[0]);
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
	char data[OUTPUT_CHUNK_BYTES];
	ssize_t count = read(job->pipes[fd], data, sizeof(data));

	if (count > 0)
		send_event(fd == STDOUT_FILENO ? EVENT_STDOUT : EVENT_STDERR, job, data, count);
	else if (count == 0)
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

/* All that the job wrote is in its pipes by now; children that it left behind are not awaited. */
static void finish(struct job *job, int status)
{
	for (int fd = STDOUT_FILENO; fd < STREAMS; fd++)
		for (int left = PIPE_CAPACITY_BYTES; left > 0 && relay_output(job, fd);)
			left -= OUTPUT_CHUNK_BYTES;
	for (int fd = 0; fd < STREAMS; fd++)
		close_descriptor(&job->pipes[fd]);
	job->pid = 0;
	send_number(EVENT_EXITED, job, status);
}

static void start(struct job *job)
{
	int ends[STREAMS] = { -1, -1, -1 };

	*job = (struct job){ .pipes = { -1, -1, -1 } };
	job->pid = open_pipes(job, ends) ? fork() : -1;
	if (job->pid == 0)
		execute(ends);
	if (job->pid < 0) {
		char message[128];

		snprintf(message, sizeof(message), "gauley-agent: cannot start: %s\n",
			 strerror(errno));
		send_event(EVENT_STDERR, job, message, strlen(message));
		finish(job, STATUS_CANNOT_RUN);
	} else {
		send_number(EVENT_STARTED, job, job->pid);
	}
	for (int fd = 0; fd < STREAMS; fd++)
		close_descriptor(&ends[fd]);
	description_length = 0;
}

static void reap_children(void)
{
	char signals[64];
	int status;
	pid_t pid;

	while (read(child_ended[0], signals, sizeof(signals)) > 0)
		;
	while ((pid = waitpid(-1, &status, WNOHANG)) > 0)
		for (struct job *job = jobs; job < jobs + JOBS_MAX; job++)
			if (job->pid == pid)
				finish(job, WIFEXITED(status)
						    ? WEXITSTATUS(status)
						    : STATUS_SIGNALLED + WTERMSIG(status));
}

static void sync_displays(void)
{
	for (int index = 0;; index++) {
		char path[32];
		int fd;

		snprintf(path, sizeof(path), "/dev/fb%d", index);
		fd = open(path, O_RDWR);
		if (fd < 0)
			return;
		fsync(fd);
		close(fd);
	}
}

static void take_input(struct job *job, const char *data, size_t length)
{
	memcpy(job->input, data, length);
	job->input_length = length;
	if (length)
		relay_input(job);
	else
		close_descriptor(&job->pipes[STDIN_FILENO]);
}

static void serve_request(void)
{
	struct frame_header header;
	char payload[REQUEST_PAYLOAD_MAX] = { 0 };
	struct job *job;

	read_port(&header, sizeof(header));
	if (header.slot >= JOBS_MAX || header.length > sizeof(payload))
		errx(1, "garbled request");
	read_port(payload, header.length);
	job = &jobs[header.slot];

	if (header.kind == REQUEST_DESCRIBE || header.kind == REQUEST_START) {
		if (header.length > sizeof(description) - description_length)
			errx(1, "description too long");
		memcpy(description + description_length, payload, header.length);
		description_length += header.length;
	}
	if (header.kind == REQUEST_START)
		start(job);
	if (header.kind == REQUEST_INPUT && job->pid)
		take_input(job, payload, header.length);
	/* A child that has yet to run has no process group of its own. */
	if (header.kind == REQUEST_SIGNAL && job->pid && kill(-job->pid, payload[0]))
		kill(job->pid, payload[0]);
	if (header.kind == REQUEST_SYNC)
		sync_displays();
	send_event(EVENT_DONE, NULL, NULL, 0);
}

static void serve_once(void)
{
	struct pollfd fds[2 + JOBS_MAX * STREAMS] = { { port, POLLIN, 0 },
						      { child_ended[0], POLLIN, 0 } };
	struct pollfd *streams = &fds[2];

	for (int i = 0; i < JOBS_MAX * STREAMS; i++) {
		const struct job *job = &jobs[i / STREAMS];
		int fd = i % STREAMS;
		bool wanted = job->pid && (fd != STDIN_FILENO || job->input_length);

		streams[i].fd = wanted ? job->pipes[fd] : -1;
		streams[i].events = fd == STDIN_FILENO ? POLLOUT : POLLIN;
	}
	if (poll(fds, sizeof(fds) / sizeof(fds[0]), -1) <= 0)
		return;
	for (int i = 0; i < JOBS_MAX * STREAMS; i++) {
		if (streams[i].revents && i % STREAMS == STDIN_FILENO)
			relay_input(&jobs[i / STREAMS]);
		else if (streams[i].revents)
			relay_output(&jobs[i / STREAMS], i % STREAMS);
	}
	if (fds[0].revents)
		serve_request();
	if (fds[1].revents)
		reap_children();
}

static void on_child_ended(int number)
{
	int saved_errno = errno;

	/* If the pipe is full, the news is there already. */
	write(child_ended[1], "", 1);
	errno = saved_errno;
}

static void open_port(void)
{
	struct termios settings;

	port = open(AGENT_PORT, O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (port < 0 || tcgetattr(port, &settings))
		err(1, AGENT_PORT);
	cfmakeraw(&settings);
	cfsetspeed(&settings, B115200);
	if (tcsetattr(port, TCSANOW, &settings))
		err(1, AGENT_PORT);
}

int main(void)
{
	const struct sigaction action = { .sa_handler = on_child_ended, .sa_flags = SA_RESTART };

	open_port();
	if (pipe2(child_ended, O_CLOEXEC | O_NONBLOCK))
		err(1, "pipe");
	sigaction(SIGCHLD, &action, NULL);
	signal(SIGPIPE, SIG_IGN);
	send_event(EVENT_READY, NULL, AGENT_GREETING, strlen(AGENT_GREETING));
	for (;;)
		serve_once();
}
