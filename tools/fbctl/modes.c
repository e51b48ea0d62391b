/* Lists, describes and sets the driver's modes. */
#include "tools/fbctl/modes.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel/fb/describe.h"

int sysfs_open(const struct framebuffer *fb, const char *child, int flags)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/fbdev/%s%s", fb->name, child);

	int fd = open(path, flags);

	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

long current_mode(const struct framebuffer *fb)
{
	char text[32] = "";
	int fd = sysfs_open(fb, "/mode", O_RDONLY);

	if (read(fd, text, sizeof(text) - 1) < 0)
		err(1, "cannot read the mode of %s", fb->name);
	close(fd);
	return strtol(text, NULL, 10);
}

const struct fb_mode_info *mode_info(const struct framebuffer *fb, long index)
{
	static union {
		struct fb_mode_info mode;
		char storage[sizeof(struct fb_mode_info) +
			     PIXEL_MAX_PLANES * sizeof(struct fb_layer_info)];
	} info;
	int fd = sysfs_open(fb, "/info", O_RDWR);

	if (dprintf(fd, "%ld", index) < 0 || pread(fd, &info, sizeof(info), 0) <= 0)
		errx(1, "%s has no mode %ld; `fbctl modes` lists them", fb->name, index);
	close(fd);
	return &info.mode;
}

void set_mode(const struct framebuffer *fb, const char *text)
{
	int fd = sysfs_open(fb, "/mode", O_WRONLY);

	/* The NUL is written too, so that an empty string reaches the kernel and is rejected. */
	if (write(fd, text, strlen(text) + 1) >= 0)
		close(fd);
	else if (errno == EINVAL)
		errx(1, "%s has no mode '%s'; `fbctl modes` lists them", fb->name, text);
	else if (errno == EBUSY)
		errx(1, "a program has %s mapped; end it to change the mode", fb->name);
	else
		err(1, "cannot set mode %s", text);
}

void print_modes(const struct framebuffer *fb, bool all)
{
	FILE *modes = fdopen(sysfs_open(fb, "/modes", O_RDONLY), "r");
	long current = current_mode(fb);
	char line[256];

	if (!modes)
		err(1, "cannot read the modes");
	for (long index = 0; fgets(line, sizeof(line), modes); index++) {
		if (all)
			printf("%c %s", index == current ? '*' : ' ', line);
		else if (index == current)
			fputs(line, stdout);
	}
	fclose(modes);
}

void print_mode_info(const struct framebuffer *fb, long index)
{
	const struct fb_mode_info *mode = mode_info(fb, index);

	printf("mode      %ld, %" PRIu64 " bytes\n", index, mode->buffer_size);
	for (uint32_t i = 0; i < MIN(mode->layer_count, PIXEL_MAX_PLANES); i++) {
		const struct fb_layer_info *layer = &mode->layer_infos[i];

		printf("layer %-4u%" PRIu64 "x%" PRIu64 " %s, %s-major, offset %" PRIu64
		       ", stride %" PRIu64 ", pitch %" PRIu64 "\n",
		       i, layer->width, layer->height, fb_format_name(layer->format),
		       layer->order == FB_ORDER_ROW_MAJOR ? "row" : "column", layer->offset,
		       layer->stride, layer->pitch);
	}
}
