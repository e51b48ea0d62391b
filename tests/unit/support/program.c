/* The one program's process, and its system calls. */
#include "tests/unit/support/program.h"

/* The kernel has its own of these, and the C library's are already here. */
#define timespec kernel_timespec
#define timeval kernel_timeval

#include "kernel/fs/context.h"
#include "kernel/fs/publish.h"
#include "kernel/mm/object.h"
#include "kernel/proc/process.h"

static struct process program;

struct process *current_process(void)
{
	return &program;
}

/* /dev and /proc hold only what the subsystem puts there. */
void dev_init(void)
{
}

void proc_init(void)
{
}

void program_boot(void)
{
	root_inode = inode_create(S_IFDIR);
	program.fs = fs_context_create(NULL);
	HOST_REQUIRE(!kernfs_add_dir("/dev") && !kernfs_add_dir("/sys"), "cannot make folders");
	dentry_find(root_inode, "sys")->inode->sealed = true;
}

void program_exit(void)
{
	for (int fd = 0; fd < program.fs->capacity; fd++)
		fd_close(fd);
	host_unmap_all();
}

void program_shut_down(void)
{
	program_exit();
	fs_context_destroy(program.fs);
	dir_for_each_child(dentry, root_inode)
		dentry_remove_with_children(dentry);
	inode_put(root_inode);
}

int program_open(const char *path)
{
	struct file *file;
	int error = file_open(path, O_RDWR, &file);

	if (error == -EACCES)
		error = file_open(path, O_RDONLY, &file);
	return error ? error : fd_install_new(file, false);
}

int program_close(int fd)
{
	return fd_close(fd);
}

static struct file *file_of(int fd)
{
	struct file *file = fd_peek(program.fs, fd);

	HOST_REQUIRE(file, "descriptor %d is not open", fd);
	return file;
}

long program_ioctl(int fd, uint32_t request, void *argument)
{
	struct file *file = file_of(fd);

	return file->ops->ioctl ? file->ops->ioctl(file, request, argument) : -ENOTTY;
}

ssize_t program_pread(int fd, void *to, size_t bytes, uint64_t offset)
{
	return file_of(fd)->ops->read(file_of(fd), to, bytes, offset);
}

ssize_t program_pwrite(int fd, const void *from, size_t bytes, uint64_t offset)
{
	struct file *file = file_of(fd);

	return file_may_write(file) ? file->ops->write(file, from, bytes, offset) : -EBADF;
}

int program_fsync(int fd)
{
	return file_of(fd)->ops->fsync(file_of(fd));
}

uint64_t program_size(int fd)
{
	return file_of(fd)->ops->size(file_of(fd));
}

int program_mmap(int fd, size_t bytes, uint8_t **mapping)
{
	return program_mmap_at(fd, 0, bytes, mapping);
}

int program_mmap_at(int fd, uint64_t offset, size_t bytes, uint8_t **mapping)
{
	struct vm_object *object;
	uintptr_t address;
	int error =
		file_of(fd)->ops->mmap(file_of(fd), offset, ROUND_UP(bytes, PAGE_BYTES), &object);

	if (error)
		return error;
	error = vm_object_map(object, bytes, &address);
	vm_object_put(object);
	*mapping = (uint8_t *)address;
	return error;
}

const char *program_cat(const char *path)
{
	static char text[PAGE_BYTES];
	int fd = program_open(path);
	ssize_t got = fd < 0 ? fd : program_pread(fd, text, sizeof(text) - 1, 0);

	program_close(fd);
	if (got < 0)
		snprintf(text, sizeof(text), "error %zd", -got);
	else
		text[got] = '\0';
	return text;
}

int program_echo(const char *path, const char *text)
{
	int fd = program_open(path);
	ssize_t written = fd < 0 ? fd : program_pwrite(fd, text, strlen(text), 0);

	program_close(fd);
	HOST_REQUIRE(written < 0 || (size_t)written == strlen(text), "a short write to %s", path);
	return (int)MIN(written, 0);
}
