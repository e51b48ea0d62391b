/* A thread's registers. vectors.S and fpu.S save and load them. */
#pragma once

#define FRAME_RECORD_OFFSET 0
#define INSTRUCTION_BYTES 4
#define FRAME_POINTER 29
#define LINK_REGISTER 30
#define PSTATE_MODE 0xfUL /* 0 in a program */

/* What kind of exception a syndrome tells of. */
#define SYNDROME_CLASS(syndrome) ((syndrome) >> 26 & 0x3f)
enum {
	CLASS_SYSTEM_CALL = 0x15,
	CLASS_FETCH_ABORT = 0x20,
	CLASS_KERNEL_FETCH_ABORT = 0x21,
	CLASS_MISALIGNED_PC = 0x22,
	CLASS_DATA_ABORT = 0x24,
	CLASS_KERNEL_DATA_ABORT = 0x25,
	CLASS_MISALIGNED_SP = 0x26,
	CLASS_BREAKPOINT = 0x3c,
};

struct elf_gregset {
	uint64_t x[31], sp, pc, pstate;
};

struct trap_frame {
	union {
		struct elf_gregset all;
		struct {
			uint64_t x[31], sp, pc, pstate;
		};
	};
	uint64_t thread_pointer;
	uint64_t syndrome;	 /* 0 for an interrupt */
	uint64_t first_argument; /* of a system call, whose result takes its place */
	uint64_t fault_address;	 /* of an abort */
};

struct switch_frame {
	uint64_t frame_pointer;
	void (*resume)(void);
	uint64_t x19_to_x28[10];
};

struct fpu_state {
	__uint128_t v[32];
	uint32_t status, control;
};

/* vectors.S has the first, and calls the others. */
extern const char trap_vectors[];
void trap_handle_exception(struct trap_frame *frame);
void trap_handle_interrupt(struct trap_frame *frame);
void trap_handle_unexpected(struct trap_frame *frame);

/* Carries out the MRS that a program has trapped on, if it is one that Linux would. */
bool emulate_register_read(struct trap_frame *frame);

static inline bool trap_frame_from_user(const struct trap_frame *frame)
{
	return !(frame->pstate & PSTATE_MODE);
}

static inline uintptr_t trap_frame_fp(const struct trap_frame *frame)
{
	return frame->x[FRAME_POINTER];
}

static inline void trap_frame_start(struct trap_frame *frame, uintptr_t pc, uintptr_t sp)
{
	*frame = (struct trap_frame){ 0 };
	frame->pc = pc;
	frame->sp = sp;
}

static inline void trap_frame_set_thread_pointer(struct trap_frame *frame, uintptr_t pointer)
{
	frame->thread_pointer = pointer;
}

static inline bool trap_frame_is_syscall(const struct trap_frame *frame)
{
	return SYNDROME_CLASS(frame->syndrome) == CLASS_SYSTEM_CALL;
}

static inline uint64_t trap_frame_syscall_number(const struct trap_frame *frame)
{
	return (uint32_t)frame->x[8];
}

static inline uint64_t trap_frame_argument(const struct trap_frame *frame, unsigned index)
{
	return frame->x[index];
}

static inline long trap_frame_result(const struct trap_frame *frame)
{
	return (long)frame->x[0];
}

static inline void trap_frame_set_result(struct trap_frame *frame, long result)
{
	frame->x[0] = (uint64_t)result;
}

/* The argument might look like a result that asks for a restart, so this is a call no longer. */
static inline void trap_frame_restart_syscall(struct trap_frame *frame)
{
	frame->x[0] = frame->first_argument;
	frame->pc -= INSTRUCTION_BYTES;
	frame->syndrome = 0;
}
