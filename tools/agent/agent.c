/*
 * The guest's first process under the launcher. It starts programs on request and carries their
 * input, output and exit status over a serial port of its own, so that none of it mixes with the
 * console. It has no heap, and touches its pages at the start, so as to keep working when the
 * guest's memory has run out.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "kernel/lib/base.h"
#include "tools/agent/clock.h"
#include "tools/agent/directory.h"
#include "tools/agent/files.h"
#include "tools/agent/job.h"
#include "tools/agent/port.h"
#include "tools/agent/serial.h"
#include "tools/agent/tunnel.h"
#include "tools/agent/user.h"

#define STACK_BYTES (4 * PAGE_BYTES) /* the deepest call, with a signal's frame on top */

static int port;
static int child_ended[2]; /* a pipe that turns SIGCHLD into something to poll */

static int read_file(const char *path)
{
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY);
	ssize_t count;
	int error;

	if (fd < 0)
		return -errno;
	/* A device such as /dev/clock has no end, so a short read counts as one. */
	do
		count = port_relay(EVENT_CONTENT, 0, fd);
	while (count == EVENT_PAYLOAD_MAX);
	error = count < 0 ? -errno : 0;
	close(fd);
	return error;
}

/* The kernel's status files are short, so each takes one read, and all fit one message. */
static int read_several(const char *paths)
{
	static char texts[PAGE_BYTES];
	size_t length = 0;

	for (; *paths; paths += strlen(paths) + 1) {
		int fd = open(paths, O_RDONLY | O_NONBLOCK | O_NOCTTY);
		ssize_t count = fd < 0 ? -1 : read(fd, texts + length, sizeof(texts) - length);
		int error = count < 0 ? -errno : 0;

		close(fd);
		if (error)
			return error;
		length += count;
		if (length == sizeof(texts))
			return -EFBIG;
		texts[length++] = '\0';
	}
	port_send(EVENT_CONTENT, 0, texts, length);
	return 0;
}

static void send_name(int dir, const char *name)
{
	port_send(EVENT_CONTENT, 0, name, strlen(name) + 1);
}

static void sync_display(int dir, const char *name)
{
	int fd = strncmp(name, "fb", 2) ? -1 : openat(dir, name, O_RDWR);

	if (fd < 0)
		return;
	fsync(fd);
	close(fd);
}

static int write_file(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY | O_NONBLOCK | O_NOCTTY);
	int error;

	if (fd < 0)
		return -errno;
	error = write(fd, text, strlen(text)) < 0 ? -errno : 0;
	close(fd);
	return error;
}

/* `payload` is followed by two NULs. Returns 0 or a negative errno. */
static int carry_out(const struct message_header *header, const char *payload)
{
	switch (header->kind) {
	case REQUEST_DESCRIBE:
		launch_describe(payload, header->length);
		return 0;
	case REQUEST_FLAGS:
		launch_flags = (uint8_t)payload[0];
		return 0;
	case REQUEST_START:
		launch_describe(payload, header->length);
		job_start(header->slot);
		return 0;
	case REQUEST_INPUT:
		job_give_input(header->slot, payload, header->length);
		return 0;
	case REQUEST_CHECK_INPUT:
		return job_has_unread_input(header->slot) ? -EAGAIN : 0;
	case REQUEST_SIGNAL:
		job_signal(header->slot, payload[0], payload[1]);
		return 0;
	case REQUEST_SIGNAL_ALL:
		kill(-1, payload[0]);
		return 0;
	case REQUEST_DRAIN:
		job_drain(header->slot);
		return 0;
	case REQUEST_RUN_CLOCK:
		return clock_run(payload, NULL, 0);
	case REQUEST_RUN_CLOCK_TO_EXIT:
		return clock_run(payload, job_is_running, header->slot);
	case REQUEST_RUN_CLOCK_TO_END:
		return clock_run(payload, job_exists, header->slot);
	case REQUEST_SYNC_DISPLAYS:
		visit_directory("/sys/fbdev", sync_display);
		return 0;
	case REQUEST_SYNC_SHARES:
		return syncfs(port) ? -errno : 0;
	case REQUEST_READ:
		return read_file(payload);
	case REQUEST_READ_SEVERAL:
		return read_several(payload);
	case REQUEST_LIST:
		return visit_directory(payload, send_name);
	case REQUEST_WRITE:
		return write_file(payload, payload + strlen(payload) + 1);
	case REQUEST_STAGE:
		return files_stage(payload);
	case REQUEST_PLACE:
		return files_place(payload);
	case REQUEST_SEND:
		return files_send(payload);
	case REQUEST_CHECK_READ:
		return files_check_read(payload);
	case REQUEST_MAKE_SERIAL:
		return serial_create(header->slot, payload);
	case REQUEST_EXCHANGE:
		return serial_exchange(header->slot, payload, header->length);
	case REQUEST_SET_USER:
		return user_set(payload, header->length);
	case REQUEST_LISTEN:
		return tunnels_listen(payload);
	case REQUEST_DRAIN_TUNNELS:
		tunnels_drain();
		return 0;
	default:
		return -ENOSYS;
	}
}

