/* Tests the parts of the Linux ABI that only arm64 has. */
#include <fcntl.h>
#include <setjmp.h>
#include <sys/auxv.h>

#include "tests/vm/guest/assembly.h"
#include "tests/vm/guest/child.h"

#define READ_REGISTER(name)                                        \
	({                                                         \
		uint64_t value_;                                   \
		__asm__ volatile("mrs %0, " #name : "=r"(value_)); \
		value_;                                            \
	})

#define TAG (0x5aUL << 56)
#define SYNDROME_WRITE BIT(6)
#define MOVE_TO_W0(value) (0x52800000 | (value) << 5)

FUNCTION(use_an_atomic, ".arch_extension lse; sub sp, sp, #16; stadd wzr, [sp]; add sp, sp, #16")
FUNCTION(use_sve, ".arch_extension sve; rdvl xzr, #1")
FUNCTION(read_the_control_register, "mrs xzr, sctlr_el1")

static void the_processor_has_what_it_announces(void)
{
	uint64_t capabilities = getauxval(AT_HWCAP);
	bool has_atomics = capabilities & HWCAP_ATOMICS;

	CHECK((capabilities & HWCAP_FP) && (capabilities & HWCAP_ASIMD));
	CHECK((capabilities & HWCAP_CRC32) && (capabilities & HWCAP_CPUID));
	CHECK_EQ(outcome(spawn(use_an_atomic)), has_atomics ? 0 : KILLED_BY(SIGILL));
	CHECK_EQ((READ_REGISTER(id_aa64isar0_el1) >> 20 & 15) >= 2, has_atomics);

	CHECK(!(capabilities & HWCAP_SVE) && !(READ_REGISTER(id_aa64pfr0_el1) >> 32));
	CHECK_EQ(outcome(spawn(use_sve)), KILLED_BY(SIGILL));
	CHECK_EQ(READ_REGISTER(midr_el1) >> 16 & 15, 15); /* as in every Armv8 */
	CHECK_EQ(outcome(spawn(read_the_control_register)), KILLED_BY(SIGILL));
}

static void the_counter_keeps_the_clocks_time(void)
{
	uint64_t outer_ns = monotonic_ns(), counts = READ_REGISTER(cntvct_el0), counted_ns;

	usleep(10000);
	counts = READ_REGISTER(cntvct_el0) - counts;
	outer_ns = monotonic_ns() - outer_ns;
	counted_ns = (uint64_t)((double)counts * NS_PER_S / (double)READ_REGISTER(cntfrq_el0));
	CHECK(counted_ns > 9 * NS_PER_MS && counted_ns < outer_ns + NS_PER_MS);
}

static void a_pointer_may_have_a_tag(void)
{
	char *page = map_anonymous(PAGE_BYTES, MAP_PRIVATE);

	*(volatile char *)((uintptr_t)page | TAG) = 7;
	CHECK_EQ(*(volatile char *)page, 7);
}

/* A fault on cleaning a cache line is reported as a write fault. */
static void new_code_is_flushed_where_it_is_read_only(void)
{
	int file = CHECK_OK(memfd_create("code", 0));
	const uint32_t code[] = { MOVE_TO_W0(42), RETURN_INSTRUCTION };
	char *mapped;

	CHECK_OK(write(file, code, sizeof(code)));
	mapped = CHECK_OK(mmap(NULL, sizeof(code), PROT_READ | PROT_EXEC, MAP_SHARED, file, 0));
	__builtin___clear_cache(mapped, mapped + sizeof(code));
	CHECK_EQ(((int (*)(void))mapped)(), 42);
}

static sigjmp_buf escape;
static uint64_t syndrome, fault_address;

static void note_fault(int number, siginfo_t *info, void *context)
{
	mcontext_t *machine = &((ucontext_t *)context)->uc_mcontext;

	fault_address = machine->fault_address;
	for (struct _aarch64_ctx *record = (void *)machine->__reserved; record->magic;
	     record = (void *)record + record->size)
		if (record->magic == ESR_MAGIC)
			syndrome = ((struct esr_context *)record)->esr;
	siglongjmp(escape, 1);
}

static void a_handler_can_tell_a_store_from_a_load(void)
{
	struct sigaction action = { .sa_sigaction = note_fault, .sa_flags = SA_SIGINFO };

	CHECK_OK(sigaction(SIGSEGV, &action, NULL));
	if (!sigsetjmp(escape, true))
		*(volatile char *)BAD_POINTER = 1;
	CHECK((syndrome & SYNDROME_WRITE) && fault_address == (uintptr_t)BAD_POINTER);
	if (!sigsetjmp(escape, true))
		(void)*(volatile char *)BAD_POINTER;
	CHECK(syndrome && !(syndrome & SYNDROME_WRITE));
}

/* Device memory would allow neither, on a real CPU or under QEMU 9. */
static void the_framebuffer_takes_unaligned_stores_and_zeroed_lines(void)
{
	int fb = CHECK_OK(open("/dev/fb0", O_RDWR));
	char *pixels = CHECK_OK(mmap(NULL, 2 * PAGE_BYTES, PROT_WRITE, MAP_SHARED, fb, 0));
	char back[8];

	__asm__ volatile("str %0, [%1]" : : "r"(-1L), "r"(pixels + PAGE_BYTES - 3) : "memory");
	__asm__ volatile("dc zva, %0" : : "r"(pixels + PAGE_BYTES) : "memory");
	CHECK_OK(pread(fb, back, sizeof(back), PAGE_BYTES - 3));
	CHECK(all_bytes_are(back, 3, 0xff) && all_bytes_are(back + 3, 5, 0));
}

static const struct test_case cases[] = {
	CASE(the_processor_has_what_it_announces),
	CASE(the_counter_keeps_the_clocks_time),
	CASE(a_pointer_may_have_a_tag),
	CASE(new_code_is_flushed_where_it_is_read_only),
	CASE(a_handler_can_tell_a_store_from_a_load),
	CASE(the_framebuffer_takes_unaligned_stores_and_zeroed_lines),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
