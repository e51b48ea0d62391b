/* execve: gathers the arguments, follows #! lines, and replaces the running program. */
#include "kernel/fs/file.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/futex.h"
#include "kernel/proc/load.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

#define STRINGS_LIMIT_BYTES MIB /* for the arguments, and again for the environment */
#define SCRIPT_DEPTH 4
#define SCRIPT_LINE_BYTES 256

struct request {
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

static int append_vector(struct strings *strings, const char __user *const __user *vector)
{
	int error = 0;

	for (const char __user *text; vector && !error; vector++) {
		if (copy_from_user(&text, vector, sizeof(text)))
			return -EFAULT;
		if (!text)
			break;
		error = append_from_user(strings, text);
	}
	return error;
}

/* A CR counts too, so that a script saved with CRLF finds its interpreter. */
static bool is_blank(char character)
{
	return character == ' ' || character == '\t' || character == '\r';
}

/* Turns the request into one for the interpreter that `line`, after its "#!", names. */
static int follow_script(struct request *request, char *line)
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

	error = replace_first(&request->arguments, request->path.text);
	if (!error && *option)
		error = prepend(&request->arguments, option);
	if (!error)
		error = prepend(&request->arguments, line);
	return error ? error : replace_first(&request->path, line);
}

static int open_program(struct request *request, struct file **file, struct shmem **shmem)
{
	for (int depth = 0; depth <= SCRIPT_DEPTH; depth++) {
		char line[SCRIPT_LINE_BYTES] = "";
		int error = program_open(request->path.text, file, shmem);

		if (error)
			return error;
		shmem_read_kernel(*shmem, line, sizeof(line) - 1, 0);
		if (line[0] != '#' || line[1] != '!')
			return 0;
		file_put(*file);
		error = follow_script(request, line + 2);
		if (error)
			return error;
	}
	return -ELOOP;
}

/* False if the caller is itself being killed, perhaps by another thread's exec. */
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

static void start_program(const struct request *request, const struct program *program)
{
	struct process *process = current->process;

	memcpy(process->name, request->name, sizeof(process->name));
	process->undumpable = false;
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
	trap_frame_start(current->frame, program->entry, program->stack);
	trap_frame_make_current(current->frame);
	fs_context_exec(process->fs);
}

static int exec(struct request *request)
{
	struct process *process = current->process;
	const char *slash = strrchr(request->path.text, '/');
	struct program program;
	struct shmem *shmem;
	struct file *file;
	int error = request->arguments.count ? 0 : prepend(&request->arguments, "");

	snprintf(request->name, sizeof(request->name), "%s",
		 slash ? slash + 1 : request->path.text);
	if (!error)
		error = open_program(request, &file, &shmem);
	if (error)
		return error;
	error = program_load(&program, file, shmem, &request->arguments, &request->environment);
	if (!error && !become_only_thread(process)) {
		mm_put(program.mm);
		mm_activate(process->mm);
		error = -EINTR;
	}
	if (!error) {
		struct file *old = process->executable;

		process->executable = file;
		file = old;
		start_program(request, &program);
	}
	if (file)
		file_put(file);
	return error;
}

static int finish(struct request *request, int error)
{
	if (!error)
		error = exec(request);
	kfree(request->path.text);
	kfree(request->arguments.text);
	kfree(request->environment.text);
	return error;
}

int process_exec(const char *path, const char *const *environment)
{
	struct request request = { 0 };
	int error = prepend(&request.path, path);

	if (!error)
		error = prepend(&request.arguments, path);
	for (; *environment && !error; environment++)
		error = prepend(&request.environment, *environment);
	return finish(&request, error);
}

SYSCALL(execve, const char __user *path, const char __user *const __user *arguments,
	const char __user *const __user *environment)
{
	struct request request = { 0 };
	int error = append_from_user(&request.path, path);

	if (!error)
		error = append_vector(&request.arguments, arguments);
	if (!error)
		error = append_vector(&request.environment, environment);
	return finish(&request, error);
}
