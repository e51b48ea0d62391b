/* The system-wide system calls: uname, sysinfo, syslog, getrandom and reboot. */
#include "kernel/arch/cpu.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/random.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/page_cache.h"
#include "kernel/mm/user.h"
#include "kernel/proc/process.h"
#include "kernel/syscall/compat.h"
#include "kernel/syscall/syscall.h"
#include "kernel/time/time.h"

enum {
	SYSLOG_ACTION_READ_ALL = 3,
	SYSLOG_ACTION_READ_CLEAR = 4,
	SYSLOG_ACTION_CLEAR = 5,
	SYSLOG_ACTION_SIZE_BUFFER = 10
};

#define LINUX_REBOOT_MAGIC1 0xfee1dead
#define LINUX_REBOOT_CMD_RESTART 0x01234567
#define LINUX_REBOOT_CMD_HALT 0xcdef0123
#define LINUX_REBOOT_CMD_POWER_OFF 0x4321fedc
#define UTS_MACHINE 4		/* the index of `machine` in struct utsname */
#define GETRANDOM_MAX_BYTES MIB /* the most that one call returns */

struct sysinfo {
	uint64_t uptime, loads[3], totalram, freeram, sharedram, bufferram, totalswap, freeswap;
	uint64_t procs, totalhigh, freehigh, mem_unit;
};

/* The fields that are always zero are padding here. */
struct compat_sysinfo {
	uint32_t uptime, padding_for_loads[3], totalram, freeram, padding_for_other_memory[4];
	uint16_t procs;
	uint32_t padding_for_high_memory[2], mem_unit, padding[2];
};

COMPAT_LAYOUT(sysinfo_layout, sysinfo, compat_sysinfo, FIELD(uptime), FIELD(totalram),
	      FIELD(freeram), FIELD(procs), FIELD(mem_unit))

SYSCALL(uname, void __user *out)
{
	/*
	 * Report the Linux version whose ABI this is. glibc checks the release, and Java cannot
	 * start a process on a system whose name it does not know.
	 */
	char names[6][65] = { "Linux", "gauley", "6.12.0-gauley", "#1 Gauley" };

	snprintf(names[UTS_MACHINE], sizeof(names[0]), "%s", active_mm->abi->machine);
	return copy_to_user(out, names, sizeof(names));
}

SYSCALL(sysinfo, struct sysinfo __user *out)
{
	time_note_reading();

	size_t unit_bytes =
		in_compat_syscall() && memory_total_bytes() > UINT32_MAX ? PAGE_BYTES : 1;
	struct sysinfo info = { .uptime = time_now_ns() / NS_PER_S,
				.totalram = memory_total_bytes() / unit_bytes,
				.freeram = memory_free_bytes() / unit_bytes,
				.mem_unit = unit_bytes };

	list_for_each(process, &processes, struct process, link)
		info.procs++;
	return struct_to_user(out, &info, sysinfo_layout());
}

static long read_log(char __user *out, size_t size)
{
	char *text = kmalloc(size);
	long result;

	if (!text)
		return -ENOMEM;
	result = (long)log_read(text, size);
	if (copy_to_user(out, text, (size_t)result))
		result = -EFAULT;
	kfree(text);
	return result;
}

SYSCALL(syslog, int action, char __user *out, int size)
{
	long result = 0;

	if (action == SYSLOG_ACTION_SIZE_BUFFER)
		return LOG_BYTES;
	if (action < SYSLOG_ACTION_READ_ALL || action > SYSLOG_ACTION_CLEAR || size < 0)
		return -EINVAL;
	if (action != SYSLOG_ACTION_CLEAR)
		result = read_log(out, MIN((size_t)size, LOG_BYTES));
	if (action != SYSLOG_ACTION_READ_ALL && result >= 0)
		log_clear();
	return result;
}

SYSCALL(getrandom, void __user *out, size_t bytes)
{
	bytes = MIN(bytes, GETRANDOM_MAX_BYTES);
	for (size_t done = 0, step; done < bytes; done += step) {
		char random[256];

		step = MIN(bytes - done, sizeof(random));
		random_fill(random, step);
		if (copy_to_user(out + done, random, step))
			return done ? (long)done : -EFAULT;
	}
	return (long)bytes;
}

SYSCALL(reboot, uint32_t magic, uint32_t second_magic, uint32_t command)
{
	if (magic != LINUX_REBOOT_MAGIC1 ||
	    (command != LINUX_REBOOT_CMD_POWER_OFF && command != LINUX_REBOOT_CMD_HALT &&
	     command != LINUX_REBOOT_CMD_RESTART))
		return -EINVAL;
	page_cache_write_back_all();
	machine_power_off();
}
