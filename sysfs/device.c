/* The links by which Linux's sysfs ties a device to its class, its bus and its number. */
#include "kernel/fs/kernfs.h"
#include "sysfs/sysfs.h"

#define PATH_BYTES 128

/* libudev and libdrm expect a relative link whose last component is the target's name. */
int sysfs_link(const char *target, const char *format, ...)
{
	char path[PATH_BYTES], relative[PATH_BYTES];
	size_t shared = 0, length = 0;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(path, sizeof(path), format, arguments);
	va_end(arguments);
	for (size_t i = 0; path[i] && path[i] == target[i]; i++)
		if (path[i] == '/')
			shared = i + 1;
	for (size_t i = shared; path[i]; i++)
		if (path[i] == '/')
			length += (size_t)snprintf(relative + length, sizeof(relative) - length,
						   "../");
	snprintf(relative + length, sizeof(relative) - length, "%s", target + shared);
	return kernfs_add_link(path, relative);
}

/* libudev takes a device that has a record to be ready. These are the tags that udev would add. */
static int show_udev_record(void *context, struct text *text)
{
	text_printf(text, "I:1\nG:seat\nG:master-of-seat\nQ:seat\nQ:master-of-seat\nV:1\n");
	return 0;
}

int sysfs_add_char_device(const char *dir, unsigned int major, unsigned int minor)
{
	static const struct attribute record = { "", show_udev_record, NULL };
	char path[PATH_BYTES];
	int error = sysfs_link(dir, "/sys/dev/char/%u:%u", major, minor);

	snprintf(path, sizeof(path), "/run/udev/data/c%u:%u", major, minor);
	return error ? error : kernfs_add_attribute(path, &record, NULL);
}
