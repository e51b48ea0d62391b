/*
 * Entering and leaving the kernel. A thread's stack ends in these, which the processor defines:
 *
 *	struct switch_frame	what context_switch() leaves there; all zero but `resume` at first
 *	struct trap_frame	the program's registers, with `pc` and `sp` among them
 *	struct fpu_state	see fpu.h
 *
 * It also defines struct elf_gregset, which is elf_gregset_t, and FRAME_RECORD_OFFSET, which is
 * how far from a frame pointer the caller's frame pointer and the return address lie.
 */
#pragma once

#include "kernel/arch/layout.h"
#include "kernel/lib/base.h"

struct trap_frame;

static inline bool trap_frame_from_user(const struct trap_frame *frame);
static inline uintptr_t trap_frame_fp(const struct trap_frame *frame);

/* A program's registers as it starts. */
static inline void trap_frame_start(struct trap_frame *frame, uintptr_t pc, uintptr_t sp);

/* The pointer to a thread's own variables. It counts from the next trap_frame_make_current(). */
static inline void trap_frame_set_thread_pointer(struct trap_frame *frame, uintptr_t pointer);

/* Whether a system call made the frame. The others of this group are for one that did. */
static inline bool trap_frame_is_syscall(const struct trap_frame *frame);
static inline uint64_t trap_frame_syscall_number(const struct trap_frame *frame);
static inline uint64_t trap_frame_argument(const struct trap_frame *frame, unsigned index);
static inline long trap_frame_result(const struct trap_frame *frame);
static inline void trap_frame_set_result(struct trap_frame *frame, long result);

/* Has the program make the call again, though its result has been set. */
static inline void trap_frame_restart_syscall(struct trap_frame *frame);

#include ARCH_HEADER(trap_frame.h)

/* This frame's thread is about to run: the next trap from a program comes here. */
void trap_frame_make_current(struct trap_frame *frame);

_Noreturn void trap_return(struct trap_frame *frame);
void context_switch(struct switch_frame **save, struct switch_frame *load);

/* A new thread's `resume`: calls thread_main(). */
void thread_entry(void);

/*
 * memcpy that returns 0. If it faults, trap_page_fault() goes on at user_copy_failed, which follows
 * it and returns -EFAULT. The same file has memcpy, which must work upwards, and memset.
 */
int user_copy(void *to, const void *from, size_t bytes);
extern const char user_copy_failed[];

/* The rest is what the processor's code calls, in kernel/syscall and kernel/proc/trap.c. */

/* Makes the call, and then does trap_prepare_return(). */
void syscall_handle(struct trap_frame *frame);

/* `access` is PROT_READ, PROT_WRITE or PROT_EXEC. */
void trap_page_fault(struct trap_frame *frame, uintptr_t address, unsigned access);

/* Signals the program. Panics if the kernel did it, or if `signal` is 0. */
void trap_fail(const struct trap_frame *frame, const char *name, int signal, int code,
	       uintptr_t address);

/* The last thing before a program runs again: gives others a turn and delivers signals. */
void trap_prepare_return(struct trap_frame *frame);
