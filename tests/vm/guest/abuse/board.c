/* What workers do to serial ports, the date and their own user. */
#include <fcntl.h>
#include <sys/ioctl.h>

#include "kernel/tty/serial_abi.h"
#include "tests/vm/guest/abuse/abuse.h"

#ifndef SYS_clock_settime
#define SYS_clock_settime SYS_clock_settime64
#endif

#define TCSETS2 0x402c542b
#define IOCTLS_PER_PORT 6
#define YEAR_2030_S 1893456000

static long some_other_fd(void)
{
	return FD_OTHER + below(FD_COUNT - FD_OTHER);
}

/* Both ends stay open for other actions. Closing the master removes the port again. */
static long run_serial_port(const struct action *action)
{
	const int flags = O_RDWR | O_NOCTTY | O_NONBLOCK;
	const char fresh[] = { 'p', (char)('a' + below(26)), '\0' };
	long path = one_in(2)
			    ? (long)fresh
			    : ONE_OF((long)"a", (long)"d/a", (long)"/sys/a", (long)"/dev/null", 0);
	int master = open("/dev/ptmx", flags);
	long result = call(SYS_ioctl, master, PTY_MAKE_SERIAL, path, 0, 0, 0);
	int slave = ioctl(master, TIOCGPTPEER, flags);

	for (int i = 0; i < IOCTLS_PER_PORT; i++) {
		long cmd = ONE_OF(TIOCMGET, TIOCMSET, TIOCMBIC, TIOCGSERIAL, TIOCSSERIAL,
				  TIOCGRS485, TIOCSRS485, TCSETS2, PTY_GET_SERIAL_STATUS);
		long argument = one_in(6) ? edge_pointer() : (long)scratch + below(PAGE_BYTES);

		call(SYS_ioctl, one_in(2) ? master : slave, cmd, argument, 0, 0, 0);
	}
	keep_as(slave, some_other_fd());
	keep_as(master, some_other_fd());
	return result;
}

static long run_settime(const struct action *action)
{
	int64_t date[2] = { YEAR_2030_S + below(100), below(1000) };

	corrupt(date, sizeof(date));
	return call(SYS_clock_settime, one_in(8), place(date, sizeof(date)), 0, 0, 0, 0);
}

/* clang-format off */
const struct action board_actions[] = {
	OWN("serial", 3, run_serial_port), OWN("clock_settime", 2, run_settime),
	CALL(setresuid, 1, "sss"), CALL(setregid, 1, "ss"), CALL(setfsuid, 1, "s"),
	CALL(setgroups, 1, "lb"), CALL(getgroups, 1, "lb"),
	{ NULL },
};
/* clang-format on */
