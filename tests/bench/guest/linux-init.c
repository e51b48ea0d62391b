/*
 * Does for Linux the least that a program needs to find /dev/fb0: mounts /dev, loads /modules/0,
 * /modules/1 and so on, and becomes the program that its arguments name. The kernel's words
 * needs_agent=1 and needs_9p=1 come as its environment.
 */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tools/agent/protocol.h"

/* The quickest that Linux has: all is cached, and messages are as large as virtio allows. */
#define EXPORT_OPTIONS "trans=virtio,cache=loose,msize=512000"

static void must_mount(const char *source, const char *target, const char *type,
		       const char *options)
{
	if (mount(source, target, type, 0, options))
		err(1, "mount %s", target);
}

static void load_modules(void)
{
	for (int index = 0;; index++) {
		char path[32];
		int fd;

		snprintf(path, sizeof(path), "/modules/%d", index);
		fd = open(path, O_RDONLY);
		if (fd < 0)
			return;
		if (syscall(SYS_finit_module, fd, "", 0))
			err(1, "%s", path);
		close(fd);
	}
}

/* Linux makes the port a little later, and numbers it among all virtio devices. */
static void name_agent_port(void)
{
	glob_t found;

	while (glob("/dev/vport*p1", 0, NULL, &found))
		usleep(1000);
	if (rename(found.gl_pathv[0], AGENT_PORT))
		err(1, AGENT_PORT);
	globfree(&found);
}

static void enter_export(void)
{
	mkdir("/export", 0755);
	must_mount("export0", "/export", "9p", EXPORT_OPTIONS);
	if (chroot("/export") || chdir("/"))
		err(1, "/export");
	must_mount("dev", "/dev", "devtmpfs", NULL);
	must_mount("proc", "/proc", "proc", NULL);
	must_mount("sys", "/sys", "sysfs", NULL);
}

int main(int argc, char **argv)
{
	if (argc < 2)
		errx(1, "no program to run");
	must_mount("dev", "/dev", "devtmpfs", NULL);
	load_modules();
	if (getenv("needs_agent"))
		name_agent_port();
	if (getenv("needs_9p"))
		enter_export();
	execv(argv[1], argv + 1);
	err(1, "%s", argv[1]);
}
