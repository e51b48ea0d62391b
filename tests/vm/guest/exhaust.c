/*
 * exhaust KIND: allocates one kind of resource until the kernel refuses. It prints how many it got
 * and the errno, and keeps them until its input ends. Run it in an empty directory.
 */
#include <fcntl.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include "tests/vm/guest/child.h"
#include "tests/vm/guest/socket.h"
#include "uapi/aicfb.h"

#define STACK_BYTES (8 * KIB)
#define VAST_BYTES (64 * KIB * GIB)
#define FILES_PER_PROCESS 1000

static long taken;
static char page[PAGE_BYTES];

static void wait_for_end_of_input(void)
{
	while (read(0, page, 1) > 0)
		continue;
}

static void *keep_waiting(void *unused)
{
	wait_for_end_of_input();
	return NULL;
}

static bool take_process(void)
{
	pid_t child = fork();

	if (!child) {
		wait_for_end_of_input();
		_exit(0);
	}
	return child > 0;
}

static bool take_zombie(void)
{
	pid_t child = fork();

	if (!child)
		_exit(0);
	sched_yield();
	return child > 0;
}

static bool take_thread(void)
{
	pthread_attr_t attributes;
	pthread_t thread;

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_BYTES);
	errno = pthread_create(&thread, &attributes, keep_waiting, NULL);
	return !errno;
}

/* This never fails: it goes on until the program is killed. */
static bool touch_next(size_t step_bytes)
{
	static char *vast;

	if (!vast)
		vast = map_anonymous(VAST_BYTES, MAP_PRIVATE | MAP_NORESERVE);
	vast[taken * step_bytes] = 1;
	return true;
}

static bool take_memory(void)
{
	return touch_next(PAGE_BYTES);
}

static bool take_page_tables(void)
{
	return touch_next(GIB);
}

/* Adjacent mappings differ in protection, so that they cannot be merged. */
static bool take_mapping(void)
{
	return mmap(NULL, 1, taken % 2 * PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) !=
	       MAP_FAILED;
}

static bool take_descriptor(void)
{
	return dup(0) >= 0;
}

/* A child keeps each batch of files open, because one process cannot hold them all. */
static bool take_open_file(void)
{
	if (taken % FILES_PER_PROCESS == 0) {
		CHECK(take_process());
		for (int fd = 3; fd < 3 + FILES_PER_PROCESS; fd++)
			close(fd);
	}
	return open("/dev/null", O_RDONLY) >= 0;
}

static bool take_full_pipe(void)
{
	int ends[2];

	if (pipe2(ends, O_NONBLOCK))
		return false;
	while (write(ends[1], page, sizeof(page)) > 0)
		continue;
	return errno == EAGAIN;
}

/* Every epoll set watches the same hundred eventfds. */
static bool take_watch(void)
{
	static int counters[100], set;
	size_t index = taken % ARRAY_SIZE(counters);

	if (!index)
		set = CHECK_OK(epoll_create1(0));
	if (!counters[index])
		counters[index] = CHECK_OK(eventfd(0, 0));
	return !epoll_ctl(set, EPOLL_CTL_ADD, counters[index], &(struct epoll_event){ 0 });
}

/* A connection stays in the backlog after its client closes, and needs no descriptor. */
static bool take_socket(void)
{
	struct name name = path_name("door");

	if (!taken)
		CHECK_OK(listen(bound_to(name, SOCK_STREAM), INT32_MAX));

	int fd = socket(AF_UNIX, SOCK_STREAM, 0);

	return fd >= 0 && !connect(fd, NAME(name)) && !close(fd);
}

static bool fill_socket(int type, size_t bytes)
{
	static char data[200 * KIB];
	int ends[2];

	if (socketpair(AF_UNIX, type | SOCK_NONBLOCK, 0, ends))
		return false;
	while (write(ends[1], data, bytes) > 0)
		continue;
	return errno == EAGAIN;
}

