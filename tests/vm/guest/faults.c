/*
 * Tests the faults that runtimes catch, and the rarer memory system calls. It passes on Linux too.
 */
#include <setjmp.h>

#include "tests/vm/guest/assembly.h"
#include "tests/vm/guest/child.h"

static sigjmp_buf recovery;
static siginfo_t fault;

static void recover(int number, siginfo_t *info, void *context)
{
	fault = *info;
	siglongjmp(recovery, 1);
}

static void faults_have_the_codes_that_runtimes_test(void)
{
	struct sigaction action = { .sa_sigaction = recover, .sa_flags = SA_SIGINFO };
	static volatile int zero, seven = 7;

	CHECK(!sigaction(SIGFPE, &action, NULL) && !sigaction(SIGILL, &action, NULL));
	if (!sigsetjmp(recovery, 1))
		zero = seven / zero; /* NOLINT(clang-analyzer-core.DivideZero) */
	CHECK(DIVISION_FAULTS ? fault.si_signo == SIGFPE && fault.si_code == FPE_INTDIV
			      : !fault.si_signo);
	if (!sigsetjmp(recovery, 1))
		undefined_instruction();
	CHECK(fault.si_signo == SIGILL && fault.si_code == UNDEFINED_INSTRUCTION_CODE);
}

static _Thread_local char *volatile own_page;

static void open_own_page(int number, siginfo_t *info, void *context)
{
	CHECK_EQ(info->si_addr, own_page);
	mprotect(own_page, PAGE_BYTES, PROT_READ | PROT_WRITE);
}

static void *fault_often(void *unused)
{
	own_page = map_anonymous(PAGE_BYTES, MAP_PRIVATE);
	for (int i = 0; i < 2000; i++) {
		CHECK_OK(mprotect(own_page, PAGE_BYTES, PROT_NONE));
		*own_page = 1;
	}
	return NULL;
}

static void threads_that_fault_together_get_their_own_addresses(void)
{
	struct sigaction action = { .sa_sigaction = open_own_page, .sa_flags = SA_SIGINFO };

	CHECK_OK(sigaction(SIGSEGV, &action, NULL));

	pthread_t thread = start_thread(fault_often, 0);

	fault_often(NULL);
	CHECK_EQ(pthread_join(thread, NULL), 0);
}

static void rarer_calls_on_memory_answer(void)
{
	char *pages = map_anonymous(2 * PAGE_BYTES, MAP_PRIVATE);
	unsigned char present[2];

#ifdef MAP_32BIT
	CHECK((uintptr_t)map_anonymous(PAGE_BYTES, MAP_PRIVATE | MAP_32BIT) < 2 * GIB);
#endif
	pages[PAGE_BYTES] = 1;
	CHECK(!mincore(pages, 2 * PAGE_BYTES, present) && !(present[0] & 1) && (present[1] & 1));
	CHECK_OK(madvise(pages, PAGE_BYTES, MADV_FREE));
	CHECK_ERRNO(madvise(pages, PAGE_BYTES, 9999), EINVAL);
	CHECK_OK(munmap(pages, PAGE_BYTES));
	CHECK_ERRNO(mincore(pages, 2 * PAGE_BYTES, present), ENOMEM);
	CHECK_ERRNO(mlockall(0), EINVAL);
	CHECK_OK(munlockall());
}

/* mremap succeeds only on a single VMA. */
static void pieces_that_are_protected_alike_are_one_mapping_again(void)
{
	const size_t bytes = 6 * PAGE_BYTES;
	char *pages = map_anonymous(bytes, MAP_PRIVATE);

	CHECK_OK(mprotect(pages + PAGE_BYTES, PAGE_BYTES, PROT_READ));
	CHECK_OK(mprotect(pages + 3 * PAGE_BYTES, PAGE_BYTES, PROT_NONE));
	CHECK_OK(mprotect(pages, bytes, PROT_READ | PROT_WRITE));
	CHECK_OK(mremap(pages, bytes, MIB, MREMAP_MAYMOVE));
}

static const struct test_case cases[] = {
	CASE(faults_have_the_codes_that_runtimes_test),
	CASE(threads_that_fault_together_get_their_own_addresses),
	CASE(rarer_calls_on_memory_answer),
	CASE(pieces_that_are_protected_alike_are_one_mapping_again),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
