/* Each serial port is a pseudo-terminal whose master the agent holds: see kernel/tty/serial.c. */
#include "tools/agent/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "kernel/tty/serial_abi.h"
#include "tools/agent/port.h"

struct serial_reply {
	uint32_t taken_bytes;
	struct serial_status status;
};

static int masters[SERIALS_MAX]; /* 0 where there is no port */

int serial_create(unsigned number, const char *path)
{
	if (number >= SERIALS_MAX || masters[number])
		return -EINVAL;

	int master = open("/dev/ptmx", O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);

	if (master < 0 || ioctl(master, PTY_MAKE_SERIAL, path)) {
		int error = -errno;

		close(master);
		return error;
	}
	masters[number] = master;
	return 0;
}

int serial_exchange(unsigned number, const char *input, size_t bytes)
{
	struct serial_reply reply = { 0 };

	if (number >= SERIALS_MAX || !masters[number])
		return -EINVAL;

	ssize_t taken = write(masters[number], input, bytes);

	reply.taken_bytes = taken > 0 ? (uint32_t)taken : 0;
	ioctl(masters[number], PTY_GET_SERIAL_STATUS, &reply.status);
	/* A terminal's output queue fits one message. */
	port_relay(EVENT_SERIAL, number, masters[number]);
	port_send(EVENT_CONTENT, 0, &reply, sizeof(reply));
	return 0;
}

void serials_prepare_poll(struct pollfd fds[SERIALS_MAX])
{
	for (int i = 0; i < SERIALS_MAX; i++)
		fds[i] = (struct pollfd){ masters[i] ? masters[i] : -1, POLLIN, 0 };
}

void serials_relay(const struct pollfd fds[SERIALS_MAX])
{
	for (int i = 0; i < SERIALS_MAX; i++)
		if (fds[i].revents)
			port_relay(EVENT_SERIAL, i, masters[i]);
}
