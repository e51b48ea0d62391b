/* Frames to and from the launcher, over a serial port in raw mode. */
#include "tools/agent/port.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

static int port;

int port_open(void)
{
	struct termios settings;

	port = open(AGENT_PORT, O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (port < 0 || tcgetattr(port, &settings))
		err(1, AGENT_PORT);
	cfmakeraw(&settings);
	cfsetspeed(&settings, B115200);
	if (tcsetattr(port, TCSANOW, &settings))
		err(1, AGENT_PORT);
	return port;
}

void port_read(void *data, size_t length)
{
	for (size_t done = 0; done < length;) {
		ssize_t count = read(port, (char *)data + done, length - done);

		if (count == 0 || (count < 0 && errno != EINTR))
			err(1, "read " AGENT_PORT);
		done += count > 0 ? (size_t)count : 0;
	}
}

static void write_all(const void *data, size_t length)
{
	for (size_t done = 0; done < length;) {
		ssize_t count = write(port, (const char *)data + done, length - done);

		if (count < 0 && errno != EINTR)
			err(1, "write " AGENT_PORT);
		done += count > 0 ? (size_t)count : 0;
	}
}

void port_send(enum event kind, unsigned slot, const void *payload, size_t length)
{
	struct frame_header header = { kind, slot, length };

	write_all(&header, sizeof(header));
	write_all(payload, length);
}
