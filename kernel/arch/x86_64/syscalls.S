/* The system call table of x86-64, with Linux's numbers. */
#include "kernel/syscall/table.h"

	begin_syscalls syscall_table
	syscalls 0, read, write, open, close, stat, fstat, lstat, poll, lseek, mmap, mprotect, munmap
	syscalls 12, brk, rt_sigaction, rt_sigprocmask, rt_sigreturn, ioctl, pread64, pwrite64, readv
	syscalls 20, writev, access, pipe, select, sched_yield, mremap, msync, mincore, madvise
	syscalls 29, shmget, shmat, shmctl, dup, dup2, pause, nanosleep, getitimer, alarm, setitimer
	syscalls 39, getpid, sendfile, socket, connect, accept, sendto, recvfrom, sendmsg, recvmsg
	syscalls 48, shutdown, bind, listen, getsockname, getpeername, socketpair, setsockopt
	syscalls 55, getsockopt, clone, fork, vfork, execve, exit, wait4, kill, uname, semget, semop
	syscalls 66, semctl, shmdt, msgget, msgsnd, msgrcv, msgctl, fcntl, flock, fsync, fdatasync
	syscalls 76, truncate, ftruncate, getdents, getcwd, chdir, fchdir, rename, mkdir, rmdir
	syscalls 85, creat, link, unlink, symlink, readlink, chmod, fchmod, chown, fchown, lchown
	syscalls 95, umask, gettimeofday, getrlimit, getrusage, sysinfo, times, ptrace, getuid
	syscalls 103, syslog, getgid, setuid, setgid, geteuid, getegid, setpgid, getppid, getpgrp
	syscalls 112, setsid, setreuid, setregid, getgroups, setgroups, setresuid, getresuid
	syscalls 119, setresgid, getresgid, getpgid, setfsuid, setfsgid, getsid, capget, capset
	syscalls 127, rt_sigpending, rt_sigtimedwait, rt_sigqueueinfo, rt_sigsuspend, sigaltstack
	syscalls 132, utime, mknod, uselib, personality, ustat, statfs, fstatfs, sysfs, getpriority
	syscalls 141, setpriority, sched_setparam, sched_getparam, sched_setscheduler
	syscalls 145, sched_getscheduler, sched_get_priority_max, sched_get_priority_min
	syscalls 148, sched_rr_get_interval, mlock, munlock, mlockall, munlockall, vhangup
	syscalls 154, modify_ldt, pivot_root, _sysctl, prctl, arch_prctl, adjtimex, setrlimit, chroot
	syscalls 162, sync, acct, settimeofday, mount, umount2, swapon, swapoff, reboot, sethostname
	syscalls 171, setdomainname, iopl, ioperm, create_module, init_module, delete_module
	syscalls 177, get_kernel_syms, query_module, quotactl, nfsservctl, getpmsg, putpmsg
	syscalls 183, afs_syscall, tuxcall, security, gettid, readahead, setxattr, lsetxattr
	syscalls 190, fsetxattr, getxattr, lgetxattr, fgetxattr, listxattr, llistxattr, flistxattr
	syscalls 197, removexattr, lremovexattr, fremovexattr, tkill, time, futex, sched_setaffinity
	syscalls 204, sched_getaffinity, set_thread_area, io_setup, io_destroy, io_getevents
	syscalls 209, io_submit, io_cancel, get_thread_area, lookup_dcookie, epoll_create
	syscalls 214, epoll_ctl_old, epoll_wait_old, remap_file_pages, getdents64, set_tid_address
	syscalls 219, restart_syscall, semtimedop, fadvise64, timer_create, timer_settime
	syscalls 224, timer_gettime, timer_getoverrun, timer_delete, clock_settime, clock_gettime
	syscalls 229, clock_getres, clock_nanosleep, exit_group, epoll_wait, epoll_ctl, tgkill
	syscalls 235, utimes, vserver, mbind, set_mempolicy, get_mempolicy, mq_open, mq_unlink
	syscalls 242, mq_timedsend, mq_timedreceive, mq_notify, mq_getsetattr, kexec_load, waitid
	syscalls 248, add_key, request_key, keyctl, ioprio_set, ioprio_get, inotify_init
	syscalls 254, inotify_add_watch, inotify_rm_watch, migrate_pages, openat, mkdirat, mknodat
	syscalls 260, fchownat, futimesat, newfstatat, unlinkat, renameat, linkat, symlinkat
	syscalls 267, readlinkat, fchmodat, faccessat, pselect6, ppoll, unshare, set_robust_list
	syscalls 274, get_robust_list, splice, tee, sync_file_range, vmsplice, move_pages, utimensat
	syscalls 281, epoll_pwait, signalfd, timerfd_create, eventfd, fallocate, timerfd_settime
	syscalls 287, timerfd_gettime, accept4, signalfd4, eventfd2, epoll_create1, dup3, pipe2
	syscalls 294, inotify_init1, preadv, pwritev, rt_tgsigqueueinfo, perf_event_open, recvmmsg
	syscalls 300, fanotify_init, fanotify_mark, prlimit64, name_to_handle_at, open_by_handle_at
	syscalls 305, clock_adjtime, syncfs, sendmmsg, setns, getcpu, process_vm_readv
	syscalls 311, process_vm_writev, kcmp, finit_module, sched_setattr, sched_getattr, renameat2
	syscalls 317, seccomp, getrandom, memfd_create, kexec_file_load, bpf, execveat, userfaultfd
	syscalls 324, membarrier, mlock2, copy_file_range, preadv2, pwritev2, pkey_mprotect
	syscalls 330, pkey_alloc, pkey_free, statx, io_pgetevents, rseq
	end_syscalls
