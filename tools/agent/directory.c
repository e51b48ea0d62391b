/* Lists a directory with getdents(). */
#include "tools/agent/directory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

int visit_directory(const char *path, void (*visit)(int dir, const char *name))
{
	int fd = open(path, O_RDONLY | O_DIRECTORY);
	struct dirent entries[2];
	int bytes;

	if (fd < 0)
		return -errno;
	while ((bytes = getdents(fd, entries, sizeof(entries))) > 0) {
		for (int at = 0; at < bytes;) {
			const struct dirent *entry = (const void *)((char *)entries + at);

			visit(fd, entry->d_name);
			at += entry->d_reclen;
		}
	}

	int error = bytes < 0 ? -errno : 0;

	close(fd);
	return error;
}
