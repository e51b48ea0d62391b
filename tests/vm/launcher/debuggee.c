/* The program that test_debug.py debugs. Its first argument says what it does after the start. */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

int scale(int value);

static int total = 5;

static double half(double value)
{
	return value / 2;
}

static void *work(void *name)
{
	total += scale((int)strlen(name));
	return NULL;
}

static void on_alarm(int number)
{
	total++;
}

/* Both children run code that has breakpoints, at the same addresses. */
static void start_children(void)
{
	int status = -1;

	if (!fork())
		_exit(scale(1));
	wait(&status);
	printf("fork gave %d\n", WEXITSTATUS(status));
	/* NOLINTNEXTLINE(clang-analyzer-security.insecureAPI.vfork) */
	if (!vfork())
		_exit(scale(2)); /* NOLINT(clang-analyzer-unix.Vfork) */
	wait(&status);
	printf("vfork gave %d\n", WEXITSTATUS(status));
}

int main(int argc, char **argv)
{
	pthread_t thread;

	total += scale(argc);
	printf("total %d, half %g\n", total, half(total));
	if (!strcmp(argv[1], "family")) {
		start_children();
		signal(SIGALRM, on_alarm);
		raise(SIGALRM);
		pthread_create(&thread, NULL, work, "worker");
		pthread_join(thread, NULL);
	}
	while (!strcmp(argv[1], "spin") && total)
		;
	while (!strcmp(argv[1], "sleep") && total)
		sleep(1);
	if (!strcmp(argv[1], "crash"))
		abort();
	if (!strcmp(argv[1], "exec"))
		execl(argv[0], argv[0], "again", "and", NULL);
	return total;
}
