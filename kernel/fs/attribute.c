/* Attributes, as in Linux's sysfs: small files whose text is generated when they are read. */
#include "kernel/fs/context.h"
#include "kernel/fs/publish.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/user.h"

#define FIRST_CAPACITY 256
#define GUARANTEED_CAPACITY KIB /* /proc/meminfo must be readable when memory is short */

struct text {
	size_t references; /* one for the open file, and one for each read in progress */
	char *data;
	size_t bytes, capacity;
	bool failed;
};

/* Grows the buffer to hold `bytes` more and a NUL. Returns false if memory is short. */
static bool reserve(struct text *text, size_t bytes)
{
	if (text->failed || bytes < text->capacity - text->bytes)
		return !text->failed;

	size_t capacity = MAX(2 * (text->bytes + bytes), FIRST_CAPACITY);
	char *data = capacity <= GUARANTEED_CAPACITY || memory_can_spare(capacity)
			     ? kmalloc(capacity)
			     : NULL;

	text->failed = !data;
	if (!data)
		return false;
	if (text->data)
		memcpy(data, text->data, text->bytes);
	kfree(text->data);
	text->data = data;
	text->capacity = capacity;
	return true;
}

void text_append(struct text *text, const void *data, size_t bytes)
{
	if (!bytes || !reserve(text, bytes))
		return;
	memcpy(text->data + text->bytes, data, bytes);
	text->bytes += bytes;
}

void text_printf(struct text *text, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	size_t bytes = (size_t)vsnprintf(NULL, 0, format, arguments);
	va_end(arguments);

	if (!reserve(text, bytes))
		return;
	va_start(arguments, format);
	vsnprintf(text->data + text->bytes, bytes + 1, format, arguments);
	va_end(arguments);
	text->bytes += bytes;
}

static void text_put(struct text *text)
{
	if (!text || --text->references)
		return;
	kfree(text->data);
	kfree(text);
}

static int show(const struct file *file, struct text **shown)
{
	struct text *text = kmalloc(sizeof(*text));

	if (!text)
		return -ENOMEM;
	text->references = 1;

	int error = file->inode->attribute->show(file->context, text);

	if (error || text->failed) {
		text_put(text);
		return error ? error : -ENOMEM;
	}
	*shown = text;
	return 0;
}

ssize_t attribute_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct text *text = file->private;
	int error;

	if (!text || !offset) {
		error = show(file, &text);
		if (error)
			return error;
		text_put(file->private);
		file->private = text;
	}
	if (offset >= text->bytes)
		return 0;
	bytes = MIN(bytes, text->bytes - offset);
	text->references++;
	error = copy_to_user(to, text->data + offset, bytes);
	text_put(text);
	return error ? error : (ssize_t)bytes;
}

static ssize_t attribute_write(struct file *file, const void __user *from, size_t bytes,
			       uint64_t offset)
{
	char text[ATTRIBUTE_WRITE_BYTES + 1];

	if (bytes > ATTRIBUTE_WRITE_BYTES)
		return -EINVAL;
	if (!bytes)
		return 0;
	if (copy_from_user(text, from, bytes))
		return -EFAULT;
	text[bytes] = '\0';

	int error = file->inode->attribute->store(file->context, text, bytes);

	/* The kernel has read the value, so the launcher need not wait for a program to read it. */
	inode_mark_accessed(file->inode);
	return error ? error : (ssize_t)bytes;
}

static uint64_t attribute_size(struct file *file)
{
	struct text *text;

	if (!file->inode->attribute->show || show(file, &text))
		return 0;

	uint64_t bytes = text->bytes;

	text_put(text);
	return bytes;
}

static int attribute_open(struct file *file)
{
	const struct attribute *attribute = file->inode->attribute;
	bool refused = (file_may_read(file) && !attribute->show) ||
		       (file_may_write(file) && !attribute->store);

	return refused ? -EACCES : 0;
}

void attribute_release(struct file *file)
{
	text_put(file->private);
}

static const struct file_ops attribute_ops = {
	.open = attribute_open,
	.release = attribute_release,
	.read = attribute_read,
	.write = attribute_write,
	.size = attribute_size,
};

struct inode *attribute_create(const struct attribute *attribute, void *context)
{
	struct inode *inode = inode_create(S_IFREG | (attribute->show ? S_IRUGO : 0) |
					   (attribute->store ? S_IWUSR : 0));

	if (inode) {
		inode->ops = &attribute_ops;
		inode->attribute = attribute;
		inode->context = context;
	}
	return inode;
}
