# The console's files that do not depend on the kernel also build on the host, for tests.

HOST_SOURCES += $(filter-out $(addprefix kernel/console/,console.c view.c ioctl.c), \
	$(wildcard kernel/console/*.c))
