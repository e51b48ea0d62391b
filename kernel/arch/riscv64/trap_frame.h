/* The riscv64 trap frame and other saved registers. vectors.S and fpu.S save and restore them. */
#pragma once

#define FRAME_RECORD_OFFSET (-16)
#define ECALL_BYTES 4

enum {
	CAUSE_ILLEGAL_INSTRUCTION = 2,
	CAUSE_USER_ECALL = 8,
	CAUSE_FETCH_PAGE_FAULT = 12,
	CAUSE_LOAD_PAGE_FAULT = 13,
	CAUSE_STORE_PAGE_FAULT = 15,
};

/* The registers in numerical order, with the program counter in place of x0. */
struct elf_gregset {
	uint64_t x[32];
};

struct trap_frame {
	union {
		struct elf_gregset all;
		struct {
			uint64_t pc, ra, sp, gp, tp, t[3], fp, s1, a[8];
		};
	};
	uint64_t status, cause;
	uint64_t first_argument; /* a system call's a0, which its result overwrites */
	uint64_t padding;
};

struct switch_frame {
	void (*resume)(void);
	uint64_t s[12], padding;
};

struct fpu_state {
	uint64_t f[32];
	uint32_t fcsr;
} __attribute__((aligned(16)));

void trap_entry(void);
void trap_handle(struct trap_frame *frame);
bool fpu_has_doubles(void);

static inline bool trap_frame_from_user(const struct trap_frame *frame)
{
	return !(frame->status & SSTATUS_SPP);
}

static inline uintptr_t trap_frame_fp(const struct trap_frame *frame)
{
	return frame->fp;
}

static inline void trap_frame_start(struct trap_frame *frame, uintptr_t pc, uintptr_t sp,
				    bool compat)
{
	*frame = (struct trap_frame){ 0 };
	frame->pc = pc;
	frame->sp = sp;
}

static inline void trap_frame_set_thread_pointer(struct trap_frame *frame, uintptr_t pointer)
{
	frame->tp = pointer;
}

static inline bool trap_frame_is_syscall(const struct trap_frame *frame)
{
	return frame->cause == CAUSE_USER_ECALL;
}

static inline uint64_t trap_frame_syscall_number(const struct trap_frame *frame)
{
	return frame->a[7];
}

static inline uint64_t trap_frame_argument(const struct trap_frame *frame, unsigned index)
{
	return frame->a[index];
}

static inline long trap_frame_result(const struct trap_frame *frame)
{
	return (long)frame->a[0];
}

static inline void trap_frame_set_result(struct trap_frame *frame, long result)
{
	frame->a[0] = (uint64_t)result;
}

/* Clears the cause, or else the restored a0 could be mistaken for a restart error code. */
static inline void trap_frame_restart_syscall(struct trap_frame *frame)
{
	frame->a[0] = frame->first_argument;
	frame->pc -= ECALL_BYTES;
	frame->cause = 0;
}
