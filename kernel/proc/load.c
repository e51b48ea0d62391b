/* The program loader: maps an ELF executable and its interpreter, and builds the initial stack. */
#include "kernel/proc/load.h"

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
	AT_PLATFORM = 15,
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
	const struct abi *abi;
	uintptr_t base;
};

struct modules {
	struct module program, interpreter;
};

/* The data at the very top of the stack, which the auxiliary vector points to. */
struct stack_top {
	uint8_t seed[16];
	char platform[16];
};

static void read_module(void *context, void *to, size_t bytes, uint64_t offset)
{
	struct module *module = context;

	if (shmem_read_kernel(module->shmem, to, bytes, offset) < bytes) {
		memset(to, 0, bytes);
		module->unreadable = true;
	}
}

/*
 * A 32-bit dynamic loader that is run as a command must leave the low addresses free, because the
 * program that it loads may be linked there. So it ends where an interpreter would start.
 */
static uintptr_t program_base(const struct abi *abi, const struct elf_image *image)
{
	if (!abi->compat || image->interpreter[0] ||
	    image->end > abi->interpreter_base - abi->program_base)
		return abi->program_base;
	return ROUND_DOWN(abi->interpreter_base - image->end, MIB);
}

/* `program` is NULL when the module is the program itself, and not its interpreter. */
static int parse(struct module *module, const struct module *program)
{
	struct elf_file file = { shmem_size(module->shmem), read_module, module };
	const struct elf_image *image = &module->image;
	int error = elf_parse(&file, &module->image);
	const struct abi *abi = abi_of(image);

	if (module->unreadable)
		return -EIO;
	if (error || !abi || (program && abi != program->abi))
		return -ENOEXEC;
	module->abi = abi;
	if (image->relocatable)
		module->base = program ? abi->interpreter_base : program_base(abi, image);
	if (module->base + image->segments[0].address < abi->user_start ||
	    module->base + image->end > abi->user_end - STACK_LIMIT_BYTES)
		return -ENOEXEC;
	return 0;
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

/* Writes one word of the new program's size at *address, and advances *address past it. */
static int put_word(uintptr_t *address, uint64_t value)
{
	size_t bytes = abi_word_bytes(active_mm->abi);

	*address += bytes;
	return put(*address - bytes, &value, bytes);
}

/* Copies the strings to `text`, and writes their addresses and a NULL to the array at *vector. */
static int put_strings(const struct strings *strings, uintptr_t text, uintptr_t *vector)
{
	int error = put(text, strings->text, strings->bytes);

	for (size_t at = 0; at < strings->bytes && !error; at += strlen(strings->text + at) + 1)
		error = put_word(vector, text + at);
	return error ? error : put_word(vector, 0);
}

static void add_auxiliary(struct mm *mm, uint64_t type, uint64_t value)
{
	struct start_data *start = &mm->start_data;
	char *entry = (char *)start->auxiliary + start->auxiliary_bytes;
	size_t bytes = abi_word_bytes(mm->abi);

	memcpy(entry, &type, bytes);
	memcpy(entry + bytes, &value, bytes);
	start->auxiliary_bytes += 2 * bytes;
}

static void make_auxiliary_vector(struct mm *mm, const struct modules *modules, uintptr_t top)
{
	const struct module *main = &modules->program;
	const uint64_t entries[][2] = {
		{ AT_PHDR, main->base + main->image.headers_address },
		{ AT_PHENT, main->image.header_bytes },
		{ AT_PHNUM, main->image.header_count },
		{ AT_PAGESZ, PAGE_BYTES },
		{ AT_BASE, modules->interpreter.base },
		{ AT_ENTRY, main->base + main->image.entry },
		{ AT_UID, current_process()->cred.uid.real },
		{ AT_EUID, current_process()->cred.uid.effective },
		{ AT_GID, current_process()->cred.gid.real },
		{ AT_EGID, current_process()->cred.gid.effective },
		{ AT_HWCAP, mm->abi->capabilities() },
		{ AT_CLKTCK, 100 },
		{ AT_SECURE, 0 },
		{ AT_RANDOM, top + offsetof(struct stack_top, seed) },
		{ AT_EXECFN, mm->start_data.arguments },
	};

	_Static_assert(ARRAY_SIZE(entries) + 3 == AUXV_ENTRIES, "three more may follow");
	for (size_t i = 0; i < ARRAY_SIZE(entries); i++)
		add_auxiliary(mm, entries[i][0], entries[i][1]);
	if (mm->abi->platform)
		add_auxiliary(mm, AT_PLATFORM, top + offsetof(struct stack_top, platform));
	if (vdso_address(mm))
		add_auxiliary(mm, AT_SYSINFO_EHDR, vdso_address(mm));
	add_auxiliary(mm, AT_NULL, 0);
}

static int build_stack(struct program *program, const struct modules *modules,
		       const struct strings *arguments, const struct strings *environment)
{
	const struct vma_backing stack = { .protection = modules->program.image.executable_stack
								 ? PROT_ALL
								 : PROT_READ | PROT_WRITE };
	struct mm *mm = program->mm;
	struct start_data *start = &mm->start_data;
	struct stack_top top = { 0 };
	uintptr_t end = mm->abi->user_end, top_at = end - sizeof(top), vector;
	size_t words = 1 + arguments->count + 1 + environment->count + 1;

	random_fill(top.seed, sizeof(top.seed));
	if (mm->abi->platform)
		snprintf(top.platform, sizeof(top.platform), "%s", mm->abi->platform);
	start->environment_end = top_at;
	start->environment = top_at - environment->bytes;
	start->arguments = start->environment - arguments->bytes;
	make_auxiliary_vector(mm, modules, top_at);
	vector = ROUND_DOWN(
		start->arguments - start->auxiliary_bytes - words * abi_word_bytes(mm->abi), 16);
	program->stack = start->stack = vector;
	if (vector < end - STACK_LIMIT_BYTES / 2)
		return -E2BIG;
	if (mm_map(mm, end - STACK_LIMIT_BYTES, end, &stack) || put(top_at, &top, sizeof(top)) ||
	    put_word(&vector, arguments->count) ||
	    put_strings(arguments, start->arguments, &vector) ||
	    put_strings(environment, start->environment, &vector))
		return -ENOMEM;
	return put(vector, start->auxiliary, start->auxiliary_bytes);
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
	program->mm->abi = main->abi;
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

static int open_interpreter(struct module *module, const struct module *program)
{
	struct file *file;
	int error = program_open(program->image.interpreter, &file, &module->shmem);

	if (error)
		return error;
	module->file = file;
	return parse(module, program);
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
	error = parse(&modules->program, NULL);
	if (!error && modules->program.image.interpreter[0])
		error = open_interpreter(&modules->interpreter, &modules->program);
	if (!error)
		error = build_mm(program, modules, arguments, environment);
	if (modules->interpreter.file)
		file_put(modules->interpreter.file);
	kfree(modules);
	return error;
}
