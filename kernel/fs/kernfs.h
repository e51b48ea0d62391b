/*
 * kernfs: the interface with which the kernel publishes files under /sys, /proc and /dev. Programs
 * cannot create, remove or rename anything in /sys and /proc, and O_TRUNC is ignored on published
 * files. The one exception is in fake.c.
 *
 * Paths are absolute, and missing parent directories are created. A file may have children: after
 * adding "/sys/fbdev/fb0" and "/sys/fbdev/fb0/mode", `fb0` is a regular file, `fb0/mode` opens the
 * child, and `fb0/` is a directory that lists it. Add the file before its children.
 *
 * These functions work from INIT_SUBSYSTEM on, and return 0, -EEXIST or -ENOMEM.
 */
#pragma once

#include "kernel/fs/file.h"

/*
 * Adds a regular file that has its own methods. It is readable if it has `read` and writable if it
 * has `write`; opening it for anything else gives EACCES. `file->context` is `context`, and
 * `file->private` is free for the state of one open file. When a program calls stat on the path,
 * `size` gets a file that was never opened, whose `private` is NULL.
 */
int kernfs_add_file(const char *path, const struct file_ops *ops, void *context);

int kernfs_add_dir(const char *path);
int kernfs_add_link(const char *path, const char *target);

/* Removes a file or directory and everything below it. Open files keep using their context. */
void kernfs_remove(const char *path);

/*
 * The buffer into which an attribute prints, like Linux's seq_file. It grows as needed. If memory
 * is short, the reader gets ENOMEM.
 */
struct text;

PRINTF_LIKE(2) void text_printf(struct text *text, const char *format, ...);
void text_append(struct text *text, const void *data, size_t bytes);

#define ATTRIBUTE_WRITE_BYTES 256 /* a longer write gives EINVAL */

/* A small file whose text is generated when it is read. Both methods are optional and may sleep. */
struct attribute {
	const char *name;
	/* Called for each read at offset 0, and by stat. Later reads continue in the same text. */
	int (*show)(void *context, struct text *text);
	/* Gets one whole write, whatever its offset, with a NUL added. Returns 0 or an errno. */
	int (*store)(void *context, const char *text, size_t bytes);
};

/* Adds one attribute at this path, whatever its name. */
int kernfs_add_attribute(const char *path, const struct attribute *attribute, void *context);

/* Adds DIR/NAME for each attribute in the table, which must outlive the files. */
int kernfs_add_attributes(const char *dir, const struct attribute *table, size_t count,
			  void *context);
