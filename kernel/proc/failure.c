/*
 * /proc/failures: a line for each thing that went wrong, with tabs between its fields.
 *
 * signal PID NAME SIGNAL CODE ADDRESS PC OFFSET FILE
 *	A process died of a signal that dumps core on Linux. CODE is the si_code. It is above 0 for
 *	a fault, whose si_addr is ADDRESS. FILE is the file that is mapped at PC, if any, and OFFSET
 *	is the instruction's offset in it. If a handler catches a fault and raises the signal again,
 *	the line describes the original fault.
 * instruction PID TEXT
 *	The instruction, in hexadecimal, that caused the SIGILL in the next line.
 * memory PID NAME KIB
 *	A process was killed because memory ran out.
 * listing ERRNO PATH
 *	A host directory could not be listed.
 * tie NAME
 *	The virtual clock fell back on real time because this process was busy.
 * call NAME, ioctl REQUEST DEVICE, socket FAMILY
 *	Gauley lacks this system call, ioctl or socket family. A system call without a name is given
 *	by its number. Ioctls that only ask whether the device is a terminal are left out.
 * unreachable ADDRESS PORT
 *	A TCP connection left the loopback. ADDRESS is IPv6, or IPv4 mapped to it, in 32 hex digits.
 * refused PORT
 *	Nothing listened on this TCP port.
 * console NAME
 *	A process sent a KD or VT ioctl to a standard stream that is a pipe.
 * device PATH
 *	open, stat, access, chdir or execve did not find this path under /dev or /sys.
 * path PATH
 *	The same for any other path, except those in /proc and /run/udev.
 *
 * A path is absolute, but may contain . and .. components. Control characters become '?'.
 *
 * Related lines share a buffer, so that a search through many paths does not push out a crash. When
 * a buffer is full, its older half is dropped. A line that repeats a recent one is left out.
 *
 * /proc/crash_count counts the `signal`, `memory` and `listing` lines, and is cheaper to poll.
 */
#include "kernel/proc/failure.h"

#include "kernel/fs/context.h"
#include "kernel/fs/kernfs.h"
#include "kernel/fs/path.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/proc/thread.h"

#define LINE_BYTES KIB	 /* a longer line is left out */
#define FIELDS_BYTES 128 /* enough for all that precedes the path in a `signal` line */
#define RECENT_LINES 256
#define HASH_FACTOR 16777619U

/* The newest lines of one kind. */
struct journal {
	char *text;
	size_t size, bytes;
};

static char death_text[4 * KIB], lack_text[2 * KIB], device_text[2 * KIB], path_text[24 * KIB];
static char tie_text[64];
static struct journal deaths = { death_text, sizeof(death_text), 0 };
static struct journal lacks = { lack_text, sizeof(lack_text), 0 };
static struct journal devices = { device_text, sizeof(device_text), 0 };
static struct journal ties = { tie_text, sizeof(tie_text), 0 };
static struct journal paths = { path_text, sizeof(path_text), 0 };
static struct journal *const journals[] = { &deaths, &ties, &lacks, &devices, &paths };
static unsigned long crash_count;

/* Hashes of lines that the journals hold, so that a program's retries do not fill one. */
static uint32_t recent[RECENT_LINES];
static size_t recent_count;

/* Nothing sleeps between the start of a line and its end. */
static char line[LINE_BYTES];
static size_t line_bytes;

PRINTF_LIKE(1) static void add_format(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	line_bytes +=
		(size_t)vsnprintf(line + line_bytes, sizeof(line) - line_bytes, format, arguments);
	line_bytes = MIN(line_bytes, sizeof(line));
	va_end(arguments);
}

static void start_line(const char *kind)
{
	line_bytes = 0;
	add_format("%s", kind);
}

static void add_character(char character)
{
	if (line_bytes < sizeof(line))
		line[line_bytes++] = character;
}

static void add_text(const char *text)
{
	for (; *text; text++)
		add_character((uint8_t)*text < ' ' ? '?' : *text);
}

static void add_field(const char *text)
{
	add_character('\t');
	add_text(text);
}

/* The field is empty if the inode has no path, or one that is too long. */
static void add_path_of(const struct inode *inode)
{
	static char path[LINE_BYTES - FIELDS_BYTES];

	add_field(inode && inode_path(inode, path, sizeof(path)) > 0 ? path : "");
}

static void drop_older_half(struct journal *journal)
{
	size_t start = journal->bytes / 2;

	while (start && journal->text[start - 1] != '\n')
		start++;
	journal->bytes -= start;
	memmove(journal->text, journal->text + start, journal->bytes);
	recent_count = 0;
}

static bool is_recent(uint32_t hash)
{
	for (size_t i = 0; i < MIN(recent_count, RECENT_LINES); i++)
		if (recent[i] == hash)
			return true;
	return false;
}

