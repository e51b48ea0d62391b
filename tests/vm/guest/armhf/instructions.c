/* The instructions and helpers that work on a 32-bit ARM board, and need the kernel's help here. */
#include <sys/auxv.h>

#include "tests/vm/guest/assembly.h"
#include "tests/vm/guest/child.h"

#define HWCAP_NEON_AND_TLS 0x9000
#define CPSR_THUMB 0x20
#define FSR_WRITE 0x800

static _Alignas(8) uint8_t bytes[32];

static uint32_t word_at(size_t offset)
{
	uint32_t word;

	memcpy(&word, bytes + offset, sizeof(word));
	return word;
}

static void the_kuser_helpers_work(void)
{
	int (*cmpxchg)(int old, int new, int *word) = (void *)0xffff0fc0;
	int (*cmpxchg64)(const int64_t *old, const int64_t *new, int64_t *word) =
		(void *)0xffff0f60;
	void *(*get_tls)(void) = (void *)0xffff0fe0;
	void (*barrier)(void) = (void *)0xffff0fa0;
	int64_t wide = 0x100000002;
	int word = 1;

	CHECK_EQ(*(int *)0xffff0ffc, 5);
	CHECK(cmpxchg(2, 3, &word) && word == 1);
	CHECK(!cmpxchg(1, 3, &word) && word == 3);
	CHECK(cmpxchg64(&(int64_t){ 2 }, &(int64_t){ -5 }, &wide) && wide == 0x100000002);
	CHECK(!cmpxchg64(&(int64_t){ 0x100000002 }, &(int64_t){ -5 }, &wide) && wide == -5);
	CHECK(get_tls() && get_tls() == __builtin_thread_pointer());
	barrier();
	CHECK_EQ(outcome_of_access((void *)0xffff0fa0, true), KILLED_BY(SIGSEGV));
}

/* These are `swp r0, r1, [r2]`, `swpb`, and `swp` with the condition NE. */
#define SWAP(name, code)                                                          \
	A32 static uint32_t name(void *address, uint32_t value)                   \
	{                                                                         \
		register uint32_t r0 __asm__("r0") = 0, r1 __asm__("r1") = value; \
		register void *r2 __asm__("r2") = address;                        \
                                                                                  \
		__asm__ volatile("cmp r0, r0; .inst " #code                       \
				 : "+r"(r0)                                       \
				 : "r"(r1), "r"(r2)                               \
				 : "memory", "cc");                               \
		return r0;                                                        \
	}

SWAP(swap_word, 0xe1020091)
SWAP(swap_byte, 0xe1420091)
SWAP(swap_never, 0x11020091)

static void swap_in_code(void)
{
	swap_word((void *)0xffff0fa0, 0);
}

static void swp_is_emulated(void)
{
	CHECK_EQ(swap_word(bytes, 0x44332211), 0);
	CHECK_EQ(swap_byte(bytes + 2, 0x1ff), 0x33);
	CHECK_EQ(swap_never(bytes, 7), 0);
	CHECK_EQ(swap_word(bytes, 0), 0x44ff2211);
	CHECK_EQ(outcome(spawn(swap_in_code)), KILLED_BY(SIGSEGV));
}

A32 static void armv6_barriers_and_setend_work(void)
{
	uint32_t word;

	memcpy(bytes, "\1\2\3\4", sizeof(word));
	__asm__ volatile("mcr p15, 0, r0, c7, c10, 5; mcr p15, 0, r0, c7, c10, 4;"
			 "mcr p15, 0, r0, c7, c5, 4; setend be; ldr %0, [%1]; setend le"
			 : "=r"(word)
			 : "r"(bytes)
			 : "memory");
	CHECK_EQ(word, 0x01020304);
}

