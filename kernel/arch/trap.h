/*
 * Traps: entering and leaving the kernel. Each architecture defines these structures, which lie at
 * the top of a thread's kernel stack:
 *
 *   struct switch_frame  saved by context_switch(); a new thread's is zero except for `resume`
 *   struct trap_frame    the user registers, including `pc` and `sp`
 *   struct fpu_state     see fpu.h
 *
 * It also defines struct elf_gregset (Linux's elf_gregset_t) and FRAME_RECORD_OFFSET. The latter is
 * the offset from a frame pointer to the saved frame pointer and return address.
 */
#pragma once

#include "kernel/arch/layout.h"
#include "kernel/lib/base.h"

struct trap_frame;

static inline bool trap_frame_from_user(const struct trap_frame *frame);
static inline uintptr_t trap_frame_fp(const struct trap_frame *frame);

/* Sets the registers that a new program starts with. `compat` is true for a 32-bit program. */
static inline void trap_frame_start(struct trap_frame *frame, uintptr_t pc, uintptr_t sp,
				    bool compat);

/* Sets the TLS pointer. It takes effect at the next trap_frame_make_current(). */
static inline void trap_frame_set_thread_pointer(struct trap_frame *frame, uintptr_t pointer);

/* Returns true for a system call's trap frame. The next five functions require such a frame. */
static inline bool trap_frame_is_syscall(const struct trap_frame *frame);
static inline uint64_t trap_frame_syscall_number(const struct trap_frame *frame);
static inline uint64_t trap_frame_argument(const struct trap_frame *frame, unsigned index);
static inline long trap_frame_result(const struct trap_frame *frame);
static inline void trap_frame_set_result(struct trap_frame *frame, long result);

/* Makes the program repeat the system call, even though a result has been set. */
static inline void trap_frame_restart_syscall(struct trap_frame *frame);

#include ARCH_HEADER(trap_frame.h)

/* Call this before the frame's thread runs. The next trap from user mode is saved in this frame. */
void trap_frame_make_current(struct trap_frame *frame);

#define INSTRUCTION_TEXT_BYTES 32

/*
 * Writes the user instruction at the frame's `pc` in hexadecimal, as objdump groups it, into a
 * buffer of INSTRUCTION_TEXT_BYTES. It leaves the buffer alone if it cannot read the instruction.
 */
void describe_instruction(const struct trap_frame *frame, char *text);

_Noreturn void trap_return(struct trap_frame *frame);
void context_switch(struct switch_frame **save, struct switch_frame *load);

/* The `resume` address of a new thread. It calls thread_main(). */
void thread_entry(void);

/*
 * A memcpy that returns 0. If it faults, trap_page_fault() resumes at user_copy_failed, which
 * directly follows it and returns -EFAULT. Each architecture's copy.S also defines memset, and a
 * memcpy that must copy in ascending order.
 */
int user_copy(void *to, const void *from, size_t bytes);
extern const char user_copy_failed[];

/* The architecture's code calls the rest, which is in kernel/syscall and kernel/proc/trap.c. */

/* Runs the system call, and then calls trap_prepare_return(). */
void syscall_handle(struct trap_frame *frame);

/* `access` is PROT_READ, PROT_WRITE or PROT_EXEC. */
void trap_page_fault(struct trap_frame *frame, uintptr_t address, unsigned access);

/* Sends a signal for an exception. It panics if the kernel caused it, or if `signal` is 0. */
void trap_fail(const struct trap_frame *frame, const char *name, int signal, int code,
	       uintptr_t address);

/* The last step before returning to user mode: reschedules and delivers signals. */
void trap_prepare_return(struct trap_frame *frame);
