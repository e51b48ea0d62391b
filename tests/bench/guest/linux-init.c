/*
 * Does for Linux the least that a program needs to find /dev/fb0: mounts /dev, loads /modules/0,
 * /modules/1 and so on, and becomes the program that its arguments name.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/syscall.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	if (argc < 2)
		errx(1, "no program to run");
	if (mount("dev", "/dev", "devtmpfs", 0, NULL))
		err(1, "mount /dev");
	for (int index = 0;; index++) {
		char path[32];
		int fd;

		snprintf(path, sizeof(path), "/modules/%d", index);
		fd = open(path, O_RDONLY);
		if (fd < 0)
			break;
		if (syscall(SYS_finit_module, fd, "", 0))
			err(1, "%s", path);
		close(fd);
	}
	execv(argv[1], argv + 1);
	err(1, "%s", argv[1]);
}
