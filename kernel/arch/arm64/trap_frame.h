/* The arm64 trap frame and other saved registers. vectors.S and fpu.S save and restore them. */
#pragma once

#define FRAME_RECORD_OFFSET 0
#define INSTRUCTION_BYTES 4
#define FRAME_POINTER 29
#define LINK_REGISTER 30
#define PSTATE_MODE 0xfUL /* 0 in user mode */
#define PSTATE_AARCH32 0x10UL
#define PSTATE_NZCV 0xf0000000UL
#define PSR_THUMB 0x20UL
#define THUMB_ADDRESS 1U /* this bit of a code address selects the Thumb instruction set */
#define THUMB_SVC_BYTES 2

/* The exception class in ESR_EL1, the exception syndrome register. */
#define ESR_EC(syndrome) ((syndrome) >> 26 & 0x3f)
#define ESR_WNR BIT(6) /* the abort was caused by a write */
enum {
	ESR_EC_SVC32 = 0x11,
	ESR_EC_SVC64 = 0x15,
	ESR_EC_IABT_LOW = 0x20,
	ESR_EC_IABT_CUR = 0x21,
	ESR_EC_PC_ALIGN = 0x22,
	ESR_EC_DABT_LOW = 0x24,
	ESR_EC_DABT_CUR = 0x25,
	ESR_EC_SP_ALIGN = 0x26,
	ESR_EC_BKPT32 = 0x38,
	ESR_EC_BRK64 = 0x3c,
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
	uint64_t syndrome;		/* ESR_EL1, or 0 for an interrupt */
	uint64_t first_argument;	/* a system call's x0, which its result overwrites */
	uint64_t fault_address;		/* FAR_EL1, after an abort */
	uint64_t compat_thread_pointer; /* TPIDRRO_EL0, which only the kernel can write */
	uint64_t padding;
};

struct switch_frame {
	uint64_t frame_pointer;
	void (*resume)(void);
	uint64_t x19_to_x28[10];
};

struct fpu_state {
	__uint128_t v[32];
	uint32_t fpsr, fpcr;
};

/* vectors.S defines trap_vectors, and calls the three handlers. */
extern const char trap_vectors[];
void trap_handle_exception(struct trap_frame *frame);
void trap_handle_interrupt(struct trap_frame *frame);
void trap_handle_unexpected(struct trap_frame *frame);

/* Emulates the MRS instruction that trapped. Returns false if Linux would not emulate it. */
bool emulate_register_read(struct trap_frame *frame);

static inline bool trap_frame_from_user(const struct trap_frame *frame)
{
	return !(frame->pstate & PSTATE_MODE);
}

static inline bool trap_frame_is_compat(const struct trap_frame *frame)
{
	return frame->pstate & PSTATE_AARCH32;
}

static inline uintptr_t trap_frame_fp(const struct trap_frame *frame)
{
	return frame->x[FRAME_POINTER];
}

static inline void trap_frame_start(struct trap_frame *frame, uintptr_t pc, uintptr_t sp,
				    bool compat)
{
	*frame = (struct trap_frame){ 0 };
	frame->pc = compat ? pc & ~(uintptr_t)THUMB_ADDRESS : pc;
	frame->sp = sp;
	if (compat)
		frame->pstate = PSTATE_AARCH32 | (pc & THUMB_ADDRESS ? PSR_THUMB : 0);
}

static inline void trap_frame_set_thread_pointer(struct trap_frame *frame, uintptr_t pointer)
{
	if (trap_frame_is_compat(frame))
		frame->compat_thread_pointer = pointer;
	else
		frame->thread_pointer = pointer;
}

static inline bool trap_frame_is_syscall(const struct trap_frame *frame)
{
	return ESR_EC(frame->syndrome) == ESR_EC_SVC64 || ESR_EC(frame->syndrome) == ESR_EC_SVC32;
}

/* The 32-bit vDSO has its number in the instruction, because r7 may be the frame pointer. */
static inline uint64_t trap_frame_syscall_number(const struct trap_frame *frame)
{
	const uint16_t clock_gettime64 = 403;

	if (trap_frame_is_compat(frame) && (uint16_t)frame->syndrome == clock_gettime64)
		return clock_gettime64;
	return (uint32_t)frame->x[trap_frame_is_compat(frame) ? 7 : 8];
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

/* Clears the syndrome, or else the restored x0 could be mistaken for a restart error code. */
static inline void trap_frame_restart_syscall(struct trap_frame *frame)
{
	frame->x[0] = frame->first_argument;
	frame->pc -= frame->pstate & PSR_THUMB ? THUMB_SVC_BYTES : INSTRUCTION_BYTES;
	frame->syndrome = 0;
}
