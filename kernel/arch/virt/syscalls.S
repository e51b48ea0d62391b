/* The system call table of arm64 and riscv64, with Linux's generic numbers. */
#include "kernel/syscall/table.h"

	begin_syscalls syscall_table
	syscalls 0, io_setup, io_destroy, io_submit, io_cancel, io_getevents, setxattr, lsetxattr
	syscalls 7, fsetxattr, getxattr, lgetxattr, fgetxattr, listxattr, llistxattr, flistxattr
	syscalls 14, removexattr, lremovexattr, fremovexattr, getcwd, lookup_dcookie, eventfd2
	syscalls 20, epoll_create1, epoll_ctl, epoll_pwait, dup, dup3, fcntl, inotify_init1
	syscalls 27, inotify_add_watch, inotify_rm_watch, ioctl, ioprio_set, ioprio_get, flock, mknodat
	syscalls 34, mkdirat, unlinkat, symlinkat, linkat, renameat, umount2, mount, pivot_root
	syscalls 42, nfsservctl, statfs, fstatfs, truncate, ftruncate, fallocate, faccessat, chdir
	syscalls 50, fchdir, chroot, fchmod, fchmodat, fchownat, fchown, openat, close, vhangup, pipe2
	syscalls 60, quotactl, getdents64, lseek, read, write, readv, writev, pread64, pwrite64, preadv
	syscalls 70, pwritev, sendfile, pselect6, ppoll, signalfd4, vmsplice, splice, tee, readlinkat
	syscalls 79, newfstatat, fstat, sync, fsync, fdatasync, sync_file_range, timerfd_create
	syscalls 86, timerfd_settime, timerfd_gettime, utimensat, acct, capget, capset, personality
	syscalls 93, exit, exit_group, waitid, set_tid_address, unshare, futex, set_robust_list
	syscalls 100, get_robust_list, nanosleep, getitimer, setitimer, kexec_load, init_module
	syscalls 106, delete_module, timer_create, timer_gettime, timer_getoverrun, timer_settime
	syscalls 111, timer_delete, clock_settime, clock_gettime, clock_getres, clock_nanosleep, syslog
	syscalls 117, ptrace, sched_setparam, sched_setscheduler, sched_getscheduler, sched_getparam
	syscalls 122, sched_setaffinity, sched_getaffinity, sched_yield, sched_get_priority_max
	syscalls 126, sched_get_priority_min, sched_rr_get_interval, restart_syscall, kill, tkill
	syscalls 131, tgkill, sigaltstack, rt_sigsuspend, rt_sigaction, rt_sigprocmask, rt_sigpending
	syscalls 137, rt_sigtimedwait, rt_sigqueueinfo, rt_sigreturn, setpriority, getpriority, reboot
	syscalls 143, setregid, setgid, setreuid, setuid, setresuid, getresuid, setresgid, getresgid
	syscalls 151, setfsuid, setfsgid, times, setpgid, getpgid, getsid, setsid, getgroups, setgroups
	syscalls 160, uname, sethostname, setdomainname, getrlimit, setrlimit, getrusage, umask, prctl
	syscalls 168, getcpu, gettimeofday, settimeofday, adjtimex, getpid, getppid, getuid, geteuid
	syscalls 176, getgid, getegid, gettid, sysinfo, mq_open, mq_unlink, mq_timedsend
	syscalls 183, mq_timedreceive, mq_notify, mq_getsetattr, msgget, msgctl, msgrcv, msgsnd, semget
	syscalls 191, semctl, semtimedop, semop, shmget, shmctl, shmat, shmdt, socket, socketpair, bind
	syscalls 201, listen, accept, connect, getsockname, getpeername, sendto, recvfrom, setsockopt
	syscalls 209, getsockopt, shutdown, sendmsg, recvmsg, readahead, brk, munmap, mremap, add_key
	syscalls 218, request_key, keyctl, clone, execve, mmap, fadvise64, swapon, swapoff, mprotect
	syscalls 227, msync, mlock, munlock, mlockall, munlockall, mincore, madvise, remap_file_pages
	syscalls 235, mbind, get_mempolicy, set_mempolicy, migrate_pages, move_pages, rt_tgsigqueueinfo
	syscalls 241, perf_event_open, accept4, recvmmsg
#ifdef __riscv
	syscalls 258, riscv_hwprobe, riscv_flush_icache
#endif
	syscalls 260, wait4, prlimit64, fanotify_init, fanotify_mark, name_to_handle_at
	syscalls 265, open_by_handle_at, clock_adjtime, syncfs, setns, sendmmsg, process_vm_readv
	syscalls 271, process_vm_writev, kcmp, finit_module, sched_setattr, sched_getattr, renameat2
	syscalls 277, seccomp, getrandom, memfd_create, bpf, execveat, userfaultfd, membarrier, mlock2
	syscalls 285, copy_file_range, preadv2, pwritev2, pkey_mprotect, pkey_alloc, pkey_free, statx
	syscalls 292, io_pgetevents, rseq, kexec_file_load
	end_syscalls
