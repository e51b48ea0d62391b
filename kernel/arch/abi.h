/*
 * The parts of the Linux ABI that differ between architectures. Each architecture defines:
 *
 *   MACHINE_NAME, ARCH_NAME  its name in uname, and in messages
 *   ELF_MACHINE              its e_machine
 *   O_DIRECTORY, O_NOFOLLOW
 *   EPOLL_EVENT_PACKING      an attribute for struct epoll_event, or nothing
 *   CLONE_TAKES_TLS_FIRST    true if clone's tls argument comes before child_tid
 *   CALLER_EXTENDS_INTS      true if a function relies on sign-extended int arguments
 *   RED_ZONE_BYTES           the area below the stack pointer that a signal frame must skip
 *   MINSIGSTKSZ
 *   struct sigaction         the layout that rt_sigaction takes
 *   STAT_FIELDS              the fields of struct stat
 *
 * Its system call numbers are in syscalls.S, which uses kernel/syscall/table.h.
 */
#pragma once

#include "kernel/arch/select.h"
#include "kernel/lib/base.h"
#include ARCH_HEADER(abi.h)
