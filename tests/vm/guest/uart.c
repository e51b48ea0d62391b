/* uart PATH: checks that a serial port answers as a UART on Linux does. Nothing is attached to it.
 */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"

#define TCGETS2 ((int)0x802c542a)
#define TCSETS2 0x402c542b
#define BOTHER 0x1000
#define SPEED_BITS 0x100f
#define SER_RS485_ENABLED 1

struct termios2 {
	uint32_t c_iflag, c_oflag, c_cflag, c_lflag;
	uint8_t c_line, c_cc[19];
	uint32_t c_ispeed, c_ospeed;
};

static int open_port(const char *path)
{
	return CHECK_OK(open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_EXCL));
}

static int modem_lines(int fd)
{
	int lines;

	CHECK_OK(ioctl(fd, TIOCMGET, &lines));
	return lines;
}

static uint32_t baud(int fd)
{
	struct termios2 settings;

	CHECK_OK(ioctl(fd, TCGETS2, &settings));
	CHECK_EQ(settings.c_ispeed, settings.c_ospeed);
	return settings.c_ospeed;
}

static void check_speeds(int fd)
{
	struct termios settings;
	struct termios2 exact;

	CHECK_EQ(baud(fd), 9600);
	CHECK_OK(tcgetattr(fd, &settings));
	cfsetspeed(&settings, B921600);
	settings.c_cflag |= PARENB | CSTOPB;
	CHECK_OK(tcsetattr(fd, TCSADRAIN, &settings));
	CHECK_EQ(baud(fd), 921600);
	CHECK_OK(ioctl(fd, TCGETS2, &exact));
	CHECK_EQ(exact.c_cflag & (PARENB | CSTOPB), PARENB | CSTOPB);
	exact.c_cflag = (exact.c_cflag & ~SPEED_BITS) | BOTHER;
	exact.c_ispeed = exact.c_ospeed = 250000;
	CHECK_OK(ioctl(fd, TCSETS2, &exact));
}

int main(int argc, char **argv)
{
	const int ready = TIOCM_CTS | TIOCM_DSR | TIOCM_CAR;
	uint32_t rs485[8] = { SER_RS485_ENABLED, 3, 4 }, stored[8], info[32];
	int fd = open_port(argv[1]), queued;
	struct stat status;

	CHECK(!lstat(argv[1], &status) && S_ISCHR(status.st_mode));
	CHECK(!strcmp(ttyname(fd), argv[1]));
	check_speeds(fd);
	CHECK_EQ(modem_lines(fd), ready | TIOCM_DTR | TIOCM_RTS);
	CHECK_OK(ioctl(fd, TIOCMBIC, &(int){ TIOCM_RTS | TIOCM_CTS }));
	CHECK_EQ(modem_lines(fd), ready | TIOCM_DTR);
	CHECK_OK(ioctl(fd, TIOCMSET, &(int){ TIOCM_RTS }));
	CHECK_EQ(modem_lines(fd), ready | TIOCM_RTS);
	CHECK_OK(ioctl(fd, TIOCSRS485, rs485));
	CHECK_OK(ioctl(fd, TIOCGSERIAL, info));
	CHECK_OK(ioctl(fd, TIOCSSERIAL, info));
	CHECK(!ioctl(fd, TIOCSBRK) && !ioctl(fd, TIOCCBRK) && !tcsendbreak(fd, 0));
	CHECK_EQ(write(fd, "sent", 4), 4);
	CHECK(!tcdrain(fd) && !tcflush(fd, TCIOFLUSH) && !ioctl(fd, TIOCOUTQ, &queued) && !queued);
	CHECK_ERRNO(read(fd, info, 1), EAGAIN);
	CHECK_ERRNO(unlink(argv[1]), EPERM);

	close(fd);
	fd = open_port(argv[1]);
	CHECK_EQ(baud(fd), 250000);
	CHECK_EQ(modem_lines(fd), ready | TIOCM_DTR | TIOCM_RTS);
	CHECK(!ioctl(fd, TIOCGRS485, stored) && !memcmp(stored, rs485, sizeof(rs485)));
	CHECK_EQ(write(fd, " twice", 6), 6);
	return 0;
}