static bool take_full_stream(void)
{
	return fill_socket(SOCK_STREAM, 1);
}

static bool take_large_datagram(void)
{
	return fill_socket(SOCK_DGRAM, 200 * KIB);
}

/* Each is a socket that was sent to itself, and that is still reachable from an open socket. */
static bool take_descriptor_in_flight(void)
{
	static struct pair keeper, knot;

	if (!taken)
		keeper = pair_of(SOCK_STREAM);
	if (taken % 2 == 0) {
		knot = pair_of(SOCK_DGRAM);
		return send_rights(knot.near, &knot.far, 1) > 0;
	}
	return send_rights(keeper.near, &knot.far, 1) > 0 && !close(knot.near) && !close(knot.far);
}

static bool take_terminal(void)
{
	return open("/dev/ptmx", O_RDWR) >= 0;
}

/* The locks have gaps between them, so that they cannot be merged. */
static bool take_lock(void)
{
	static int fd;

	if (!fd)
		fd = CHECK_OK(creat("locked", 0644));
	return !fcntl(fd, F_SETLK, &(struct flock){ F_WRLCK, SEEK_SET, 2 * taken, 1, 0 });
}

static bool take_timer(void)
{
	struct itimerspec often = { { 0, 1 }, { 0, 1 } };
	timer_t timer;

	signal(SIGALRM, SIG_IGN);
	return !timer_create(CLOCK_MONOTONIC, NULL, &timer) &&
	       !timer_settime(timer, 0, &often, NULL);
}

static bool take_queued_signal(void)
{
	sigset_t all;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, NULL);
	return !sigqueue(getpid(), SIGRTMAX, (union sigval){ 0 });
}

static bool take_file_page(void)
{
	static int fd;

	if (!fd)
		fd = CHECK_OK(creat("large", 0644));
	return write(fd, page, sizeof(page)) > 0;
}

static bool take_empty_file(void)
{
	char name[32];

	snprintf(name, sizeof(name), "%ld", taken);
	return !mknod(name, S_IFREG | 0644, 0);
}

static bool take_buffer_of(size_t bytes)
{
	struct dma_heap_allocation_data data = { .len = bytes, .fd_flags = O_RDWR };
	static int heap;

	if (!heap)
		heap = CHECK_OK(open("/dev/dma_heap/system", O_RDWR));
	return !ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &data);
}

static bool take_small_buffer(void)
{
	return take_buffer_of(1);
}

static bool take_large_buffer(void)
{
	return take_buffer_of(256 * KIB);
}

static const struct {
	const char *kind;
	bool (*take)(void);
} takers[] = {
	{ "processes", take_process },
	{ "zombies", take_zombie },
	{ "threads", take_thread },
	{ "memory", take_memory },
	{ "page-tables", take_page_tables },
	{ "mappings", take_mapping },
	{ "descriptors", take_descriptor },
	{ "open-files", take_open_file },
	{ "pipes", take_full_pipe },
	{ "watches", take_watch },
	{ "sockets", take_socket },
	{ "streams", take_full_stream },
	{ "datagrams", take_large_datagram },
	{ "in-flight", take_descriptor_in_flight },
	{ "terminals", take_terminal },
	{ "locks", take_lock },
	{ "timers", take_timer },
	{ "queued-signals", take_queued_signal },
	{ "file-pages", take_file_page },
	{ "empty-files", take_empty_file },
	{ "small-buffers", take_small_buffer },
	{ "large-buffers", take_large_buffer },
};

int main(int argc, char **argv)
{
	for (size_t i = 0; argc == 2 && i < ARRAY_SIZE(takers); i++) {
		if (strcmp(argv[1], takers[i].kind) != 0)
			continue;
		while (takers[i].take())
			taken++;
		dprintf(1, "%ld %d\n", taken, errno);
		wait_for_end_of_input();
		while (wait(NULL) > 0)
			continue;
		return 0;
	}
	FAIL("usage: exhaust KIND");
}
