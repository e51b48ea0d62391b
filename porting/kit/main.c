/*
 * Checks a driver on the host. It runs the driver's probe, and takes over each device as the driver
 * registers it: first the checks of kernel/conformance, and then a picture in every mode.
 */
#include <signal.h>
#include <unistd.h>

#include "drivers/driver.h"
#include "porting/defaults/defaults.h"
#include "porting/kit/kit.h"

#define PATIENCE_S 60 /* for each check */

extern const struct initcall initcall_start[], initcall_end[];

/* These names are the linker's and the sanitizer's. */
/* NOLINTBEGIN(bugprone-reserved-identifier) */
int __real_fb_dev_register(struct fb_dev *dev);
int __wrap_fb_dev_register(struct fb_dev *dev);
size_t __sanitizer_get_current_allocated_bytes(void);
const char *__asan_default_options(void);

/* The checks count leaks themselves. handle_abort gives a hang a backtrace. */
const char *__asan_default_options(void)
{
	return "detect_leaks=0:quarantine_size_mb=32:allocator_may_return_null=1:handle_abort=1";
}
/* NOLINTEND(bugprone-reserved-identifier) */

static unsigned int devices, failures;

void report(void *context, const char *line)
{
	puts(line);
	failures += !strncmp(line, "FAIL", strlen("FAIL"));
	alarm(PATIENCE_S);
}

void port_write_log(const char *line)
{
	fprintf(stderr, "log: %s\n", line);
}

/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
int __wrap_fb_dev_register(struct fb_dev *dev)
{
	const struct conformance_options options = {
		.report = report,
		.used_bytes = __sanitizer_get_current_allocated_bytes,
		.buffer_bytes = machine_buffer_bytes,
	};
	int error;

	printf("fb%u: %s on the host\n", devices++, dev->name ? dev->name : "a driver");
	if (conformance_check(dev, &options)) {
		report(NULL, "skip picture: the checks above must pass first");
		return -EIO;
	}
	error = __real_fb_dev_register(dev);
	if (error)
		report(NULL, "FAIL register: the core refused the device");
	return error;
}

static void give_up(int number)
{
	static const char line[] = "FAIL hang: a wait has no timeout; the backtrace shows where\n";

	if (write(STDOUT_FILENO, line, sizeof(line) - 1) > 0)
		raise(SIGABRT);
	_exit(1);
}

int main(void)
{
	setvbuf(stdout, NULL, _IONBF, 0);
	signal(SIGALRM, give_up);
	alarm(PATIENCE_S);
	machine_start();
	for (long stage = 0; stage < INIT_STAGES; stage++)
		for (const struct initcall *call = initcall_start; call != initcall_end; call++)
			if (call->stage == stage)
				call->function();
	if (!devices)
		report(NULL,
		       "FAIL register: the driver registered no device. Registers here only "
		       "keep what is written; if it needs more, check it in QEMU with DEVICE=");
	for (size_t number = 0; fb_get(number); number++)
		check_pictures(fb_get(number));
	return failures != 0;
}
