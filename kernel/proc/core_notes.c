/* The notes of a core file, as Linux writes them: the process, its threads and its files. */
#include "kernel/arch/core.h"
#include "kernel/fs/inode.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/proc/core.h"
#include "kernel/proc/signal_abi.h"

#define NOTE_ALIGNMENT 4

enum {
	NT_PRSTATUS = 1,
	NT_PRPSINFO = 3,
	NT_AUXV = 6,
	NT_SIGINFO = 0x53494749,
	NT_FILE = 0x46494c45,
};

struct identity {
	int32_t pr_pid, pr_ppid, pr_pgrp, pr_sid;
};

struct elf_prstatus {
	int32_t si_signo, si_code, si_errno, pr_cursig;
	uint64_t pr_sigpend, pr_sighold;
	struct identity identity;
	struct timeval pr_utime, other_times[3];
	struct elf_gregset pr_reg;
	int64_t pr_fpvalid;
};

struct elf_prpsinfo {
	char pr_state, pr_sname, pr_zomb, pr_nice, padding[4];
	uint64_t pr_flag;
	uint32_t pr_uid, pr_gid;
	struct identity identity;
	char pr_fname[16], pr_psargs[80];
};

struct compat_elf_prstatus {
	int32_t pr_info[3];
	int16_t pr_cursig;
	uint32_t pr_sigpend, pr_sighold;
	int32_t pr_pid, pr_ppid, pr_pgrp, pr_sid;
	struct compat_timeval pr_utime, padding_for_other_times[3];
	uint32_t pr_reg[18];
	int32_t pr_fpvalid;
};

struct compat_elf_prpsinfo {
	char pr_state, pr_sname, padding_for_flags_and_user[10];
	int32_t pr_pid, pr_ppid, pr_pgrp, pr_sid;
	char pr_fname[16], pr_psargs[80];
};

#define FIELDS_OF_IDENTITY                                                      \
	FIELD_AS(identity.pr_pid, pr_pid), FIELD_AS(identity.pr_ppid, pr_ppid), \
		FIELD_AS(identity.pr_pgrp, pr_pgrp), FIELD_AS(identity.pr_sid, pr_sid)

COMPAT_LAYOUT(prstatus_layout, elf_prstatus, compat_elf_prstatus, FIELD_AS(si_signo, pr_info),
	      FIELD(pr_cursig), FIELD(pr_sigpend), FIELD(pr_sighold), FIELDS_OF_IDENTITY,
	      FIELD(pr_utime.tv_sec), FIELD(pr_utime.tv_usec), FIELD(pr_reg), FIELD(pr_fpvalid))
COMPAT_LAYOUT(prpsinfo_layout, elf_prpsinfo, compat_elf_prpsinfo, FIELD(pr_state), FIELD(pr_sname),
	      FIELDS_OF_IDENTITY, FIELD(pr_fname), FIELD(pr_psargs))

static void align(struct core_buffer *buffer)
{
	buffer->bytes = ROUND_UP(buffer->bytes, NOTE_ALIGNMENT);
}

static void start_note(struct core_buffer *buffer, const char *owner, uint32_t type, size_t bytes)
{
	const uint32_t header[] = { (uint32_t)strlen(owner) + 1, (uint32_t)bytes, type };

	core_append(buffer, header, sizeof(header));
	core_append(buffer, owner, header[0]);
	align(buffer);
}

static void add_note(void *buffer, const char *owner, uint32_t type, const void *data, size_t bytes)
{
	start_note(buffer, owner, type, bytes);
	core_append(buffer, data, bytes);
	align(buffer);
}

static void add_struct(struct core_buffer *buffer, uint32_t type, const void *data,
		       const struct compat_layout *layout)
{
	start_note(buffer, "CORE", type, layout_bytes(layout, buffer->abi->compat));
	core_append_struct(buffer, data, layout);
}

static struct identity identity_of(const struct process *process, int id)
{
	return (struct identity){ id, process->parent ? process->parent->pid : 0, process->pgid,
				  process->sid };
}

static void add_thread(struct core_buffer *buffer, struct thread *thread, int signal)
{
	const struct elf_prstatus note = {
		.si_signo = signal,
		.pr_cursig = signal,
		.pr_sigpend = thread->pending & ~SIGNAL_BIT(SIGKILL),
		.pr_sighold = thread->blocked,
		.identity = identity_of(thread->process, thread->tid),
		.pr_utime = timeval_of(thread->cpu_ns),
		.pr_reg = elf_gregset_of(thread),
		.pr_fpvalid = true,
	};

	add_struct(buffer, NT_PRSTATUS, &note, prstatus_layout());
	core_add_register_notes(thread, add_note, buffer);
}

static void add_process(struct core_buffer *buffer, const struct process *process, bool running)
{
	const struct start_data *start = &process->mm->start_data;
	struct elf_prpsinfo note = { .pr_state = running ? 0 : 1,
				     .pr_sname = running ? 'R' : 'S',
				     .identity = identity_of(process, process->pid) };
	size_t bytes = MIN(start->environment - start->arguments - 1, sizeof(note.pr_psargs) - 1);

	memcpy(note.pr_fname, process->name, sizeof(note.pr_fname));
	mm_read(process->mm, note.pr_psargs, start->arguments, bytes);
	for (size_t i = 0; i < bytes; i++)
		if (!note.pr_psargs[i])
			note.pr_psargs[i] = ' ';
	add_struct(buffer, NT_PRPSINFO, &note, prpsinfo_layout());
	add_note(buffer, "CORE", NT_AUXV, start->auxiliary, start->auxiliary_bytes);
}

static bool find_path(const struct vma *vma, char *path)
{
	const struct inode *inode = vma->backing.inode;

	return inode && inode_is(inode, S_IFREG) && inode_path(inode, path, PATH_BYTES) > 0;
}

/* NT_FILE holds a count and the page size, then each mapping's range, then each one's path. */
static void append_files(struct core_buffer *buffer, struct mm *mm, char *path)
{
	size_t count = 0;

	list_for_each(vma, &mm->vmas, struct vma, link)
		count += find_path(vma, path);
	core_append_word(buffer, count);
	core_append_word(buffer, PAGE_BYTES);
	list_for_each(vma, &mm->vmas, struct vma, link) {
		if (!find_path(vma, path))
			continue;
		core_append_word(buffer, vma->start);
		core_append_word(buffer, vma->end);
		core_append_word(buffer, vma->backing.first_index);
	}
	list_for_each(vma, &mm->vmas, struct vma, link)
		if (find_path(vma, path))
			core_append(buffer, path, strlen(path) + 1);
}

static void add_files(struct core_buffer *buffer, struct mm *mm, char *path)
{
	struct core_buffer measured = { .abi = buffer->abi };

	append_files(&measured, mm, path);
	start_note(buffer, "CORE", NT_FILE, measured.bytes);
	append_files(buffer, mm, path);
	align(buffer);
}

void core_append_notes(struct core_buffer *buffer, struct thread *first, const struct siginfo *info,
		       char *scratch)
{
	struct process *process = first->process;

	add_thread(buffer, first, info->si_signo);
	add_struct(buffer, NT_SIGINFO, info, siginfo_layout());
	add_process(buffer, process, thread_is_busy(first));
	add_files(buffer, process->mm, scratch);
	list_for_each(thread, &threads, struct thread, link)
		if (thread->process == process && thread != first)
			add_thread(buffer, thread, info->si_signo);
}
