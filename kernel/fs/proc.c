/*
 * procfs. A process's directory is created when /proc is next searched or listed, and is removed
 * with the process's fs_context. Inodes refer to their process only by its id, because an open file
 * may outlive the process.
 */
#include "kernel/fs/proc.h"

#include "kernel/fs/9p/v9fs.h"
#include "kernel/fs/context.h"
#include "kernel/fs/publish.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/page_cache.h"
#include "kernel/mm/shmem.h"
#include "kernel/proc/thread.h"
#include "kernel/time/time.h"

#define NUMBER_BYTES 12

static struct inode *self_link;

/* An inode's context is a process id. For /proc/PID/fd/N it is PID * FD_LIMIT + N. */
static void *context_of(long number)
{
	return (void *)number;
}

static int show_cmdline(void *context, struct text *text)
{
	text_printf(text, "%s\n", cmdline_text());
	return 0;
}

static int show_meminfo(void *context, struct text *text)
{
	const struct {
		const char *label;
		size_t bytes;
	} lines[] = {
		{ "MemTotal:", memory_total_bytes() },
		{ "MemFree:", memory_free_bytes() },
		{ "MemAvailable:", heap_available_bytes() },
		{ "Cached:", page_cache_bytes() },
		{ "Shmem:", shmem_used_bytes() },
	};

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++)
		text_printf(text, "%-15s %8zu kB\n", lines[i].label, lines[i].bytes / KIB);
	return 0;
}

static int show_mounts(void *context, struct text *text)
{
	text_printf(text, "tmpfs / tmpfs rw 0 0\n");
	shares_describe(text);
	return 0;
}

static int show_uptime(void *context, struct text *text)
{
	uint64_t ns;

	time_note_reading();
	ns = time_now_ns();
	text_printf(text, "%lu.%02lu 0.00\n", ns / NS_PER_S, ns % NS_PER_S / CLOCK_TICK_NS);
	return 0;
}

static int show_cpuinfo(void *context, struct text *text)
{
	text_printf(text, "processor\t: 0\nphysical id\t: 0\ncore id\t\t: 0\ncpu cores\t: 1\n%s\n",
		    current_process()->mm->abi->cpuinfo);
	return 0;
}

/* All time that is not idle is reported as user time. */
static int show_stat(void *context, struct text *text)
{
	uint64_t now_ns = time_now_ns(), idle_ns = time_idle_ns();
	static const char *const labels[] = { "cpu ", "cpu0" };

	for (size_t i = 0; i < ARRAY_SIZE(labels); i++)
		text_printf(text, "%s %lu 0 0 %lu 0 0 0 0 0 0\n", labels[i],
			    (now_ns - idle_ns) / CLOCK_TICK_NS, idle_ns / CLOCK_TICK_NS);
	text_printf(text, "btime %lu\n", (time_wall_ns() - now_ns) / NS_PER_S);
	return 0;
}

static int show_zero(void *context, struct text *text)
{
	text_printf(text, "0\n");
	return 0;
}

static const struct attribute cpu_attributes[] = {
	{ .name = "online", .show = show_zero },
	{ .name = "possible", .show = show_zero },
	{ .name = "present", .show = show_zero },
};

static const struct attribute tainted = { .name = "tainted", .show = show_zero };

static const struct attribute system_attributes[] = {
	{ .name = "cpuinfo", .show = show_cpuinfo }, { .name = "stat", .show = show_stat },
	{ .name = "cmdline", .show = show_cmdline }, { .name = "meminfo", .show = show_meminfo },
	{ .name = "mounts", .show = show_mounts },   { .name = "uptime", .show = show_uptime },
};

static struct inode *follow_exe(struct inode *link)
{
	const struct process *process = proc_living_process((long)link->context);

	return process && process->executable ? process->executable->inode : NULL;
}

static struct inode *follow_directory(struct inode *link)
{
	const struct process *process = proc_living_process((long)link->context);

	return process ? process->fs->cwd : NULL;
}

static struct inode *follow_descriptor(struct inode *link)
{
	long number = (long)link->context;
	const struct process *process = proc_living_process(number / FD_LIMIT);
	const struct file *file = process ? fd_peek(process->fs, (int)(number % FD_LIMIT)) : NULL;

	return file ? file->inode : NULL;
}

static struct inode *create_link(struct inode *(*follow)(struct inode *link), long number)
{
	struct inode *link = inode_create_link("", 0);

	if (link) {
		link->follow = follow;
		link->context = context_of(number);
	}
	return link;
}

