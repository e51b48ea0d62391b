# `make CROSS_COMPILE=` builds for this machine instead of a 32-bit ARM board.
CROSS_COMPILE ?= arm-linux-gnueabihf-
CFLAGS ?= -g -O2 -Wall -Wextra

thermostat: main.c backend.c board.c screen.c thermostat.h
	$(CROSS_COMPILE)gcc $(CFLAGS) $(filter %.c,$^) -o $@
