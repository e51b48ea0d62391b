/*
 * Writes an ELF core file: headers and notes, which are gathered at one instant, and then memory.
 * It holds only pages that a debugger cannot get from a file, and is written strictly in order.
 */
#include "kernel/proc/core.h"

#include "kernel/arch/core.h"
#include "kernel/fs/inode.h"
#include "kernel/fs/kernfs.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page_table.h"
#include "kernel/mm/user.h"

#define MOST_HEADERS 0xfffe

struct core {
	struct core_buffer head; /* the file's header, those of the segments, and the notes */
	size_t header_count;
	char *page;
	struct file *file;
};

static char pattern[ATTRIBUTE_WRITE_BYTES + 1];

/* The first page of a file is saved too, as it holds the build ID. */
static bool is_saved(const struct vma *vma, uintptr_t address)
{
	uintptr_t at = address;
	const uint64_t *pte = page_table_next(vma->mm->root, &at, address + PAGE_BYTES);
	const struct vma_backing *backing = &vma->backing;

	if (!backing->protection)
		return false;
	if (backing->inode && !backing->shared && !vma_index(vma, address))
		return true;
	return pte && (*pte & (backing->shared ? PTE_COUNTED : PTE_OWN));
}

/* A segment is a run of saved pages, followed by the unsaved pages up to the next run. */
static struct elf64_phdr segment_from(const struct vma *vma, uintptr_t start)
{
	unsigned protection = vma->backing.protection;
	uintptr_t saved_end = start, end;

	while (saved_end < vma->end && is_saved(vma, saved_end))
		saved_end += PAGE_BYTES;
	for (end = saved_end;
	     page_table_next(vma->mm->root, &end, vma->end) && !is_saved(vma, end);)
		end += PAGE_BYTES;
	return (struct elf64_phdr){
		.p_type = PT_LOAD,
		.p_flags = (protection & PROT_READ ? PF_R : 0) |
			   (protection & PROT_WRITE ? PF_W : 0) |
			   (protection & PROT_EXEC ? PF_X : 0),
		.p_vaddr = start,
		.p_filesz = saved_end - start,
		.p_memsz = MIN(end, vma->end) - start,
		.p_align = PAGE_BYTES,
	};
}

/* Fills in all headers and the notes. The segments' contents will start at the buffer's capacity.
 */
static void gather(struct core *core, const struct siginfo *info)
{
	struct elf64_phdr notes = { .p_type = PT_NOTE };
	size_t offset = core->head.capacity;

	core->header_count = 1;
	list_for_each(vma, &current->process->mm->vmas, struct vma, link) {
		for (uintptr_t at = vma->start; at < vma->end; core->header_count++) {
			struct elf64_phdr segment = segment_from(vma, at);

			segment.p_offset = offset;
			core_put_header(&core->head, core->header_count, &segment);
			offset += segment.p_filesz;
			at += segment.p_memsz;
		}
	}
	notes.p_offset = core->head.bytes = core_header_offset(&core->head, core->header_count);
	core_append_notes(&core->head, current, info, core->page);
	notes.p_filesz = core->head.bytes - notes.p_offset;
	core_put_header(&core->head, 0, &notes);
	core_put_file_header(&core->head, core->header_count);
}

static int make_head(struct core *core, const struct siginfo *info)
{
	gather(core, info);
	core->head.data = kmalloc(ROUND_UP(core->head.bytes, PAGE_BYTES));
	if (!core->head.data)
		return -ENOMEM;
	core->head.capacity = ROUND_UP(core->head.bytes, PAGE_BYTES);
	gather(core, info);
	return core->head.bytes > core->head.capacity || core->header_count > MOST_HEADERS ? -EFBIG
											   : 0;
}

static int open_file(struct core *core)
{
	char *path = core->page;
	size_t length = 0;

	/* An id has at most five digits, so the path fits. */
	for (const char *at = pattern; *at; at++) {
		if (at[0] == '%' && at[1] == 'p')
			length += (size_t)snprintf(path + length, PAGE_BYTES - length, "%d",
						   current->process->pid);
		else
			path[length++] = *at;
		if (at[0] == '%' && (at[1] == 'p' || at[1] == '%'))
			at++;
	}
	path[length] = '\0';
	return file_open(path, O_WRONLY | O_CREAT | O_TRUNC, &core->file);
}

static int write_all(struct file *file, const char *data, size_t bytes)
{
	while (bytes) {
		ssize_t count = -EINVAL;

		user_access_kernel(true);
		if (file->ops->write)
			count = file->ops->write(file, (const void __force __user *)data, bytes,
						 file->position);
		user_access_kernel(false);
		if (count <= 0)
			return count ? (int)count : -EIO;
		file->position += (size_t)count;
		data += count;
		bytes -= (size_t)count;
	}
	return 0;
}

static int write_segment(struct core *core, struct elf64_phdr segment)
{
	int error = 0;

	for (size_t done = 0; done < segment.p_filesz && !error; done += PAGE_BYTES) {
		if (copy_from_user(core->page,
				   (const void __force __user *)(segment.p_vaddr + done),
				   PAGE_BYTES))
			memset(core->page, 0, PAGE_BYTES);
		cond_resched();
		error = signal_pending() ? -EINTR : write_all(core->file, core->page, PAGE_BYTES);
	}
	return error;
}

static int write_core(struct core *core)
{
	int error = open_file(core);

	if (error)
		return error;
	error = write_all(core->file, core->head.data, core->head.capacity);
	for (size_t i = 1; i < core->header_count && !error; i++)
		error = write_segment(core, core_get_header(&core->head, i));
	if (!error && core->file->ops->fsync)
		error = core->file->ops->fsync(core->file);
	file_put(core->file);
	return error;
}

bool core_dump(const struct siginfo *info)
{
	struct core core = { .head.abi = current->process->mm->abi };
	int error;

	if (!pattern[0])
		return false;
	core.page = kmalloc(PAGE_BYTES);
	error = core.page ? make_head(&core, info) : -ENOMEM;
	current->blocked = ~SIGNAL_BIT(SIGKILL);
	if (!error)
		error = write_core(&core);
	if (error)
		log_info("%s[%d]: no whole core file (errno %d)", current->process->name,
			 current->process->pid, -error);
	kfree(core.head.data);
	kfree(core.page);
	return !error;
}

static int show_pattern(void *context, struct text *text)
{
	text_printf(text, "%s\n", pattern);
	return 0;
}

static int store_pattern(void *context, const char *text, size_t bytes)
{
	const char *newline = strchr(text, '\n');

	snprintf(pattern, sizeof(pattern), "%.*s",
		 (int)(newline ? (size_t)(newline - text) : bytes), text);
	return 0;
}

static void publish_pattern(void)
{
	static const struct attribute attribute = { "core_pattern", show_pattern, store_pattern };

	ASSERT(!kernfs_add_attributes("/proc/sys/kernel", &attribute, 1, NULL));
}
INITCALL(INIT_SUBSYSTEM, publish_pattern);
