/*
 * The contents of a display's files, as plain functions that a kernel puts behind its own file
 * system. docs/sysfs.md describes what programs see.
 */
#pragma once

#include "kernel/fbdev/fbdev.h"

enum fb_file_kind {
	FB_FILE_ROOT,	/* /sys/fbdev/fbN */
	FB_FILE_MODE,	/* /sys/fbdev/fbN/mode */
	FB_FILE_INFO,	/* /sys/fbdev/fbN/info */
	FB_FILE_DEVICE, /* /dev/fbN */
};

/* An open file. Set the first two fields and zero the rest. It needs no cleaning up. */
struct fb_file {
	struct display *display;
	enum fb_file_kind kind;
	bool has_index; /* this descriptor of `info` has chosen its own mode */
	uint64_t index;
};

/*
 * These return a count or an errno. The caller keeps the file position, and sets it to 0 after
 * every write to `mode` or `info`, even one that failed.
 */
ssize_t fb_file_read(const struct fb_file *file, void __user *to, size_t bytes, uint64_t offset);
ssize_t fb_file_write(struct fb_file *file, const void __user *from, size_t bytes, uint64_t offset);

uint64_t fb_file_size(const struct fb_file *file);

/* Returns the buffer to give fbdev_mmap() and display_buffer_sync(); NULL for `mode` and `info`. */
struct display_buffer *fb_file_buffer(const struct fb_file *file);
