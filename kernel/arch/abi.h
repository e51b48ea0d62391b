/*
 * Where Linux's interface differs from one processor to the next. Each defines:
 *
 *	MACHINE_NAME, ARCH_NAME	for uname, and for people
 *	ELF_MACHINE
 *	O_DIRECTORY, O_NOFOLLOW
 *	EPOLL_EVENT_PACKING		an attribute of struct epoll_event, or nothing
 *	CLONE_TAKES_TLS_FIRST		before the address of the child's id
 *	CALLER_EXTENDS_INTS		a function counts on an int argument's high half
 *	RED_ZONE_BYTES			below the stack pointer, where a signal's frame must not go
 *	MINSIGSTKSZ
 *	struct sigaction		as rt_sigaction takes it: `sa_handler`, `sa_flags` and
 *`sa_mask` STAT_FIELDS			of struct stat, by the names that kernel/fs/stat.c uses
 *
 * The numbers of its system calls are in a file that uses kernel/syscall/table.h.
 */
#pragma once

#include "kernel/arch/select.h"
#include "kernel/lib/base.h"
#include ARCH_HEADER(abi.h)
