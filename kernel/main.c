/* The kernel's start: from the boot loader's hand-over to running init, the first program. */
#include "boot/boot_info.h"
#include "boot/refuse.h"
#include "kernel/arch/clock.h"
#include "kernel/arch/cpu.h"
#include "kernel/fs/file.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/mm/page_frame.h"
#include "kernel/mm/page_table.h"
#include "kernel/pixel/tier.h"
#include "kernel/proc/thread.h"

#define LEAST_FREE_BYTES (2 * MIB) /* enough for a shell on the screen */

extern const struct initcall initcall_start[], initcall_end[];

_Noreturn void kernel_main(uintptr_t first, uintptr_t second);

static void run_stage(long stage)
{
	for (const struct initcall *initcall = initcall_start; initcall != initcall_end; initcall++)
		if (initcall->stage == stage)
			initcall->function();
}

static void require_memory(void)
{
	uint64_t needed_bytes =
		boot_info.initramfs.end - boot_info.initramfs.start + LEAST_FREE_BYTES;
	uint64_t first_free = (uintptr_t)kernel_end - KERNEL_BASE, bytes = 0;

	for (size_t i = 0; i < boot_info.memory_count; i++)
		bytes += MAX(boot_info.memory[i].end, first_free) -
			 MAX(boot_info.memory[i].start, first_free);
	if (bytes < needed_bytes)
		boot_refuse("too little memory, by at least %lu KiB",
			    DIV_ROUND_UP(needed_bytes - bytes, KIB));
}

static void select_pixel_tier(void)
{
	enum pixel_tier tier = cpu_fastest_tier(), wanted;
	const char *name = cmdline_value("pixel");

	if (name && !pixel_tier_by_name(name, &wanted))
		log_info("pixel=%s: choose general, words, sse2 or avx2", name);
	else if (name && wanted > cpu_highest_tier())
		log_info("pixel=%s: this CPU lacks it", name);
	else if (name)
		tier = wanted;
	pixel_select_tier(tier);
	log_info("pixel: %s tier", pixel_tier_name(tier));
}

static int open_console(void)
{
	struct file *console;
	int error = file_open("/dev/console", O_RDWR, &console);

	if (error)
		return error;
	for (int fd = 0; fd <= 2 && error >= 0; fd++)
		error = fd_install(console, false);
	file_put(console);
	return MIN(error, 0);
}

static const char *why_not_run(int error)
{
	switch (-error) {
	case ENOENT:
	case ENOTDIR:
		return "no such file, or no interpreter for it, in the initramfs";
	case EACCES:
	case EISDIR:
		return "not an executable file";
	case ENOEXEC:
		return "not a program for " ARCH_NAME ", nor a #! script";
	case ELOOP:
		return "too many links or interpreters";
	default:
		return "out of memory";
	}
}

/* Returns false on failure, after logging the cause. */
static bool start_init(void)
{
	static const char *const environment[] = { "HOME=/", "TERM=linux", "PATH=/bin:/usr/bin",
						   NULL };
	const struct boot_range *archive = &boot_info.initramfs;
	const char *path = cmdline_value("rdinit");
	int error;

	if (!path || !*path)
		path = "/init";
	if (archive->start == archive->end) {
		log_fatal("no initramfs: give one with -initrd, or as the first Multiboot2 module");
		return false;
	}
	if (initramfs_unpack(phys_to_virt(archive->start), archive->end - archive->start))
		return false;

	error = process_become_init();
	if (!error && open_console())
		log_fatal("cannot open /dev/console: init runs without one");
	if (!error)
		error = process_exec(path, environment);
	if (error)
		log_fatal("cannot run init %s: %s", path, why_not_run(error));
	return !error;
}

/* The first kernel thread. When this function returns, the thread enters init as process 1. */
static void boot(void *context)
{
	for (long stage = INIT_FILES; stage < INIT_STAGES; stage++)
		run_stage(stage);
	if (!start_init()) {
		log_fatal("boot failed; powering off");
		machine_power_off();
	}
}

_Noreturn void kernel_main(uintptr_t first, uintptr_t second)
{
	cpu_init_traps();
	boot_info_init(first, second);
	run_stage(INIT_EARLY);
	cpu_init_features();

	require_memory();
	page_frames_init();
	page_tables_init();
	page_frames_add_high_memory();
	machine_init();
	clock_init();
	log_info("Gauley, by %s, with %zu KiB free", boot_info.protocol, memory_free_bytes() / KIB);
	select_pixel_tier();

	if (kernel_thread_start(boot, NULL))
		boot_refuse("too little memory");
	sched_exit();
}
