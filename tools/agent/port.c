/* Sends and receives the messages of protocol.h, over a virtio serial port. */
#include "tools/agent/port.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static int port;
static struct {
	struct message_header header;
	char payload[EVENT_PAYLOAD_MAX];
} message;

int port_open(void)
{
	port = open(AGENT_PORT, O_RDWR | O_CLOEXEC);
	if (port < 0)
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

static void send_message(enum event kind, unsigned slot, size_t length)
{
	message.header = (struct message_header){ kind, slot, length };
	write_all(&message, sizeof(message.header) + length);
}

void port_send(enum event kind, unsigned slot, const void *payload, size_t length)
{
	if (length)
		memcpy(message.payload, payload, length);
	send_message(kind, slot, length);
}

ssize_t port_relay(enum event kind, unsigned slot, int fd)
{
	ssize_t count = read(fd, message.payload, sizeof(message.payload));

	if (count > 0)
		send_message(kind, slot, count);
	return count;
}
