/* The program loader: maps an ELF executable and its interpreter, and builds the initial stack. */
#include "kernel/proc/load.h"

#include "kernel/arch/cpu.h"
#include "kernel/arch/layout.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/random.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/elf.h"
#include "kernel/proc/failure.h"
#include "kernel/proc/thread.h"
#include "kernel/vdso/vdso.h"

#define PROGRAM_BASE 0x555500000000UL /* for a position-independent executable */
#define INTERPRETER_BASE 0x7e0000000000UL

enum {
	AT_NULL = 0,
	AT_PHDR = 3,
	AT_PHENT = 4,
	AT_PHNUM = 5,
	AT_PAGESZ = 6,
	AT_BASE = 7,
	AT_ENTRY = 9,
	AT_UID = 11,
	AT_EUID = 12,
	AT_GID = 13,
	AT_EGID = 14,
	AT_HWCAP = 16,
	AT_CLKTCK = 17,
	AT_SECURE = 23,
	AT_RANDOM = 25,
	AT_EXECFN = 31,
	AT_SYSINFO_EHDR = 33,
};

struct module {
	struct file *file; /* NULL for the interpreter of a program that has none */
	struct shmem *shmem;
	bool unreadable;
	struct elf_image image;
	uintptr_t base;
};

struct modules {
	struct module program, interpreter;
};

static void read_module(void *context, void *to, size_t bytes, uint64_t offset)
{
	struct module *module = context;

	if (shmem_read_kernel(module->shmem, to, bytes, offset) < bytes) {
		memset(to, 0, bytes);
		module->unreadable = true;
	}
}

static int parse(struct module *module, uintptr_t base)
{
	struct elf_file file = { shmem_size(module->shmem), read_module, module };
	int error = elf_parse(&file, &module->image);

	if (module->unreadable)
		return -EIO;
	module->base = module->image.relocatable ? base : 0;
	if (!error && module->base + module->image.segments[0].address < USER_START)
		return -ENOEXEC;
	return error;
}

static int put(uintptr_t address, const void *from, size_t bytes)
{
	return copy_to_user((void __force __user *)address, from, bytes) ? -ENOMEM : 0;
}

static int clear_to_page_end(uintptr_t address)
{
	static const char zeros[256];
	int error = 0;

	for (size_t step; address % PAGE_BYTES && !error; address += step) {
		step = sizeof(zeros) - address % sizeof(zeros);
		error = put(address, zeros, step);
	}
	return error;
}

static int map_segment(const struct module *module, const struct elf_segment *segment)
{
	uintptr_t address = module->base + segment->address,
		  start = ROUND_DOWN(address, PAGE_BYTES);
	uintptr_t file_end = address + segment->file_bytes;
	uintptr_t end = ROUND_UP(address + segment->memory_bytes, PAGE_BYTES);
	struct vma_backing zeros = { .protection = PROT_READ | PROT_WRITE };
	struct vma_backing file = { shmem_object(module->shmem), segment->offset / PAGE_BYTES,
				    .protection = zeros.protection, .inode = module->file->inode };
	int error = mm_map(active_mm, start, end, &zeros);

	if (!error && segment->file_bytes) {
		error = mm_map(active_mm, start, ROUND_UP(file_end, PAGE_BYTES), &file);
		if (!error && segment->memory_bytes > segment->file_bytes)
			error = clear_to_page_end(file_end);
	}
	if (error)
		return error;
	return mm_protect(active_mm, start, end,
			  PROT_READ | (segment->writable ? PROT_WRITE : 0) |
				  (segment->executable ? PROT_EXEC : 0));
}

static int map_module(const struct module *module)
{
	int error = 0;

	for (size_t i = 0; i < module->image.segment_count && !error; i++)
		error = map_segment(module, &module->image.segments[i]);
	return error;
}

/*
 * Copies the strings to `text`, and writes their addresses to the array at *vector. It advances
 * *vector past the array and its terminating NULL.
 */
static int put_strings(const struct strings *strings, uintptr_t text, uintptr_t *vector)
{
	int error = put(text, strings->text, strings->bytes);

	for (size_t at = 0; at < strings->bytes && !error; at += strlen(strings->text + at) + 1) {
		uintptr_t address = text + at;

		error = put(*vector, &address, sizeof(address));
		*vector += sizeof(address);
	}
	*vector += sizeof(uintptr_t);
	return error;
}

