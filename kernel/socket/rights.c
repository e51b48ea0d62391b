/*
 * Open files that travel in messages. A socket can be sent to itself, or round a cycle, and then
 * closed. Counting references never frees those, so they are looked for.
 */
#include "kernel/socket/rights.h"

#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/socket/socket.h"

#define IN_FLIGHT_LIMIT 1024 /* in all messages together */

static struct list given_up = LIST_INIT(given_up);
static size_t carried; /* files in all rights, queued or not */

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
	if (carried + count > IN_FLIGHT_LIMIT)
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
		carried++;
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

void rights_give_up(struct rights *rights)
{
	if (!rights)
		return;
	carried -= rights->count;
	list_append(&given_up, &rights->link);
}

/* Closing a socket gives up more rights. They wait their turn, or a chain would fill the stack. */
void rights_settle(void)
{
	static bool running;

	if (running)
		return;
	running = true;
	while (!list_empty(&given_up)) {
		struct rights *rights = list_first(&given_up, struct rights, link);

		list_remove(&rights->link);
		for (size_t i = 0; i < rights->count; i++)
			file_put(rights->files[i]);
		kfree(rights);
	}
	running = false;
}

static void reach(struct socket *socket, struct socket **pending)
{
	if (!socket || socket->reached)
		return;
	socket->reached = true;
	socket->next_reached = *pending;
	*pending = socket;
}

static void reach_from(const struct socket *socket, struct socket **pending)
{
	list_for_each(arrival, &socket->arrivals, struct socket, in_arrivals)
		reach(arrival, pending);
	list_for_each(message, &socket->messages, struct message, link)
		for (size_t i = 0; message->rights && i < message->rights->count; i++)
			reach(socket_of(message->rights->files[i]), pending);
}

void rights_collect_garbage(void)
{
	struct socket *pending = NULL;
	bool any_only_in_flight = false;

	list_for_each(socket, &sockets, struct socket, link) {
		socket->reached = false;
		if (socket->file && socket->file->references > socket->file->in_flight)
			reach(socket, &pending);
		else if (socket->file)
			any_only_in_flight = true;
	}
	if (!any_only_in_flight)
		return;
	while (pending) {
		const struct socket *socket = pending;

		pending = socket->next_reached;
		reach_from(socket, &pending);
	}
	list_for_each(socket, &sockets, struct socket, link)
		if (!socket->reached)
			queue_clear(socket);
	rights_settle();
}
