/* A socket's receive queue, and the accounting of its memory. */
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/socket/socket.h"

/* Once messages use 1/8 of all memory, each queue is limited to one message. */
#define SOCKET_MEMORY_SHARE 8
#define SMALL_BLOCK_BYTES (PAGE_BYTES / 2)
#define WRITABLE_BYTES (SOCKET_QUEUE_BYTES / 4) /* so that a write after POLLOUT rarely blocks */

static size_t bytes_in_messages;

/* Returns an upper bound on the heap memory that a message takes. */
static size_t cost(size_t payload_bytes)
{
	size_t bytes = sizeof(struct message) + payload_bytes;

	return bytes <= SMALL_BLOCK_BYTES ? 2 * bytes : ROUND_UP(bytes, PAGE_BYTES);
}

static size_t cost_of(const struct message *message)
{
	return cost(message->end + message->name_bytes);
}

static bool within_share(void)
{
	return bytes_in_messages < memory_total_bytes() / SOCKET_MEMORY_SHARE;
}

size_t message_page_capacity(const struct socket_name *name)
{
	return PAGE_BYTES - sizeof(struct message) - name->bytes;
}

struct message *message_create(size_t bytes, const struct socket_name *name)
{
	size_t payload_bytes = bytes + name->bytes, spent = cost(payload_bytes);
	bool allowed = spent > PAGE_BYTES ? within_share() && memory_can_spare(spent)
					  : within_share() || memory_can_spare(spent);
	struct message *message = allowed ? kmalloc(sizeof(*message) + payload_bytes) : NULL;

	if (!message)
		return NULL;
	message->end = bytes;
	message->name_bytes = name->bytes;
	memcpy(message->data + bytes, &name->address, name->bytes);
	bytes_in_messages += spent;
	return message;
}

void message_free(struct message *message)
{
	bytes_in_messages -= cost_of(message);
	rights_put_later(message->rights);
	kfree(message);
}

static bool holds_less_than(struct socket *socket, size_t bytes)
{
	bool less = !socket->queued_bytes || (socket->queued_bytes < bytes && within_share() &&
					      memory_can_spare(PAGE_BYTES));

	socket->writers_waiting |= !less;
	return less;
}

bool queue_has_space(struct socket *socket)
{
	return holds_less_than(socket, SOCKET_QUEUE_BYTES);
}

bool queue_is_writable(struct socket *socket)
{
	return holds_less_than(socket, WRITABLE_BYTES);
}

size_t queue_readable_bytes(const struct socket *socket)
{
	size_t bytes = 0;

	list_for_each(message, &socket->messages, struct message, link) {
		bytes += message->end - message->start;
		if (socket->type == SOCK_DGRAM)
			break;
	}
	return bytes;
}

void queue_add(struct socket *socket, struct message *message)
{
	list_append(&socket->messages, &message->link);
	socket->queued_bytes += cost_of(message);
	rights_inflight(message->rights);
	poll_wake(&socket->source, POLLIN);
}

static void drop(struct socket *socket, struct message *message)
{
	list_remove(&message->link);
	socket->queued_bytes -= cost_of(message);
	rights_notinflight(message->rights);
	message_free(message);
}

void queue_remove_first(struct socket *socket)
{
	drop(socket, list_first(&socket->messages, struct message, link));
	if (!socket->writers_waiting)
		return;
	wake_all(&socket_space_waiters);
	if (!queue_is_writable(socket))
		return;
	socket->writers_waiting = false;
	list_for_each(writer, &sockets, struct socket, link)
		if (writer->peer == socket)
			poll_wake(&writer->source, POLLOUT);
}

void queue_clear(struct socket *socket)
{
	list_for_each_safe(message, &socket->messages, struct message, link)
		drop(socket, message);
}
