/*
 * The node tree in which the kernel publishes things: /sys, /proc and /dev. Programs cannot make,
 * remove or rename anything in /sys and /proc, and O_TRUNC is ignored on what is published.
 *
 * Paths are absolute, and missing folders are made on the way. A file may have children: after
 * adding "/sys/fbdev/fb0" and "/sys/fbdev/fb0/mode", `fb0` is a regular file, `fb0/mode` opens
 * the child, and `fb0/` is a folder that lists it. Add the file before its children.
 *
 * All of this works from INIT_SUBSYSTEM on, and returns 0, -EEXIST or -ENOMEM.
 */
#pragma once

#include "kernel/fs/file.h"

/*
 * A regular file with methods of its own. Its permissions follow from whether it has `read` and
 * `write`, and opening it for what it lacks gives EACCES. `file->context` is `context`, and
 * `file->private` is for state of one open file. For stat by name, `size` is given a file that
 * was never opened, whose `private` is NULL.
 */
int kernfs_add_file(const char *path, const struct file_ops *ops, void *context);

int kernfs_add_dir(const char *path);
int kernfs_add_link(const char *path, const char *target);

/* Removes a node and all below it. Files that are open go on using their context. */
void kernfs_remove(const char *path);

/* What an attribute shows. It grows as needed; if memory is short, the reader gets ENOMEM. */
struct text;

PRINTF_LIKE(2) void text_printf(struct text *text, const char *format, ...);
void text_append(struct text *text, const void *data, size_t bytes);

#define ATTRIBUTE_WRITE_BYTES 256 /* a longer write gives EINVAL */

/* A small file that is made when it is read. Both methods are optional and may sleep. */
struct attribute {
	const char *name;
	/* Called for each read at offset 0, and by stat; later reads go on in the same text. */
	int (*show)(void *context, struct text *text);
	/* Gets one whole write, whatever its offset, with a NUL added. Returns 0 or an errno. */
	int (*store)(void *context, const char *text, size_t bytes);
};

/* Adds FOLDER/NAME for each entry of a table, which must stay. */
int kernfs_add_attributes(const char *dir, const struct attribute *table, size_t count,
			  void *context);
