/*
 * /proc. A process's folder is made when somebody looks, and goes with the process's descriptors.
 * Nodes know their process only by its id, as an open file may outlive it.
 */
#include "kernel/arch/clock.h"
#include "kernel/fs/context.h"
#include "kernel/fs/publish.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/cache.h"
#include "kernel/mm/page.h"
#include "kernel/mm/store.h"
#include "kernel/proc/process.h"

#define NUMBER_BYTES 12
#define STAT_FIELDS_BEFORE_SIZES 16
#define STAT_FIELDS_AFTER_SIZES 28
#define NS_PER_CENTISECOND (10 * NS_PER_MS)

static struct node *self_link;

/* A context is a process's id, or in /proc/PID/fd/N that times FD_LIMIT plus N. */
static void *context_of(long number)
{
	return (void *)number;
}

static struct process *living_process(long id)
{
	struct process *process = process_find((int)id);

	return process && process->fs ? process : NULL;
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
		{ "MemTotal:", memory_total_bytes() },	  { "MemFree:", memory_free_bytes() },
		{ "MemAvailable:", memory_free_bytes() }, { "Cached:", cache_bytes() },
		{ "Shmem:", store_used_bytes() },
	};

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++)
		text_printf(text, "%-15s %8zu kB\n", lines[i].label, lines[i].bytes / KIB);
	return 0;
}

static int show_mounts(void *context, struct text *text)
{
	text_printf(text, "tmpfs / tmpfs rw 0 0\n");
	return 0;
}

static int show_uptime(void *context, struct text *text)
{
	uint64_t ns = clock_now_ns();

	text_printf(text, "%lu.%02lu 0.00\n", ns / NS_PER_S, ns % NS_PER_S / NS_PER_CENTISECOND);
	return 0;
}

static const struct attribute system_attributes[] = {
	{ .name = "cmdline", .show = show_cmdline },
	{ .name = "meminfo", .show = show_meminfo },
	{ .name = "mounts", .show = show_mounts },
	{ .name = "uptime", .show = show_uptime },
};

static int show_process_cmdline(void *context, struct text *text)
{
	const struct process *process = living_process((long)context);

	if (!process)
		return -ESRCH;
	text_append(text, process->arguments, process->argument_bytes);
	return 0;
}

static void print_zeros(struct text *text, int count)
{
	while (count--)
		text_printf(text, " 0");
}

/* Linux's 52 fields, of which the first six and the two sizes are kept. */
static int show_process_stat(void *context, struct text *text)
{
	const struct process *process = living_process((long)context);

	if (!process)
		return -ESRCH;

	size_t bytes = process_memory_bytes(process);

	text_printf(text, "%d (%s) %c %d %d %d", process->id, process->name,
		    process == current_process() ? 'R' : 'S',
		    process->parent ? process->parent->id : 0, process->group, process->session);
	print_zeros(text, STAT_FIELDS_BEFORE_SIZES);
	text_printf(text, " %zu %zu", bytes, bytes / PAGE_BYTES);
	print_zeros(text, STAT_FIELDS_AFTER_SIZES);
	text_printf(text, "\n");
	return 0;
}

static const struct attribute process_attributes[] = {
	{ .name = "cmdline", .show = show_process_cmdline },
	{ .name = "stat", .show = show_process_stat },
};

static struct node *follow_exe(struct node *link)
{
	const struct process *process = living_process((long)link->context);

	return process && process->executable ? process->executable->node : NULL;
}

static struct node *follow_descriptor(struct node *link)
{
	long number = (long)link->context;
	const struct process *process = living_process(number / FD_LIMIT);
	const struct file *file = process ? fd_peek(process->fs, (int)(number % FD_LIMIT)) : NULL;

	return file ? file->node : NULL;
}

static struct node *create_link(struct node *(*follow)(struct node *link), long number)
{
	struct node *link = node_create_link("", 0);

	if (link) {
		link->follow = follow;
		link->context = context_of(number);
	}
	return link;
}

static struct node *create_folder(void (*populate)(struct node *folder), long id)
{
	struct node *folder = node_create(MODE_FOLDER | 0555);

	if (folder) {
		folder->populate = populate;
		folder->context = context_of(id);
	}
	return folder;
}

/* NULL once the process has ended, even if a later one has its id. */
static const struct process *owner_of(const struct node *folder)
{
	return node_parent(folder) ? living_process((long)folder->context) : NULL;
}

/* In these three, what memory does not allow is missing until the next look. */
static void populate_descriptors(struct node *folder)
{
	const struct process *process = owner_of(folder);
	char name[NUMBER_BYTES];

	list_for_each_safe(entry, &folder->entries, struct entry, in_folder)
		if (!follow_descriptor(entry->node))
			entry_remove(entry);
	for (int fd = 0; process && fd < process->fs->capacity; fd++) {
		if (!fd_peek(process->fs, fd))
			continue;
		snprintf(name, sizeof(name), "%d", fd);
		if (!entry_find(folder, name))
			publish(folder, name,
				create_link(follow_descriptor, (long)process->id * FD_LIMIT + fd));
	}
}

static void populate_process(struct node *folder)
{
	const struct process *process = owner_of(folder);

	if (!process)
		return;
	if (!entry_find(folder, "exe"))
		publish(folder, "exe", create_link(follow_exe, process->id));
	if (!entry_find(folder, "fd"))
		publish(folder, "fd", create_folder(populate_descriptors, process->id));
	for (size_t i = 0; i < ARRAY_SIZE(process_attributes); i++)
		if (!entry_find(folder, process_attributes[i].name))
			publish(folder, process_attributes[i].name,
				attribute_create(&process_attributes[i], folder->context));
}

static void populate_proc(struct node *folder)
{
	char name[NUMBER_BYTES];

	if (current_process())
		snprintf(self_link->target, self_link->target_bytes + 1, "%d",
			 current_process()->id);
	list_for_each(process, &processes, struct process, link) {
		if (!process->fs || process->fs->proc_entry)
			continue;
		snprintf(name, sizeof(name), "%d", process->id);
		if (!publish(folder, name, create_folder(populate_process, process->id)))
			process->fs->proc_entry = entry_find(folder, name);
	}
}

void proc_init(void)
{
	static const char room_for_id[NUMBER_BYTES] = "1";
	struct node *folder = entry_find(root_node, "proc")->node;

	self_link = node_create_link(room_for_id, sizeof(room_for_id));
	ASSERT(!publish(folder, "self", self_link));
	ASSERT(!tree_add_attributes("/proc", system_attributes, ARRAY_SIZE(system_attributes),
				    NULL));
	folder->populate = populate_proc;
}