static int build_stack(struct program *program, const struct modules *modules,
		       const struct strings *arguments, const struct strings *environment)
{
	const struct module *main = &modules->program;
	const struct vma_backing stack = { .protection = main->image.executable_stack
								 ? PROT_ALL
								 : PROT_READ | PROT_WRITE };
	struct start_data *start = &program->mm->start_data;
	uint8_t seed[16];
	uintptr_t seed_at = USER_END - sizeof(seed), environment_at = seed_at - environment->bytes;
	uintptr_t arguments_at = environment_at - arguments->bytes, vector;
	const uint64_t auxiliary[AUXV_ENTRIES][2] = {
		{ AT_PHDR, main->base + main->image.headers_address },
		{ AT_PHENT, ELF_PROGRAM_HEADER_BYTES },
		{ AT_PHNUM, main->image.header_count },
		{ AT_PAGESZ, PAGE_BYTES },
		{ AT_BASE, modules->interpreter.base },
		{ AT_ENTRY, main->base + main->image.entry },
		{ AT_UID, 0 },
		{ AT_EUID, 0 },
		{ AT_GID, 0 },
		{ AT_EGID, 0 },
		{ AT_HWCAP, cpu_capabilities() },
		{ AT_CLKTCK, 100 },
		{ AT_SECURE, 0 },
		{ AT_RANDOM, seed_at },
		{ AT_EXECFN, arguments_at },
		{ AT_SYSINFO_EHDR, VDSO_ADDRESS },
		{ AT_NULL, 0 },
	};
	size_t words = 1 + arguments->count + 1 + environment->count + 1;

	random_fill(seed, sizeof(seed));
	program->stack =
		ROUND_DOWN(arguments_at - sizeof(auxiliary) - words * sizeof(uint64_t), 16);
	vector = program->stack + sizeof(arguments->count);
	*start = (struct start_data){ program->stack, arguments_at, environment_at,
				      .environment_end = seed_at };
	memcpy(start->auxiliary, auxiliary, sizeof(auxiliary));
	if (program->stack < USER_END - STACK_LIMIT_BYTES / 2)
		return -E2BIG;
	if (mm_map(active_mm, USER_END - STACK_LIMIT_BYTES, USER_END, &stack) ||
	    put(seed_at, seed, sizeof(seed)) ||
	    put(program->stack, &arguments->count, sizeof(arguments->count)) ||
	    put_strings(arguments, arguments_at, &vector) ||
	    put_strings(environment, environment_at, &vector))
		return -ENOMEM;
	return put(vector, auxiliary, sizeof(auxiliary));
}

static int build_mm(struct program *program, const struct modules *modules,
		    const struct strings *arguments, const struct strings *environment)
{
	const struct module *main = &modules->program;
	const struct module *first = modules->interpreter.file ? &modules->interpreter : main;
	int error;

	program->mm = mm_create(NULL);
	if (!program->mm)
		return -ENOMEM;
	program->entry = first->base + first->image.entry;
	program->mm->heap_start = ROUND_UP(main->base + main->image.end, PAGE_BYTES);
	program->mm->heap_end = program->mm->heap_start;

	current->loading = program->mm;
	mm_activate(program->mm);
	error = map_module(main);
	if (!error && modules->interpreter.file)
		error = map_module(&modules->interpreter);
	if (!error)
		error = vdso_map(program->mm);
	if (!error)
		error = build_stack(program, modules, arguments, environment);
	current->loading = NULL;
	if (error) {
		mm_activate(current->process->mm);
		mm_put(program->mm);
	}
	return error;
}

int program_open(const char *path, struct file **file, struct shmem **shmem)
{
	int error = file_open_executable(path, file, shmem);

	if (error == -ENOENT)
		failure_note_path(AT_FDCWD, path);
	return error;
}

static int open_interpreter(struct module *module, const char *path)
{
	struct file *file;
	int error = program_open(path, &file, &module->shmem);

	if (error)
		return error;
	module->file = file;
	return parse(module, INTERPRETER_BASE);
}

int program_load(struct program *program, struct file *file, struct shmem *shmem,
		 const struct strings *arguments, const struct strings *environment)
{
	struct modules *modules = kmalloc(sizeof(*modules));
	int error;

	if (!modules)
		return -ENOMEM;
	modules->program.file = file;
	modules->program.shmem = shmem;
	error = parse(&modules->program, PROGRAM_BASE);
	if (!error && modules->program.image.interpreter[0])
		error = open_interpreter(&modules->interpreter, modules->program.image.interpreter);
	if (!error)
		error = build_mm(program, modules, arguments, environment);
	if (modules->interpreter.file)
		file_put(modules->interpreter.file);
	kfree(modules);
	return error;
}
