/* Child processes, threads and memory, for test programs that run in the guest. */
#pragma once

#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"

#define KILLED_BY(signal) (128 + (signal))
#define BAD_POINTER ((void *)(2 * PAGE_BYTES)) /* below the lowest mappable address */

/* Runs the function in a child, which then ends with status 0. */
static inline pid_t spawn(void (*function)(void))
{
	pid_t child = CHECK_OK(fork());

	if (!child) {
		function();
		_exit(0);
	}
	return child;
}

/* Waits for the child, and returns its exit status or KILLED_BY(signal). */
static inline int outcome(pid_t child)
{
	int status;

	CHECK_EQ(waitpid(child, &status, 0), child);
	return WIFSIGNALED(status) ? KILLED_BY(WTERMSIG(status)) : WEXITSTATUS(status);
}

static inline void wait_for_ever(void)
{
	for (;;)
		pause();
}

static inline void end_child(pid_t child)
{
	CHECK_OK(kill(child, SIGKILL));
	CHECK_EQ(outcome(child), KILLED_BY(SIGKILL));
}

static inline pthread_t start_thread(void *(*function)(void *), long argument)
{
	pthread_t thread;

	CHECK_EQ(pthread_create(&thread, NULL, function, (void *)argument), 0);
	return thread;
}

/* Returns the outcome() of a child that reads or writes one byte at the address. */
static inline int outcome_of_access(volatile void *address, bool write)
{
	pid_t child = CHECK_OK(fork());

	if (child)
		return outcome(child);
	if (write)
		*(volatile char *)address = 1;
	else
		(void)*(volatile char *)address;
	_exit(0);
}

/* `flags` must include MAP_PRIVATE or MAP_SHARED. */
static inline void *map_anonymous(size_t bytes, int flags)
{
	return CHECK_OK(mmap(NULL, bytes, PROT_READ | PROT_WRITE, flags | MAP_ANONYMOUS, -1, 0));
}

static inline bool all_bytes_are(const void *memory, size_t bytes, uint8_t value)
{
	const uint8_t *first = memory;

	return !bytes || (*first == value && !memcmp(first, first + 1, bytes - 1));
}

static inline size_t free_memory_bytes(void)
{
	struct sysinfo info;

	CHECK_OK(sysinfo(&info));
	return info.freeram * info.mem_unit;
}
