/* Tests that signals behave as on Linux, and that signals and preemption preserve all registers. */
#include <fenv.h>
#include <sys/syscall.h>
#include <sys/time.h>

#include "tests/vm/guest/assembly.h"
#include "tests/vm/guest/child.h"

#define TICK_US 2000
#define TICKS_TO_HOLD 40
#define SPINS 1000000

static volatile sig_atomic_t taken;
static siginfo_t last;
static char *handler_stack;
static int ends[2];

static void record(int number, siginfo_t *info, void *context)
{
	handler_stack = __builtin_frame_address(0);
	last = *info;
	taken++;
}

static void handle(int number, void (*handler)(int, siginfo_t *, void *), int flags)
{
	struct sigaction action = { .sa_sigaction = handler, .sa_flags = SA_SIGINFO | flags };

	CHECK_OK(sigaction(number, &action, NULL));
}

static void set_blocked(int how, int number)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, number);
	CHECK_OK(sigprocmask(how, &set, NULL));
}

static void start_ticks(void)
{
	struct itimerval timer = { { 0, TICK_US }, { 0, TICK_US } };

	CHECK_OK(setitimer(ITIMER_REAL, &timer, NULL));
}

static void a_blocked_signal_waits(void)
{
	sigset_t pending;

	handle(SIGUSR1, record, 0);
	set_blocked(SIG_BLOCK, SIGUSR1);
	CHECK(!kill(getpid(), SIGUSR1) && !kill(getpid(), SIGUSR1));
	CHECK_OK(sigpending(&pending));
	CHECK(!taken && sigismember(&pending, SIGUSR1));
	set_blocked(SIG_UNBLOCK, SIGUSR1);
	CHECK(taken == 1 && last.si_signo == SIGUSR1);
}

static void block_all_and_die(void)
{
	uint64_t all = UINT64_MAX;

	CHECK_OK(syscall(SYS_rt_sigprocmask, SIG_SETMASK, &all, NULL, sizeof(all)));
	kill(getpid(), SIGKILL);
}

static void sigkill_cannot_be_refused(void)
{
	struct sigaction ignore = { .sa_handler = SIG_IGN };

	CHECK_ERRNO(sigaction(SIGKILL, &ignore, NULL), EINVAL);
	CHECK_ERRNO(kill(getpid(), 65), EINVAL);
	CHECK_EQ(outcome(spawn(block_all_and_die)), KILLED_BY(SIGKILL));
}

static void take_one_signal_only(void)
{
	handle(SIGUSR1, record, SA_RESETHAND);
	raise(SIGUSR1);
	CHECK_EQ(taken, 1);
	raise(SIGUSR1);
}

static void a_handler_can_reset_itself(void)
{
	CHECK_EQ(outcome(spawn(take_one_signal_only)), KILLED_BY(SIGUSR1));
}

static void feed_on_third_tick(int number, siginfo_t *info, void *context)
{
	if (++taken == 3)
		CHECK_EQ(write(ends[1], "x", 1), 1);
}

static void a_call_is_interrupted_or_restarted(void)
{
	struct timespec long_time = { .tv_sec = 1000 }, left;
	char byte;

	CHECK_OK(pipe(ends));
	handle(SIGALRM, feed_on_third_tick, SA_RESTART);
	start_ticks();
	CHECK_EQ(read(ends[0], &byte, 1), 1);
	CHECK_ERRNO(nanosleep(&long_time, &left), EINTR);
	CHECK(left.tv_sec > 900 && left.tv_sec <= 1000);
	handle(SIGALRM, record, 0);
	CHECK_ERRNO(read(ends[0], &byte, 1), EINTR);
}

static void do_nothing(void)
{
}

static void sigchld_ends_sigsuspend(void)
{
	sigset_t none;

	sigemptyset(&none);
	handle(SIGCHLD, record, 0);
	set_blocked(SIG_BLOCK, SIGCHLD);

	pid_t child = spawn(do_nothing);

	CHECK_ERRNO(sigsuspend(&none), EINTR);
	CHECK_EQ(last.si_signo, SIGCHLD);
	CHECK_EQ(outcome(child), 0);
	raise(SIGCHLD);
	CHECK_EQ(taken, 1);
}

static void allow_access(int number, siginfo_t *info, void *context)
{
	record(number, info, context);
	mprotect((void *)ROUND_DOWN((uintptr_t)info->si_addr, PAGE_BYTES), PAGE_BYTES, PROT_WRITE);
}

static void a_fault_is_mended_on_the_alternate_stack(void)
{
	static char memory[64 * KIB];
	stack_t stack = { .ss_sp = memory, .ss_size = sizeof(memory) };
	volatile char *page =
		CHECK_OK(mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));

	CHECK_OK(sigaltstack(&stack, NULL));
	handle(SIGSEGV, allow_access, SA_ONSTACK);
	page[5] = 'x';
	__asm__ volatile("" ::: "memory");
	CHECK(taken == 1 && last.si_addr == page + 5 && page[5] == 'x');
	CHECK(handler_stack > memory && handler_stack < memory + sizeof(memory));
}

static void raise_with_no_stack(void)
{
	handle(SIGUSR1, record, 0);
	call_with_no_stack(SYS_kill, getpid(), SIGUSR1);
}

static void a_signal_with_no_stack_kills(void)
{
	CHECK_EQ(outcome(spawn(raise_with_no_stack)), KILLED_BY(SIGSEGV));
}

static void clobber_registers(int number, siginfo_t *info, void *context)
{
	CHECK_EQ(fegetround() == FE_TONEAREST, HANDLER_RESETS_ROUNDING);
	fesetround(FE_TOWARDZERO);
	clobber_vector_registers();
	taken++;
}

static void hold_registers(void)
{
	struct registers before, after;
	int rounding = getpid() % 2 ? FE_UPWARD : FE_DOWNWARD;

	for (size_t i = 0; i < REGISTER_BYTES; i++)
		before.bytes[i] = after.bytes[i] = i * 7 + getpid();
	handle(SIGALRM, clobber_registers, 0);
	fesetround(rounding);
	start_ticks();
	while (taken < TICKS_TO_HOLD) {
		call_holding(&before, &after, SPINS, SYS_getpid, 0, 0, 0);
		CHECK(!memcmp(&before, &after, sizeof(before)) && fegetround() == rounding);
	}
}

static void registers_survive_signals_and_preemption(void)
{
	pid_t first = spawn(hold_registers), second = spawn(hold_registers);

	CHECK(!outcome(first) && !outcome(second));
}

static const struct test_case cases[] = {
	CASE(a_blocked_signal_waits),	    CASE(sigkill_cannot_be_refused),
	CASE(a_handler_can_reset_itself),   CASE(a_call_is_interrupted_or_restarted),
	CASE(sigchld_ends_sigsuspend),	    CASE(a_fault_is_mended_on_the_alternate_stack),
	CASE(a_signal_with_no_stack_kills), CASE(registers_survive_signals_and_preemption),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
