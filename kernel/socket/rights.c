/*
 * SCM_RIGHTS: open files that are passed in messages. A socket can be sent to itself, or around a
 * cycle of sockets, and then closed. Reference counting never frees such sockets, so a
 * mark-and-sweep collector finds them.
 */
#include "kernel/socket/rights.h"

#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/socket/socket.h"

#define IN_FLIGHT_LIMIT 1024 /* in all messages together */

static struct list pending_put = LIST_INIT(pending_put);
static size_t files_in_messages; /* whether the messages are queued or not */

static struct rights *grow(struct rights *old, size_t count)
{
	struct rights *rights = kmalloc(sizeof(*rights) + count * sizeof(struct file *));

	if (rights && old) {
		for (; rights->count < old->count; rights->count++)
			rights->files[rights->count] = old->files[rights->count];
		kfree(old);
	}
	return rights;
}

int rights_add(struct rights **rights, const char __user *descriptors, size_t count)
{
	size_t total = count + (*rights ? (*rights)->count : 0);
	int fds[SCM_MAX_FD];

	if (!count)
		return 0;
	if (total > SCM_MAX_FD)
		return -EINVAL;
	if (copy_from_user(fds, descriptors, count * sizeof(fds[0])))
		return -EFAULT;
	if (files_in_messages + count > IN_FLIGHT_LIMIT)
		return -ETOOMANYREFS;

	struct rights *grown = grow(*rights, total);

	if (!grown)
		return -ENOMEM;
	*rights = grown;
	for (size_t i = 0; i < count; i++) {
		struct file *file = fd_get(fds[i]);

		if (!file)
			return -EBADF;
		grown->files[grown->count++] = file;
		files_in_messages++;
	}
	return 0;
}

void rights_inflight(const struct rights *rights)
{
	for (size_t i = 0; rights && i < rights->count; i++)
		rights->files[i]->in_flight++;
}

void rights_notinflight(const struct rights *rights)
{
	for (size_t i = 0; rights && i < rights->count; i++)
		rights->files[i]->in_flight--;
}

void rights_put_later(struct rights *rights)
{
	if (!rights)
		return;
	files_in_messages -= rights->count;
	list_append(&pending_put, &rights->link);
}

/*
 * Closing a socket can release more rights. They are queued, because recursion through a long chain
 * of sockets would overflow the stack.
 */
void rights_put_pending(void)
{
	static bool running;

	if (running)
		return;
	running = true;
	while (!list_empty(&pending_put)) {
		struct rights *rights = list_first(&pending_put, struct rights, link);

		list_remove(&rights->link);
		for (size_t i = 0; i < rights->count; i++)
			file_put(rights->files[i]);
		kfree(rights);
	}
	running = false;
}

static void mark(struct socket *socket, struct socket **pending)
{
	if (!socket || socket->marked)
		return;
	socket->marked = true;
	socket->next_marked = *pending;
	*pending = socket;
}

static void mark_from(const struct socket *socket, struct socket **pending)
{
	list_for_each(incoming, &socket->accept_queue, struct socket, in_accept_queue)
		mark(incoming, pending);
	list_for_each(message, &socket->messages, struct message, link)
		for (size_t i = 0; message->rights && i < message->rights->count; i++)
			mark(socket_of(message->rights->files[i]), pending);
}

void rights_collect_garbage(void)
{
	struct socket *pending = NULL;
	bool any_only_in_flight = false;

	list_for_each(socket, &sockets, struct socket, link) {
		socket->marked = false;
		if (socket->file && socket->file->references > socket->file->in_flight)
			mark(socket, &pending);
		else if (socket->file)
			any_only_in_flight = true;
	}
	if (!any_only_in_flight)
		return;
	while (pending) {
		const struct socket *socket = pending;

		pending = socket->next_marked;
		mark_from(socket, &pending);
	}
	list_for_each(socket, &sockets, struct socket, link)
		if (!socket->marked)
			queue_clear(socket);
	rights_put_pending();
}