static struct inode *create_dir(void (*populate)(struct inode *dir), long id)
{
	struct inode *dir = inode_create(S_IFDIR | 0555);

	if (dir) {
		dir->populate = populate;
		dir->context = context_of(id);
	}
	return dir;
}

/* Returns NULL once the process has ended, even if a later process has the same id. */
static const struct process *owner_of(const struct inode *dir)
{
	return inode_parent(dir) ? proc_living_process((long)dir->context) : NULL;
}

/* If memory is short, the populate functions leave a file out and try again at the next use. */
static void populate_descriptors(struct inode *dir)
{
	const struct process *process = owner_of(dir);
	char name[NUMBER_BYTES];

	dir_for_each_child(dentry, dir)
		if (!follow_descriptor(dentry->inode))
			dentry_remove(dentry);
	for (int fd = 0; process && fd < process->fs->capacity; fd++) {
		if (!fd_peek(process->fs, fd))
			continue;
		snprintf(name, sizeof(name), "%d", fd);
		if (!dentry_find(dir, name))
			publish(dir, name,
				create_link(follow_descriptor, (long)process->pid * FD_LIMIT + fd));
	}
}

static void add_files(struct inode *dir, size_t count)
{
	for (const struct attribute *file = proc_process_files; count--; file++)
		if (!dentry_find(dir, file->name))
			publish(dir, file->name, attribute_create(file, dir->context));
}

static void populate_thread(struct inode *dir)
{
	if (owner_of(dir))
		add_files(dir, PROC_THREAD_FILES);
}

static void populate_threads(struct inode *dir)
{
	const struct process *process = owner_of(dir);
	char name[NUMBER_BYTES];

	dir_for_each_child(dentry, dir)
		if (owner_of(dentry->inode) != process)
			dentry_remove_with_children(dentry);
	list_for_each(thread, &threads, struct thread, link) {
		if (!process || thread->process != process)
			continue;
		snprintf(name, sizeof(name), "%d", thread->tid);
		if (!dentry_find(dir, name))
			publish(dir, name, create_dir(populate_thread, thread->tid));
	}
}

static void populate_process(struct inode *dir)
{
	const struct process *process = owner_of(dir);

	if (!process)
		return;
	if (!dentry_find(dir, "exe"))
		publish(dir, "exe", create_link(follow_exe, process->pid));
	if (!dentry_find(dir, "fd"))
		publish(dir, "fd", create_dir(populate_descriptors, process->pid));
	if (!dentry_find(dir, "cwd"))
		publish(dir, "cwd", create_link(follow_directory, process->pid));
	if (!dentry_find(dir, "task"))
		publish(dir, "task", create_dir(populate_threads, process->pid));
	if (!dentry_find(dir, "mounts"))
		publish(dir, "mounts", inode_create_link("../mounts", strlen("../mounts")));
	add_files(dir, proc_process_file_count);
}

/* Returns /proc/PID, which it makes if need be, or NULL if memory is short. */
static struct dentry *dentry_of(const struct process *process, struct inode *proc)
{
	char name[NUMBER_BYTES];

	if (process->fs->proc_dentry)
		return process->fs->proc_dentry;
	snprintf(name, sizeof(name), "%d", process->pid);
	if (!publish(proc, name, create_dir(populate_process, process->pid)))
		process->fs->proc_dentry = dentry_find(proc, name);
	return process->fs->proc_dentry;
}

static void populate_proc(struct inode *dir)
{
	if (current_process())
		snprintf(self_link->target, self_link->target_bytes + 1, "%d",
			 current_process()->pid);
	list_for_each(process, &processes, struct process, link) {
		struct dentry *dentry = process->fs ? dentry_of(process, dir) : NULL;

		if (dentry) {
			dentry->inode->uid = process->cred.uid.effective;
			dentry->inode->gid = process->cred.gid.effective;
		}
	}
}

void proc_init(void)
{
	static const char room_for_id[NUMBER_BYTES] = "1";
	struct inode *dir = dentry_find(root_inode, "proc")->inode;

	self_link = inode_create_link(room_for_id, sizeof(room_for_id));
	ASSERT(!publish(dir, "self", self_link));
	ASSERT(!kernfs_add_attributes("/proc", system_attributes, ARRAY_SIZE(system_attributes),
				      NULL));
	ASSERT(!kernfs_add_attributes("/sys/devices/system/cpu", cpu_attributes,
				      ARRAY_SIZE(cpu_attributes), NULL));
	ASSERT(!kernfs_add_attributes("/proc/sys/kernel", &tainted, 1, NULL));
	dir->populate = populate_proc;
}