/* Runs instructions with r1 = bytes + 9, r2 = 2 and r3 = 3, and returns r1's offset, r2 and r3. */
#define TRANSFER(name, set, instructions)                                                         \
	set static void name(uint32_t *result)                                                    \
	{                                                                                         \
		register uint8_t *r1 __asm__("r1") = bytes + 9;                                   \
		register uint32_t r2 __asm__("r2") = 2, r3 __asm__("r3") = 3;                     \
                                                                                                  \
		__asm__ volatile(instructions : "+r"(r1), "+r"(r2), "+r"(r3) : : "memory", "cc"); \
		result[0] = r1 - bytes;                                                           \
		result[1] = r2;                                                                   \
		result[2] = r3;                                                                   \
	}

TRANSFER(ldm_ia, A32, "ldmia r1!, {r2, r3}")
TRANSFER(ldm_ib, A32, "ldmib r1, {r2, r3}")
TRANSFER(ldm_da, A32, "ldmda r1!, {r2, r3}")
TRANSFER(stm_db, A32, "stmdb r1!, {r2, r3}")
TRANSFER(ldrd_offset, A32, "ldrd r2, r3, [r1, #-4]")
TRANSFER(strd_after, A32, "strd r2, r3, [r1], #17")
TRANSFER(strd_register, A32, "strd r2, r3, [r1, r2]!")
TRANSFER(ldm_16_bit, THUMB, "ldmia.n r1!, {r2, r3}")
TRANSFER(stm_16_bit, THUMB, "stmia.n r1!, {r2, r3}")
TRANSFER(ldm_db_thumb, THUMB, "ldmdb r1!, {r2, r3}")
TRANSFER(ldrd_thumb, THUMB, "ldrd r2, r3, [r1, #8]!")
TRANSFER(strd_in_it_block, THUMB,
	 "cmp r2, #2; itet eq; strdeq r2, r3, [r1]; addne r1, #100; addeq r1, #1")