static void serve_request(void)
{
	struct message_header header;
	char payload[REQUEST_PAYLOAD_MAX + 2] = { 0 };
	int32_t error;

	port_read(&header, sizeof(header));
	if (header.kind >= NOTICE_CONNECT) {
		tunnels_serve_notice(&header);
		return;
	}
	if (header.slot >= JOBS_MAX || header.length > REQUEST_PAYLOAD_MAX)
		errx(1, "garbled request");
	port_read(payload, header.length);
	error = carry_out(&header, payload);
	port_send(EVENT_DONE, 0, &error, error ? sizeof(error) : 0);
}

static void serve_once(void)
{
	enum {
		JOBS = 3,
		SERIALS = JOBS + JOB_PIPES,
		TUNNELS = SERIALS + SERIALS_MAX
	};
	static struct pollfd fds[TUNNELS + TUNNEL_FDS];
	unsigned tunnel_count = tunnels_prepare_poll(&fds[TUNNELS]);
	char signals[64];

	fds[0] = (struct pollfd){ port, POLLIN, 0 };
	fds[1] = (struct pollfd){ child_ended[0], POLLIN, 0 };
	fds[2] = (struct pollfd){ clock_to_poll(), POLLIN, 0 };
	jobs_prepare_poll(&fds[JOBS]);
	serials_prepare_poll(&fds[SERIALS]);
	if (poll(fds, TUNNELS + tunnel_count, -1) <= 0)
		return;
	jobs_relay(&fds[JOBS]);
	serials_relay(&fds[SERIALS]);
	tunnels_relay(&fds[TUNNELS], tunnel_count);
	if (fds[2].revents)
		clock_has_stopped();
	if (fds[0].revents)
		serve_request();
	if (fds[1].revents) {
		while (read(child_ended[0], signals, sizeof(signals)) > 0)
			;
		jobs_reap();
	}
	clock_follow_job();
}

static void on_child_ended(int number)
{
	int saved_errno = errno;

	/* If the pipe is full, a wake-up is already pending. */
	write(child_ended[1], "", 1);
	errno = saved_errno;
}

static void touch(uintptr_t start, size_t bytes, bool writing)
{
	for (uintptr_t at = start; at < start + bytes; at = ROUND_UP(at + 1, PAGE_BYTES)) {
		char byte = *(volatile char *)at;

		if (writing)
			*(volatile char *)at = byte;
	}
}

/* Touches the program's own segments. Only the part that starts as zeros is written to. */
static int touch_segments(struct dl_phdr_info *object, size_t bytes, void *context)
{
	for (int i = 0; i < object->dlpi_phnum; i++) {
		const Elf64_Phdr *segment = &object->dlpi_phdr[i];
		uintptr_t start = object->dlpi_addr + segment->p_vaddr;

		if (segment->p_type != PT_LOAD)
			continue;
		touch(start, segment->p_filesz, false);
		touch(start + segment->p_filesz, segment->p_memsz - segment->p_filesz, true);
	}
	return 1;
}

/* Faults in all pages now, while there is memory. If inlined, this would miss part of the stack. */
static __attribute__((noinline)) void claim_memory(void)
{
	char stack[STACK_BYTES] = { 0 };

	touch((uintptr_t)stack, sizeof(stack), true);
	dl_iterate_phdr(touch_segments, NULL);
}

int main(void)
{
	const struct sigaction action = { .sa_handler = on_child_ended, .sa_flags = SA_RESTART };

	claim_memory();
	port = port_open();
	if (pipe2(child_ended, O_CLOEXEC | O_NONBLOCK))
		err(1, "pipe");
	sigaction(SIGCHLD, &action, NULL);
	signal(SIGPIPE, SIG_IGN);
	port_send(EVENT_READY, 0, NULL, 0);
	for (;;)
		serve_once();
}
