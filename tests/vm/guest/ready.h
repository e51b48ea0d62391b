/* Helpers for poll and epoll, for test programs that run in the guest and on the host. */
#pragma once

#include <poll.h>
#include <sys/epoll.h>

#include "tests/vm/guest/child.h"

/* Makes it likely that the other process is already waiting. No result depends on that. */
static inline void pause_briefly(void)
{
	usleep(20000);
}

static inline int events_now(int fd)
{
	struct pollfd entry = { .fd = fd, .events = POLLIN | POLLOUT | POLLRDHUP };

	CHECK_OK(poll(&entry, 1, 0));
	return entry.revents;
}

static inline void await(int fd, short events)
{
	struct pollfd entry = { .fd = fd, .events = events };

	CHECK_EQ(poll(&entry, 1, -1), 1);
}

static inline int watch(int set, int operation, int fd, uint32_t events)
{
	struct epoll_event event = { .events = events, .data.fd = fd };

	return epoll_ctl(set, operation, fd, &event);
}

static inline int set_of(int fd, uint32_t events)
{
	int set = CHECK_OK(epoll_create1(0));

	CHECK_OK(watch(set, EPOLL_CTL_ADD, fd, events));
	return set;
}

/* Returns the events that an epoll set reports now, for a set with one file. */
static inline uint32_t reported(int set)
{
	struct epoll_event event = { 0 };

	CHECK_OK(epoll_wait(set, &event, 1, 0));
	return event.events;
}
