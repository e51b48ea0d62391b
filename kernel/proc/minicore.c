/*
 * Minicores: small ELF core files that hold only what a backtrace needs, which is each thread's
 * registers, the top of its stack and the list of mapped files.
 *
 * /proc/PID/minicore is that of a living process. With the kernel parameter `minicores`, the last
 * few processes that crash also leave one in /proc/minicores/PID.
 */
#include "kernel/proc/minicore.h"

#include "kernel/fs/kernfs.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/proc/core.h"

#define STACK_BYTES (64 * KIB) /* of each thread */
#define STACKS 8	       /* further threads have only their registers saved */
#define KEPT_CRASHES 4
#define KEPT_DIR "/proc/minicores"

static struct kept_crash {
	struct core_buffer file;
	struct attribute attribute;
	char name[sizeof("2147483647")];
} kept[KEPT_CRASHES];
static size_t kept_count;

/* After a stack overflow, the stack pointer is a little below the memory that holds the stack. */
static struct elf64_phdr stack_of(const struct thread *thread)
{
	uintptr_t start = ROUND_DOWN(thread->frame->sp, PAGE_BYTES);
	const struct vma *vma = mm_find_vma(thread->process->mm, start);

	if (vma && !vma->backing.protection)
		vma = mm_find_vma(thread->process->mm, vma->end);
	if (!vma)
		return (struct elf64_phdr){ 0 };
	/* A function that calls no other may keep its saved registers below the stack pointer. */
	start = start > vma->start ? start - PAGE_BYTES : vma->start;

	size_t bytes = MIN(vma->end - start, STACK_BYTES);

	return (struct elf64_phdr){ .p_type = PT_LOAD,
				    .p_flags = PF_R | PF_W,
				    .p_vaddr = start,
				    .p_filesz = bytes,
				    .p_memsz = bytes };
}

/* Fills in the headers that follow the one for the notes, and returns how many there are in all. */
static size_t find_stacks(const struct thread *first, struct elf64_phdr *headers)
{
	size_t count = 1;

	headers[count++] = stack_of(first);
	list_for_each(thread, &threads, struct thread, link)
		if (thread->process == first->process && thread != first && count <= STACKS)
			headers[count++] = stack_of(thread);
	return count;
}

static void append_minicore(struct core_buffer *file, struct thread *first,
			    const struct siginfo *info, char *scratch)
{
	struct elf64_phdr headers[1 + STACKS] = { { .p_type = PT_NOTE } };
	size_t count = find_stacks(first, headers);

	file->bytes = core_header_offset(file, count);
	headers[0].p_offset = file->bytes;
	core_append_notes(file, first, info, scratch);
	headers[0].p_filesz = file->bytes - headers[0].p_offset;
	for (struct elf64_phdr *stack = &headers[1]; stack < headers + count; stack++) {
		stack->p_offset = file->bytes;
		file->bytes += stack->p_filesz;
		if (file->data)
			mm_read(first->process->mm, file->data + stack->p_offset, stack->p_vaddr,
				stack->p_filesz);
	}
	core_put_file_header(file, count);
	for (size_t i = 0; i < count; i++)
		core_put_header(file, i, &headers[i]);
}

/* The result's data is NULL if memory is short. Never sleeps, so both passes see the same. */
static struct core_buffer make_minicore(struct thread *first, const struct siginfo *info)
{
	struct core_buffer measured = { .abi = first->process->mm->abi }, file = measured;
	char *scratch = kmalloc(PAGE_BYTES);

	if (!scratch)
		return file;
	append_minicore(&measured, first, info, scratch);
	file.capacity = measured.bytes;
	file.data = memory_can_spare(file.capacity) ? kmalloc(file.capacity) : NULL;
	if (file.data)
		append_minicore(&file, first, info, scratch);
	kfree(scratch);
	return file;
}

int minicore_show(const struct process *process, struct text *text)
{
	const struct siginfo no_signal = { 0 };
	struct thread *first = NULL;

	/* A busy thread is the likeliest cause of a hang, so it comes first. */
	list_for_each(thread, &threads, struct thread, link)
		if (thread->process == process &&
		    (!first || (thread_is_busy(thread) && !thread_is_busy(first))))
			first = thread;
	if (!first)
		return -ESRCH;

	struct core_buffer file = make_minicore(first, &no_signal);

	if (!file.data)
		return -ENOMEM;
	text_append(text, file.data, file.bytes);
	kfree(file.data);
	return 0;
}

static int show_kept(void *context, struct text *text)
{
	const struct kept_crash *crash = context;

	text_append(text, crash->file.data, crash->file.bytes);
	return 0;
}

void minicore_keep(const struct siginfo *info)
{
	if (!cmdline_value("minicores"))
		return;

	struct core_buffer file = make_minicore(current, info);

	if (!file.data)
		return;

	struct kept_crash *crash = &kept[kept_count++ % KEPT_CRASHES];
	char path[sizeof(KEPT_DIR "/") + sizeof(crash->name)];

	if (crash->file.data) {
		snprintf(path, sizeof(path), KEPT_DIR "/%s", crash->name);
		kernfs_remove(path);
		kfree(crash->file.data);
	}
	crash->file = file;
	snprintf(crash->name, sizeof(crash->name), "%d", current->process->pid);
	crash->attribute = (struct attribute){ .name = crash->name, .show = show_kept };
	/* If this fails, the launcher reports the crash without a backtrace. */
	kernfs_add_attributes(KEPT_DIR, &crash->attribute, 1, crash);
}
