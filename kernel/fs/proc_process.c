/* The contents of the files in /proc/PID, in Linux's formats. */
#include "kernel/fs/9p/v9fs.h"
#include "kernel/fs/context.h"
#include "kernel/fs/proc.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/proc/minicore.h"
#include "kernel/proc/thread.h"
#include "kernel/vdso/vdso.h"

#define STAT_FIELDS_AFTER_STACK 24
#define MAPS_NAME_COLUMN 73
#define DEFAULT_PRIORITY 20

/* The process and thread that a file describes. `thread` is NULL if the main thread has ended. */
struct subject {
	struct process *process;
	struct thread *thread;
	int id;
};

struct process *proc_living_process(long id)
{
	const struct thread *thread = thread_find((int)id);
	struct process *process = thread ? thread->process : process_find((int)id);

	return process && process->fs && process->mm ? process : NULL;
}

/*
 * Defines the attribute method show_NAME. The body that follows runs only if the process is alive.
 */
#define SHOW(name)                                                                    \
	static void print_##name(struct subject of, struct text *text);               \
	static int show_##name(void *context, struct text *text)                      \
	{                                                                             \
		int id = (int)(long)context;                                          \
		struct subject of = { proc_living_process(id), thread_find(id), id }; \
                                                                                      \
		if (!of.process)                                                      \
			return -ESRCH;                                                \
		print_##name(of, text);                                               \
		return 0;                                                             \
	}                                                                             \
	static void print_##name(struct subject of, struct text *text)

static const char *name_of(struct subject of)
{
	return of.thread ? thread_name(of.thread) : of.process->name;
}

static const char *state_of(struct subject of)
{
	if (of.process->stopped)
		return "T (stopped)";
	return of.thread && !of.thread->sleeping ? "R (running)" : "S (sleeping)";
}

static int parent_of(const struct process *process)
{
	return process->parent ? process->parent->pid : 0;
}

static size_t mapped_bytes(struct mm *mm)
{
	size_t bytes = 0;

	list_for_each(vma, &mm->vmas, struct vma, link)
		bytes += vma->end - vma->start;
	return bytes;
}

static void print_memory(struct text *text, struct mm *mm, uintptr_t start, uintptr_t end)
{
	char piece[256];

	for (size_t step; start < end; start += step) {
		step = MIN(end - start, sizeof(piece));
		mm_read(mm, piece, start, step);
		text_append(text, piece, step);
	}
}

SHOW(comm)
{
	text_printf(text, "%s\n", name_of(of));
}

/* Prints Linux's 52 fields, with 0 for whatever Gauley does not count. */
SHOW(stat)
{
	const struct process *process = of.process;
	uint64_t cpu_ns = of.id != process->pid && of.thread ? of.thread->cpu_ns : process->cpu_ns;
	int nice = of.thread ? of.thread->scheduling.nice : 0;

	text_printf(text, "%d (%s) %c %d %d %d 0 0 0 0 0 0 0", of.id, name_of(of), state_of(of)[0],
		    parent_of(process), process->pgid, process->sid);
	text_printf(text, " %lu 0 %lu 0 %d %d %zu 0 %lu", cpu_ns / CLOCK_TICK_NS,
		    process->children_cpu_ns / CLOCK_TICK_NS, DEFAULT_PRIORITY + nice, nice,
		    process->thread_count, process->start_ns / CLOCK_TICK_NS);
	text_printf(text, " %zu %zu 0 0 0 %lu", mapped_bytes(process->mm),
		    process_memory_bytes(process) / PAGE_BYTES, process->mm->start_data.stack);
	for (int i = 0; i < STAT_FIELDS_AFTER_STACK; i++)
		text_printf(text, " 0");
	text_printf(text, "\n");
}

static void print_ids(struct text *text, const char *name, const struct ids *ids)
{
	text_printf(text, "%s:\t%u\t%u\t%u\t%u\n", name, ids->real, ids->effective, ids->saved,
		    ids->fs);
}

static void print_cred(struct text *text, const struct cred *cred)
{
	print_ids(text, "Uid", &cred->uid);
	print_ids(text, "Gid", &cred->gid);
	text_printf(text, "Groups:\t");
	for (uint32_t i = 0; i < cred->group_count; i++)
		text_printf(text, "%u ", cred->groups[i]);
	text_printf(text, "\n");
}

SHOW(status)
{
	const struct process *process = of.process;
	uint64_t ignored = 0, caught = 0;

	for (int signal = 1; signal <= SIGNAL_MAX; signal++) {
		uint64_t handler = process->actions[signal].sa_handler;

		ignored |= handler == SIG_IGN ? SIGNAL_BIT(signal) : 0;
		caught |= handler > SIG_IGN ? SIGNAL_BIT(signal) : 0;
	}
	text_printf(text, "Name:\t%s\nUmask:\t%04o\nState:\t%s\n", name_of(of), process->fs->umask,
		    state_of(of));
	text_printf(text, "Tgid:\t%d\nPid:\t%d\nPPid:\t%d\nTracerPid:\t0\n", process->pid, of.id,
		    parent_of(process));
	print_cred(text, &process->cred);
	text_printf(text, "VmSize:\t%8zu kB\nVmRSS:\t%8zu kB\n", mapped_bytes(process->mm) / KIB,
		    process_memory_bytes(process) / KIB);
	text_printf(text, "Threads:\t%zu\n", process->thread_count);
	text_printf(text, "SigPnd:\t%016lx\nShdPnd:\t%016lx\nSigBlk:\t%016lx\n",
		    of.thread ? of.thread->pending : 0, process->pending,
		    of.thread ? of.thread->blocked : 0);
	text_printf(text, "SigIgn:\t%016lx\nSigCgt:\t%016lx\n", ignored, caught);
	text_printf(text, "Cpus_allowed:\t1\nCpus_allowed_list:\t0\n");
}

