/*
 * A client and a server for the tests of --reverse and --forward.
 *
 *	caller show PORT		asks for colours, and fills a 64x64 screen with each
 *	caller echo PORT MS		serves connections, and sleeps that long before each echo
 *	caller flood PORT N BYTES	sends on N connections at once, and checks each echo
 */
#include <fcntl.h>

#include "tests/vm/guest/inet.h"
#include "tests/vm/guest/ready.h"

#define TICK_MS 10
#define ANSWER_TIMEOUT_MS 8000
#define RED 0xff0000
#define WHITE 0xffffff

static unsigned char buffer[64 * KIB];

static void fill(uint32_t colour)
{
	static uint32_t pixels[64 * 64];
	int fd = CHECK_OK(open("/dev/fb0", O_WRONLY));

	for (size_t i = 0; i < ARRAY_SIZE(pixels); i++)
		pixels[i] = colour;
	CHECK_EQ(write(fd, pixels, sizeof(pixels)), sizeof(pixels));
	close(fd);
}

/*
 * The screen is red while it waits, and white if no answer comes. Like a real client, it reads the
 * clock between the parts of its request. It prints how many microseconds each colour took.
 */
static void show(int port)
{
	fill(RED);

	struct pollfd server = { client_of("127.0.0.1", port, SOCK_STREAM), POLLIN, 0 };
	uint64_t began_ns = monotonic_ns();

	say(server.fd, "colour");
	monotonic_ns();
	say(server.fd, "?\n");
	monotonic_ns();
	for (int ticks = 1; !poll(&server, 1, TICK_MS); ticks++) {
		if (ticks * TICK_MS == ANSWER_TIMEOUT_MS)
			fill(WHITE);
	}
	while (recv(server.fd, buffer, 3, MSG_WAITALL) == 3) {
		fill(buffer[0] << 16 | buffer[1] << 8 | buffer[2]);
		dprintf(STDOUT_FILENO, "%d\n", (int)((monotonic_ns() - began_ns) / NS_PER_US));
	}
	wait_for_ever();
}

static void echo_one(int fd, int delay_ms)
{
	for (ssize_t count; (count = read(fd, buffer, sizeof(buffer))) > 0;) {
		monotonic_ns();
		if (delay_ms)
			usleep(delay_ms * 1000);
		CHECK_EQ(write(fd, buffer, count), count);
	}
	say(fd, "end");
}

static void echo(int port, int delay_ms)
{
	int listener = socket_for("127.0.0.1", SOCK_STREAM);

	signal(SIGCHLD, SIG_IGN);
	CHECK_OK(bind_to(listener, "127.0.0.1", port));
	CHECK_OK(listen(listener, 2));
	for (;;) {
		int fd = CHECK_OK(accept(listener, NULL, NULL));

		if (!CHECK_OK(fork())) {
			echo_one(fd, delay_ms);
			_exit(0);
		}
		close(fd);
	}
}

/* The data depends on the connection, so that mixing two of them up is noticed. */
static void flood_one(int fd, int number, long bytes)
{
	for (long sent = 0, received = 0; received < bytes;) {
		struct pollfd entry = { fd, POLLIN | (sent < bytes ? POLLOUT : 0), 0 };
		long count = MIN(bytes - sent, (long)sizeof(buffer));

		CHECK_OK(poll(&entry, 1, -1));
		if (entry.revents & POLLOUT) {
			for (long i = 0; i < count; i++)
				buffer[i] = (sent + i + number) % 251;
			sent += CHECK_OK(send(fd, buffer, count, MSG_DONTWAIT));
			if (sent == bytes)
				CHECK_OK(shutdown(fd, SHUT_WR));
			continue;
		}
		count = read(fd, buffer, MIN(bytes - received, (long)sizeof(buffer)));
		CHECK(count > 0);
		for (long i = 0; i < count; i++, received++)
			CHECK_EQ(buffer[i], (received + number) % 251);
	}
	CHECK_EQ(recv(fd, buffer, 9, MSG_WAITALL), strlen("end"));
}

static void flood(int port, int connections, long bytes)
{
	int status;

	for (int number = 0; number < connections; number++) {
		if (!CHECK_OK(fork())) {
			flood_one(client_of(number % 2 ? "::1" : "127.0.0.1", port, SOCK_STREAM),
				  number, bytes);
			_exit(0);
		}
	}
	while (wait(&status) > 0)
		CHECK_EQ(status, 0);
}

int main(int argc, char **argv)
{
	long numbers[3] = { 0 };

	CHECK(argc >= 3 && argc <= 5);
	for (int i = 2; i < argc; i++)
		numbers[i - 2] = strtol(argv[i], NULL, 10);
	if (!strcmp(argv[1], "show"))
		show((int)numbers[0]);
	else if (!strcmp(argv[1], "echo"))
		echo((int)numbers[0], (int)numbers[1]);
	else
		flood((int)numbers[0], (int)numbers[1], numbers[2]);
	return 0;
}