static void end_line(struct journal *journal)
{
	uint32_t hash = 1;

	add_character('\n');
	for (size_t i = 0; i < line_bytes; i++)
		hash = (hash ^ (uint8_t)line[i]) * HASH_FACTOR;
	if (line_bytes == sizeof(line) || is_recent(hash))
		return;
	if (journal->bytes + line_bytes > journal->size)
		drop_older_half(journal);
	recent[recent_count++ % RECENT_LINES] = hash;
	memcpy(journal->text + journal->bytes, line, line_bytes);
	journal->bytes += line_bytes;
}

void failure_note_signal(const struct fault *fault)
{
	uintptr_t pc = fault->pc;
	const struct process *process = current_process();
	const struct vma *vma = mm_find_vma(process->mm, pc);
	const struct inode *inode = vma && vma->start <= pc ? vma->backing.inode : NULL;
	size_t offset = inode ? vma_index(vma, pc) * PAGE_BYTES + pc % PAGE_BYTES : 0;

	if (fault->instruction[0]) {
		start_line("instruction");
		add_format("\t%d", process->pid);
		add_field(fault->instruction);
		end_line(&deaths);
	}
	start_line("signal");
	add_format("\t%d", process->pid);
	add_field(process->name);
	add_format("\t%d\t%d\t0x%lx\t0x%lx\t0x%zx", fault->signal, fault->code, fault->address, pc,
		   offset);
	add_path_of(inode);
	end_line(&deaths);
	crash_count++;
}

void failure_note_memory(const struct process *killed, size_t bytes)
{
	start_line("memory");
	add_format("\t%d", killed->pid);
	add_field(killed->name);
	add_format("\t%zu", bytes / KIB);
	end_line(&deaths);
	crash_count++;
}

void failure_note_syscall(const char *name)
{
	start_line("call");
	add_field(name);
	end_line(&lacks);
}

void failure_note_ioctl(const struct file *file, uint32_t cmd)
{
	start_line("ioctl");
	add_format("\t0x%x", cmd);
	add_path_of(file->inode);
	end_line(&lacks);
}

void failure_note_listing(const struct inode *dir, int error)
{
	start_line("listing");
	add_format("\t%d", -error);
	add_path_of(dir);
	end_line(&deaths);
	crash_count++;
}

void failure_note_socket(int family)
{
	start_line("socket");
	add_format("\t%d", family);
	end_line(&lacks);
}

void failure_note_unreachable(const uint8_t address[16], unsigned port)
{
	start_line("unreachable\t");
	for (int i = 0; i < 16; i++)
		add_format("%02x", address[i]);
	add_format("\t%u", port);
	end_line(&devices);
}

void failure_note_refused(unsigned port)
{
	start_line("refused");
	add_format("\t%u", port);
	end_line(&devices);
}

void failure_note_tie(void)
{
	start_line("tie");
	add_field(current_process() ? current_process()->name : "kernel");
	end_line(&ties);
}

void failure_note_console(void)
{
	start_line("console");
	add_field(current_process()->name);
	end_line(&lacks);
}

/* Appends the absolute form of a path as a field, and returns where that field starts. */
static const char *add_absolute_path(int at, const char *path)
{
	const struct file *file = at == AT_FDCWD ? NULL : fd_peek(current_fs(), at);
	const struct inode *dir = file ? file->inode : current_fs()->cwd;
	const char *field = line + line_bytes + 1;

	if (path[0] == '/' || dir == root_inode)
		add_field("");
	else
		add_path_of(dir);
	if (path[0] != '/')
		add_character('/');
	add_text(path);
	return field;
}

static bool field_starts_with(const char *field, const char *prefix)
{
	size_t length = strlen(prefix);

	return field + length <= line + line_bytes && !memcmp(field, prefix, length);
}

void failure_note_path(int at, const char *path)
{
	if (!*path)
		return;
	start_line("path");

	const char *field = add_absolute_path(at, path);

	if (field_starts_with(field, "/dev/") || field_starts_with(field, "/sys/")) {
		start_line("device");
		add_absolute_path(at, path);
		end_line(&devices);
	} else if (!field_starts_with(field, "/proc/") && !field_starts_with(field, "/run/udev/")) {
		end_line(&paths);
	}
}

static int show_failures(void *context, struct text *text)
{
	for (size_t i = 0; i < ARRAY_SIZE(journals); i++)
		text_append(text, journals[i]->text, journals[i]->bytes);
	return 0;
}

static int forget_failures(void *context, const char *text, size_t bytes)
{
	for (size_t i = 0; i < ARRAY_SIZE(journals); i++)
		journals[i]->bytes = 0;
	recent_count = 0;
	return 0;
}

static int show_crash_count(void *context, struct text *text)
{
	text_printf(text, "%lu\n", crash_count);
	return 0;
}

static void failures_init(void)
{
	static const struct attribute files[] = {
		{ .name = "failures", .show = show_failures, .store = forget_failures },
		{ .name = "crash_count", .show = show_crash_count },
	};

	ASSERT(!kernfs_add_attributes("/proc", files, ARRAY_SIZE(files), NULL));
}
INITCALL(INIT_SUBSYSTEM, failures_init);
