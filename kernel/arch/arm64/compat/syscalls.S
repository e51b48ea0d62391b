/*
 * The system call tables of 32-bit ARM (EABI), with Linux's numbers. An entry names the function
 * that serves it: stat64 is a wide `stat`, and getuid32 is `getuid`. The calls for 16-bit user IDs
 * are older than EABI, and are not implemented. A 64-bit argument starts at an even register.
 */
#include "kernel/syscall/table.h"

	begin_syscalls compat_syscall_table
	syscalls 0, restart_syscall, exit, fork, read, write, open, close
	syscalls 8, creat, link, unlink, execve, chdir
	syscalls 14, mknod, chmod, lchown16
	syscalls_taking "usu", 19, lseek
	syscalls 20, getpid, mount
	syscalls 23, setuid16, getuid16
	syscalls 26, ptrace
	syscalls 29, pause
	syscalls 33, access, nice
	syscalls 36, sync, kill, rename, mkdir, rmdir, dup, pipe, times
	syscalls 45, brk, setgid16, getgid16
	syscalls 49, geteuid16, getegid16, acct, umount2
	syscalls 54, ioctl, fcntl
	syscalls 57, setpgid
	syscalls 60, umask, chroot, ustat, dup2, getppid, getpgrp, setsid, sigaction
	syscalls 70, setreuid16, setregid16, sigsuspend, sigpending, sethostname, setrlimit
	syscalls 77, getrusage, gettimeofday, settimeofday, getgroups16, setgroups16
	syscalls 83, symlink
	syscalls 85, readlink, uselib, swapon, reboot
	syscalls 91, munmap
	syscalls_taking "us", 92, truncate, ftruncate
	syscalls 94, fchmod, fchown16, getpriority, setpriority
	syscalls 99, statfs, fstatfs
	syscalls 103, syslog, setitimer, getitimer, stat, lstat, fstat
	syscalls 111, vhangup
	syscalls 114, wait4, swapoff, sysinfo
	syscalls 118, fsync, rt_sigreturn, clone, setdomainname, uname
	syscalls 124, adjtimex, mprotect, sigprocmask
	syscalls 128, init_module, delete_module
	syscalls 131, quotactl, getpgid, fchdir, bdflush, sysfs, personality
	syscalls 138, setfsuid16, setfsgid16
	wide_syscalls 140, _llseek
	syscalls 141, getdents, select, flock, msync, readv, writev, getsid, fdatasync, _sysctl
	syscalls 150, mlock, munlock, mlockall, munlockall, sched_setparam, sched_getparam
	syscalls 156, sched_setscheduler, sched_getscheduler, sched_yield, sched_get_priority_max
	syscalls 160, sched_get_priority_min, sched_rr_get_interval, nanosleep, mremap, setresuid16
	syscalls 165, getresuid16
	syscalls 168, poll, nfsservctl, setresgid16, getresgid16, prctl, rt_sigreturn, rt_sigaction
	syscalls 175, rt_sigprocmask, rt_sigpending, rt_sigtimedwait, rt_sigqueueinfo, rt_sigsuspend
	syscalls_taking "uuu-uh", 180, pread64, pwrite64
	syscalls 182, chown16, getcwd, capget, capset, sigaltstack, sendfile
	syscalls 190, vfork, getrlimit
	syscalls_taking "uuuuup", 192, mmap
	syscalls_taking "u-uh", 193, truncate, ftruncate
	wide_syscalls 195, stat, lstat, fstat
	syscalls 198, lchown, getuid, getgid, geteuid, getegid, setreuid, setregid, getgroups
	syscalls 206, setgroups, fchown, setresuid, getresuid, setresgid, getresgid, chown, setuid
	syscalls 214, setgid, setfsuid, setfsgid, getdents64, pivot_root, mincore, madvise
	wide_syscalls 221, fcntl
	syscalls 224, gettid
	syscalls_taking "u-uhu", 225, readahead
	syscalls 226, setxattr, lsetxattr, fsetxattr, getxattr, lgetxattr, fgetxattr, listxattr
	syscalls 233, llistxattr, flistxattr, removexattr, lremovexattr, fremovexattr, tkill
	wide_syscalls 239, sendfile
	syscalls 240, futex, sched_setaffinity, sched_getaffinity, io_setup, io_destroy
	syscalls 245, io_getevents, io_submit, io_cancel, exit_group, lookup_dcookie, epoll_create
	syscalls 251, epoll_ctl, epoll_wait, remap_file_pages
	syscalls 256, set_tid_address, timer_create, timer_settime, timer_gettime, timer_getoverrun
	syscalls 261, timer_delete, clock_settime, clock_gettime, clock_getres, clock_nanosleep
	wide_syscalls_taking "u-u", 266, statfs, fstatfs
	syscalls 268, tgkill, utimes
	syscalls_taking "u", 270, fadvise64
	syscalls 271, pciconfig_iobase, pciconfig_read, pciconfig_write, mq_open, mq_unlink
	syscalls 276, mq_timedsend, mq_timedreceive, mq_notify, mq_getsetattr, waitid, socket, bind
	syscalls 283, connect, listen, accept, getsockname, getpeername, socketpair
	syscalls_taking "uuuu", 289, sendto
	syscalls 290, sendto
	syscalls_taking "uuuu", 291, recvfrom
	syscalls 292, recvfrom, shutdown, setsockopt, getsockopt, sendmsg, recvmsg, semop, semget
	syscalls 300, semctl, msgsnd, msgrcv, msgget, msgctl, shmat, shmdt, shmget, shmctl, add_key
	syscalls 310, request_key, keyctl, semtimedop, vserver, ioprio_set, ioprio_get, inotify_init
	syscalls 317, inotify_add_watch, inotify_rm_watch, mbind, get_mempolicy, set_mempolicy
	syscalls 322, openat, mkdirat, mknodat, fchownat, futimesat
	wide_syscalls 327, newfstatat
	syscalls 328, unlinkat, renameat, linkat, symlinkat, readlinkat, fchmodat, faccessat
	syscalls 335, pselect6, ppoll, unshare, set_robust_list, get_robust_list, splice
	syscalls_taking "uuuhuh", 341, sync_file_range2
	syscalls 342, tee, vmsplice, move_pages, getcpu, epoll_pwait, kexec_load, utimensat
	syscalls 349, signalfd, timerfd_create, eventfd
	syscalls_taking "uuuhuh", 352, fallocate
	syscalls 353, timerfd_settime, timerfd_gettime, signalfd4, eventfd2, epoll_create1, dup3
	syscalls 359, pipe2, inotify_init1
	syscalls_taking "uuuuh", 361, preadv, pwritev
	syscalls 363, rt_tgsigqueueinfo, perf_event_open, recvmmsg, accept4, fanotify_init
	syscalls 368, fanotify_mark
	wide_syscalls 369, prlimit64
	syscalls 370, name_to_handle_at, open_by_handle_at, clock_adjtime, syncfs, sendmmsg, setns
	syscalls 376, process_vm_readv, process_vm_writev, kcmp, finit_module, sched_setattr
	syscalls 381, sched_getattr, renameat2, seccomp, getrandom, memfd_create, bpf, execveat
	syscalls 388, userfaultfd, membarrier, mlock2, copy_file_range
	syscalls_taking "uuuuhu", 392, preadv2, pwritev2
	syscalls 394, pkey_mprotect, pkey_alloc, pkey_free, statx, rseq, io_pgetevents
	syscalls 400, migrate_pages, kexec_file_load
	wide_syscalls 403, clock_gettime, clock_settime, clock_adjtime, clock_getres
	wide_syscalls 407, clock_nanosleep, timer_gettime, timer_settime, timerfd_gettime
	wide_syscalls 411, timerfd_settime, utimensat, pselect6, ppoll
	wide_syscalls 416, io_pgetevents, recvmmsg, mq_timedsend, mq_timedreceive, semtimedop
	wide_syscalls 421, rt_sigtimedwait, futex, sched_rr_get_interval
	end_syscalls

	/* ARM's private system calls, which are numbered from COMPAT_PRIVATE_BASE. */
	begin_syscalls compat_private_table
	syscalls 2, cacheflush
	syscalls 5, set_tls
	.org table_start + COMPAT_PRIVATE_COUNT * ENTRY_BYTES