SHOW(statm)
{
	text_printf(text, "%zu %zu 0 0 0 0 0\n", mapped_bytes(of.process->mm) / PAGE_BYTES,
		    process_memory_bytes(of.process) / PAGE_BYTES);
}

SHOW(cmdline)
{
	struct mm *mm = of.process->mm;

	print_memory(text, mm, mm->start_data.arguments, mm->start_data.environment);
}

SHOW(environ)
{
	struct mm *mm = of.process->mm;

	print_memory(text, mm, mm->start_data.environment, mm->start_data.environment_end);
}

SHOW(auxv)
{
	const struct start_data *start = &of.process->mm->start_data;

	text_append(text, start->auxiliary, start->auxiliary_bytes);
}

static const char *vma_name(const struct vma *vma)
{
	static char path[PATH_BYTES];
	const struct mm *mm = vma->mm;

	if (vma->backing.inode)
		return inode_path(vma->backing.inode, path, sizeof(path)) > 0 ? path : "(deleted)";
	if (vdso_vma_name(vma))
		return vdso_vma_name(vma);
	if (vma->start <= mm->start_data.stack && mm->start_data.stack < vma->end)
		return "[stack]";
	return vma->start < mm->heap_end && vma->end > mm->heap_start ? "[heap]" : NULL;
}

static void print_vma(struct text *text, const struct vma *vma)
{
	const struct vma_backing *backing = &vma->backing;
	const char *name = vma_name(vma);
	char start[MAPS_NAME_COLUMN + 32];

	snprintf(start, sizeof(start), "%08lx-%08lx %c%c%c%c %08zx 00:00 %lu", vma->start, vma->end,
		 backing->protection & PROT_READ ? 'r' : '-',
		 backing->protection & PROT_WRITE ? 'w' : '-',
		 backing->protection & PROT_EXEC ? 'x' : '-', backing->shared ? 's' : 'p',
		 backing->object ? backing->first_index * PAGE_BYTES : 0,
		 backing->inode ? v9fs_inode_number(backing->inode) : 0);
	text_printf(text, "%-*s ", name ? MAPS_NAME_COLUMN - 1 : 0, start);
	for (const char *newline; name && (newline = strchr(name, '\n')); name = newline + 1)
		text_printf(text, "%.*s\\012", (int)(newline - name), name);
	text_printf(text, "%s\n", name ? name : "");
}

SHOW(maps)
{
	list_for_each(vma, &of.process->mm->vmas, struct vma, link)
		print_vma(text, vma);
}

SHOW(oom_score_adj)
{
	text_printf(text, "%d\n", of.process->oom_score_adj);
}

static int show_minicore(void *context, struct text *text)
{
	const struct process *process = proc_living_process((long)context);

	return process ? minicore_show(process, text) : -ESRCH;
}

static int store_comm(void *context, const char *text, size_t bytes)
{
	struct thread *thread = thread_find((int)(long)context);

	if (!thread)
		return -ESRCH;
	if (thread->process != current->process)
		return -EINVAL;
	snprintf(thread_name(thread), TASK_COMM_LEN, "%s", text);
	return 0;
}

static const char *skip_blanks(const char *text)
{
	while (*text && strchr(" \t\r\n", *text))
		text++;
	return text;
}

static int store_oom_score_adj(void *context, const char *text, size_t bytes)
{
	struct process *process = proc_living_process((long)context);
	const char *sign = skip_blanks(text), *digits = sign + (*sign == '-' || *sign == '+');
	int value = 0;

	for (text = digits; *text >= '0' && *text <= '9' && value <= OOM_SCORE_ADJ_MAX; text++)
		value = value * 10 + *text - '0';
	if (text == digits || *skip_blanks(text) || value > OOM_SCORE_ADJ_MAX)
		return -EINVAL;
	if (!process)
		return -ESRCH;
	process->oom_score_adj = *sign == '-' ? -value : value;
	return 0;
}

const struct attribute proc_process_files[] = {
	{ .name = "comm", .show = show_comm, .store = store_comm },
	{ .name = "stat", .show = show_stat },
	{ .name = "status", .show = show_status },
	{ .name = "auxv", .show = show_auxv },
	{ .name = "cmdline", .show = show_cmdline },
	{ .name = "environ", .show = show_environ },
	{ .name = "maps", .show = show_maps },
	{ .name = "minicore", .show = show_minicore },
	{ .name = "oom_score_adj", .show = show_oom_score_adj, .store = store_oom_score_adj },
	{ .name = "statm", .show = show_statm },
};
const size_t proc_process_file_count = ARRAY_SIZE(proc_process_files);
