# All of the console but its ties to the kernel also builds on the host, for tests and fuzzing.

HOST_SOURCES += $(filter-out $(addprefix kernel/console/,console.c view.c ioctl.c), \
	$(wildcard kernel/console/*.c))
