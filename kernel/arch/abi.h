/*
 * The parts of the Linux ABI that differ between architectures. Each architecture defines:
 *
 *   MACHINE_NAME, ARCH_NAME  its name in uname, and in messages
 *   ELF_MACHINE              its e_machine
 *   O_DIRECTORY, O_NOFOLLOW
 *   EPOLL_EVENT_PACKING      an attribute for struct epoll_event, or nothing
 *   CLONE_TAKES_TLS_FIRST    true if clone's tls argument comes before child_tid
 *   CALLER_EXTENDS_INTS      true if a function relies on sign-extended int arguments
 *   RED_ZONE_BYTES           the area below the stack pointer that a signal frame must skip
 *   MINSIGSTKSZ
 *   SA_RESTORER              only if struct sigaction has sa_restorer
 *   HAS_COMPAT               true if it also runs 32-bit programs, and so defines compat_abi
 *   struct sigaction         the layout that rt_sigaction takes
 *   STAT_FIELDS              the fields of struct stat
 *
 * Its system call numbers are in syscalls.S, which uses kernel/syscall/table.h.
 */
#pragma once

#include "kernel/arch/select.h"
#include "kernel/lib/base.h"
#include ARCH_HEADER(abi.h)

/* What differs between the 64-bit and the 32-bit programs of one kernel. exec chooses it. */
struct abi {
	bool compat; /* 32-bit: see kernel/syscall/compat.h */
	uint16_t elf_machine;
	bool (*can_run)(uint32_t elf_flags); /* NULL if it can run any such ELF file */

	const char *machine;		/* for uname */
	const char *platform;		/* AT_PLATFORM, or NULL */
	const char *cpuinfo;		/* additional lines of /proc/cpuinfo */
	uint64_t (*capabilities)(void); /* AT_HWCAP */
	size_t min_signal_stack_bytes;

	uintptr_t user_start, user_end; /* the stack ends at user_end */
	uintptr_t mmap_end;		/* mmap chooses addresses below this */
	/* Where a position-independent program and its dynamic loader go. */
	uintptr_t program_base, interpreter_base;
};

extern const struct abi compat_abi;

static inline size_t abi_word_bytes(const struct abi *abi)
{
	return abi->compat ? sizeof(uint32_t) : sizeof(uint64_t);
}