static void unaligned_transfers_are_fixed_up(void)
{
	static const struct {
		void (*run)(uint32_t *result);
		uint32_t offset, base_after;
	} transfers[] = {
		{ ldm_ia, 9, 17 },	   { ldm_ib, 13, 9 },	   { ldm_da, 5, 1 },
		{ stm_db, 1, 1 },	   { ldrd_offset, 5, 9 },  { strd_after, 9, 26 },
		{ strd_register, 11, 11 }, { ldm_16_bit, 9, 17 },  { stm_16_bit, 9, 17 },
		{ ldm_db_thumb, 1, 1 },	   { ldrd_thumb, 17, 17 }, { strd_in_it_block, 9, 10 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(transfers); i++) {
		uint32_t result[3];

		for (size_t at = 0; at < sizeof(bytes); at++)
			bytes[at] = 100 + at;
		transfers[i].run(result);
		if (result[0] != transfers[i].base_after ||
		    result[1] != word_at(transfers[i].offset) ||
		    result[2] != word_at(transfers[i].offset + 4))
			FAIL("transfer %zu gave %u, %#x and %#x", i, result[0], result[1],
			     result[2]);
	}
}

static void load_unaligned_float(void)
{
	__asm__ volatile("vldr d0, [%0]" : : "r"(bytes + 1) : "d0");
}

static void load_unaligned_from_nowhere(void)
{
	__asm__ volatile("ldrd r2, r3, [%0]" : : "r"(BAD_POINTER + 1) : "r2", "r3");
}

A32 static void a32_breakpoint(void)
{
	__asm__ volatile(".inst 0xe7f001f0");
}

THUMB static void thumb_breakpoint(void)
{
	__asm__ volatile("udf #1");
}

static void other_traps_raise_their_signals(void)
{
	CHECK_EQ(outcome(spawn(load_unaligned_float)), KILLED_BY(SIGBUS));
	CHECK_EQ(outcome(spawn(load_unaligned_from_nowhere)), KILLED_BY(SIGSEGV));
	CHECK_EQ(outcome(spawn(a32_breakpoint)), KILLED_BY(SIGTRAP));
	CHECK_EQ(outcome(spawn(thumb_breakpoint)), KILLED_BY(SIGTRAP));
}

static volatile int handled;

A32 static void count_in_a32(int number)
{
	handled++;
}

THUMB static void count_in_thumb(int number)
{
	handled++;
}

static void handlers_return_without_a_restorer(void)
{
	for (int i = 0; i < 4; i++) {
		const uint32_t action[5] = { (uintptr_t)(i & 1 ? count_in_a32 : count_in_thumb),
					     i & 2 ? SA_SIGINFO : 0 };

		CHECK_OK(syscall(SYS_rt_sigaction, SIGUSR1, action, NULL, sizeof(uint64_t)));
		raise(SIGUSR1);
		CHECK_EQ(handled, i + 1);
	}
}

static void skip_the_store(int number, siginfo_t *info, void *context)
{
	mcontext_t *machine = &((ucontext_t *)context)->uc_mcontext;

	CHECK(info->si_addr == BAD_POINTER && machine->fault_address == (uintptr_t)BAD_POINTER);
	CHECK(machine->error_code & FSR_WRITE && machine->arm_cpsr & CPSR_THUMB);
	CHECK(sigismember(&((ucontext_t *)context)->uc_sigmask, SIGRTMAX));
	machine->arm_r2++;
	machine->arm_pc += 2;
}

THUMB static void a_handler_sees_and_changes_the_registers(void)
{
	struct sigaction action = { .sa_sigaction = skip_the_store, .sa_flags = SA_SIGINFO };

	CHECK(!sigaction(SIGSEGV, &action, NULL) && !sighold(SIGRTMAX));

	register uint32_t r2 __asm__("r2") = 41;

	__asm__ volatile("str.n r2, [%1]" : "+r"(r2) : "l"(BAD_POINTER) : "memory");
	handled = (int)r2;
	CHECK_EQ(handled, 42);
}

static void written_code_runs_after_cacheflush(void)
{
	uint32_t *code = CHECK_OK(mmap(NULL, 1, PROT_READ | PROT_WRITE | PROT_EXEC,
				       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));

	for (int value = 1; value < 3; value++) {
		code[0] = 0xe3a00000 | value; /* mov r0, #value */
		code[1] = RETURN_INSTRUCTION;
		CHECK_OK(syscall(__ARM_NR_cacheflush, code, code + 2, 0));
		CHECK_EQ(((int (*)(void))code)(), value);
	}
	CHECK_ERRNO(syscall(__ARM_NR_cacheflush, code + 2, code, 0), EINVAL);
}

static void the_cpu_is_an_armv7_with_neon(void)
{
	CHECK_EQ(getauxval(AT_HWCAP) & HWCAP_NEON_AND_TLS, HWCAP_NEON_AND_TLS);
	CHECK(!strcmp((char *)getauxval(AT_PLATFORM), "v7l"));

	char text[KIB] = "";

	CHECK(fread(text, 1, sizeof(text) - 1, fopen("/proc/cpuinfo", "r")) &&
	      strstr(text, " neon "));
}

static uint64_t read_counter(void)
{
	uint64_t count;

	__asm__ volatile("mrrc p15, 1, %Q0, %R0, c14" : "=r"(count));
	return count;
}

static void the_counter_follows_the_clock(void)
{
	uint64_t before_ns = monotonic_ns(), count = read_counter();
	uint32_t hz;

	__asm__ volatile("mrc p15, 0, %0, c14, c0, 0" : "=r"(hz));
	usleep(20000);

	uint64_t counted_ns = (read_counter() - count) * NS_PER_S / hz;

	CHECK(counted_ns >= 20 * NS_PER_MS && counted_ns <= monotonic_ns() - before_ns + NS_PER_US);
}

static const struct test_case cases[] = {
	CASE(the_kuser_helpers_work),
	CASE(swp_is_emulated),
	CASE(armv6_barriers_and_setend_work),
	CASE(unaligned_transfers_are_fixed_up),
	CASE(other_traps_raise_their_signals),
	CASE(handlers_return_without_a_restorer),
	CASE(a_handler_sees_and_changes_the_registers),
	CASE(written_code_runs_after_cacheflush),
	CASE(the_cpu_is_an_armv7_with_neon),
	CASE(the_counter_follows_the_clock),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
