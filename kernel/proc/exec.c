/* execve: gathers the arguments, follows #! lines, and replaces the running program. */
#include "kernel/fs/file.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/debug.h"
#include "kernel/proc/futex.h"
#include "kernel/proc/load.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/compat.h"
#include "kernel/syscall/syscall.h"

#define STRINGS_LIMIT_BYTES MIB /* for the arguments, and separately for the environment */
#define SCRIPT_DEPTH 4
#define SCRIPT_LINE_BYTES 256

struct exec_args {
	struct strings path, arguments, environment;
	char name[TASK_COMM_LEN];
};

static int grow(struct strings *strings)
{
	size_t capacity = MAX(2 * strings->capacity, KIB - 16);
	char *text;

	if (strings->capacity >= STRINGS_LIMIT_BYTES)
		return -E2BIG;
	capacity = MIN(capacity, STRINGS_LIMIT_BYTES);
	text = kmalloc(capacity);
	if (!text)
		return -ENOMEM;
	if (strings->text)
		memcpy(text, strings->text, strings->bytes);
	kfree(strings->text);
	strings->text = text;
	strings->capacity = capacity;
	return 0;
}

static int prepend(struct strings *strings, const char *text)
{
	size_t bytes = strlen(text) + 1;

	while (strings->capacity - strings->bytes < bytes) {
		int error = grow(strings);

		if (error)
			return error;
	}
	memmove(strings->text + bytes, strings->text, strings->bytes);
	memcpy(strings->text, text, bytes);
	strings->bytes += bytes;
	strings->count++;
	return 0;
}

static int replace_first(struct strings *strings, const char *text)
{
	size_t bytes = strlen(strings->text) + 1;

	strings->bytes -= bytes;
	strings->count--;
	memmove(strings->text, strings->text + bytes, strings->bytes);
	return prepend(strings, text);
}

static int append_from_user(struct strings *strings, const char __user *text)
{
	ssize_t length;

	while ((length = copy_string_from_user(strings->text + strings->bytes, text,
					       strings->capacity - strings->bytes)) ==
	       -ENAMETOOLONG) {
		int error = grow(strings);

		if (error)
			return error;
	}
	if (length < 0)
		return (int)length;
	strings->bytes += (size_t)length + 1;
	strings->count++;
	return 0;
}

static int append_vector(struct strings *strings, const void __user *vector)
{
	int error = 0;

	for (uint64_t text; vector && !error; vector += user_word_bytes()) {
		if (word_from_user(&text, vector))
			return -EFAULT;
		if (!text)
			break;
		error = append_from_user(strings, (const char __force __user *)text);
	}
	return error;
}

/* CR counts as a blank, so that a script with CR LF line endings finds its interpreter. */
static bool is_blank(char character)
{
	return character == ' ' || character == '\t' || character == '\r';
}

/* Rewrites the arguments to run a script's interpreter. `line` is the text after "#!". */
static int follow_script(struct exec_args *args, char *line)
{
	char *end = strchr(line, '\n'), *option;
	int error;

	if (!end)
		end = line + strlen(line);
	while (end > line && is_blank(end[-1]))
		end--;
	*end = '\0';
	while (is_blank(*line))
		line++;
	if (!*line)
		return -ENOEXEC;
	for (option = line; *option && !is_blank(*option);)
		option++;
	while (is_blank(*option))
		*option++ = '\0';

	error = replace_first(&args->arguments, args->path.text);
	if (!error && *option)
		error = prepend(&args->arguments, option);
	if (!error)
		error = prepend(&args->arguments, line);
	return error ? error : replace_first(&args->path, line);
}

static int open_program(struct exec_args *args, struct file **file, struct shmem **shmem)
{
	for (int depth = 0; depth <= SCRIPT_DEPTH; depth++) {
		char line[SCRIPT_LINE_BYTES] = "";
		int error = program_open(args->path.text, file, shmem);

		if (error)
			return error;
		shmem_read_kernel(*shmem, line, sizeof(line) - 1, 0);
		if (line[0] != '#' || line[1] != '!')
			return 0;
		file_put(*file);
		error = follow_script(args, line + 2);
		if (error)
			return error;
	}
	return -ELOOP;
}

/* Returns false if the caller is itself being killed, for example by another thread's exec. */
static bool become_only_thread(struct process *process)
{
	if (current->pending & SIGNAL_BIT(SIGKILL))
		return false;
	process_end_other_threads(process);
	mm_activate(process->mm);
	futex_exit_robust_list();
	while (process->thread_count > 1)
		wait_uninterruptible(&process->changed, NEVER);
	current->tid = process->pid;
	return true;
}

static void start_program(const struct exec_args *args, const struct program *program)
{
	struct process *process = current->process;

	memcpy(process->name, args->name, sizeof(process->name));
	process->undumpable = process->keeps_capabilities = false;
	cred_exec(&process->cred);
	timers_delete(process);
	for (int signal = 1; signal <= SIGNAL_MAX; signal++)
		process->actions[signal] = (struct sigaction){
			.sa_handler =
				process->actions[signal].sa_handler == SIG_IGN ? SIG_IGN : SIG_DFL
		};

	process_set_mm(process, program->mm);
	mm_activate(program->mm);
	current->signal_stack = (struct sigaltstack){ 0 };
	current->fault = (struct fault){ 0 };
	current->clear_child_tid = NULL;
	current->patient_until_ns = 0;
	fpu_reset(current->fpu);
	trap_frame_start(current->frame, program->entry, program->stack, program->mm->abi->compat);
	trap_frame_make_current(current->frame);
	fs_context_exec(process->fs);
}

static int exec(struct exec_args *args)
{
	struct process *process = current->process;
	const char *slash = strrchr(args->path.text, '/');
	struct program program;
	struct shmem *shmem;
	struct file *file;
	int error = args->arguments.count ? 0 : prepend(&args->arguments, "");

	snprintf(args->name, sizeof(args->name), "%s", slash ? slash + 1 : args->path.text);
	if (!error)
		error = open_program(args, &file, &shmem);
	if (error)
		return error;
	error = program_load(&program, file, shmem, &args->arguments, &args->environment);
	if (!error && !become_only_thread(process)) {
		mm_put(program.mm);
		mm_activate(process->mm);
		error = -EINTR;
	}
	if (!error) {
		struct file *old = process->executable;

		process->executable = file;
		file = old;
		start_program(args, &program);
	}
	if (file)
		file_put(file);
	return error;
}

static int finish(struct exec_args *args, int error)
{
	if (!error)
		error = exec(args);
	kfree(args->path.text);
	kfree(args->arguments.text);
	kfree(args->environment.text);
	if (!error)
		debug_report(DEBUG_EXECUTED);
	return error;
}

int process_exec(const char *path, const char *const *environment)
{
	struct exec_args args = { 0 };
	int error = prepend(&args.path, path);

	if (!error)
		error = prepend(&args.arguments, path);
	for (; *environment && !error; environment++)
		error = prepend(&args.environment, *environment);
	return finish(&args, error);
}

SYSCALL(execve, const char __user *path, const void __user *arguments,
	const void __user *environment)
{
	struct exec_args args = { 0 };
	int error = append_from_user(&args.path, path);

	if (!error)
		error = append_vector(&args.arguments, arguments);
	if (!error)
		error = append_vector(&args.environment, environment);
	return finish(&args, error);
}
