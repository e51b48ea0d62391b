/* Linux's system calls on x86-64, by number. */
#include "kernel/syscall/table.h"

	begin_calls
	calls 0, read, write, open, close, stat, fstat, lstat, poll, lseek, mmap, mprotect, munmap
	calls 12, brk, rt_sigaction, rt_sigprocmask, rt_sigreturn, ioctl, pread64, pwrite64, readv
	calls 20, writev, access, pipe, select, sched_yield, mremap, msync, mincore, madvise
	calls 29, shmget, shmat, shmctl, dup, dup2, pause, nanosleep, getitimer, alarm, setitimer
	calls 39, getpid, sendfile, socket, connect, accept, sendto, recvfrom, sendmsg, recvmsg
	calls 48, shutdown, bind, listen, getsockname, getpeername, socketpair, setsockopt
	calls 55, getsockopt, clone, fork, vfork, execve, exit, wait4, kill, uname, semget, semop
	calls 66, semctl, shmdt, msgget, msgsnd, msgrcv, msgctl, fcntl, flock, fsync, fdatasync
	calls 76, truncate, ftruncate, getdents, getcwd, chdir, fchdir, rename, mkdir, rmdir
	calls 85, creat, link, unlink, symlink, readlink, chmod, fchmod, chown, fchown, lchown
	calls 95, umask, gettimeofday, getrlimit, getrusage, sysinfo, times, ptrace, getuid
	calls 103, syslog, getgid, setuid, setgid, geteuid, getegid, setpgid, getppid, getpgrp
	calls 112, setsid, setreuid, setregid, getgroups, setgroups, setresuid, getresuid
	calls 119, setresgid, getresgid, getpgid, setfsuid, setfsgid, getsid, capget, capset
	calls 127, rt_sigpending, rt_sigtimedwait, rt_sigqueueinfo, rt_sigsuspend, sigaltstack
	calls 132, utime, mknod, uselib, personality, ustat, statfs, fstatfs, sysfs, getpriority
	calls 141, setpriority, sched_setparam, sched_getparam, sched_setscheduler
	calls 145, sched_getscheduler, sched_get_priority_max, sched_get_priority_min
	calls 148, sched_rr_get_interval, mlock, munlock, mlockall, munlockall, vhangup
	calls 154, modify_ldt, pivot_root, _sysctl, prctl, arch_prctl, adjtimex, setrlimit, chroot
	calls 162, sync, acct, settimeofday, mount, umount2, swapon, swapoff, reboot, sethostname
	calls 171, setdomainname, iopl, ioperm, create_module, init_module, delete_module
	calls 177, get_kernel_syms, query_module, quotactl, nfsservctl, getpmsg, putpmsg
	calls 183, afs_syscall, tuxcall, security, gettid, readahead, setxattr, lsetxattr
	calls 190, fsetxattr, getxattr, lgetxattr, fgetxattr, listxattr, llistxattr, flistxattr
	calls 197, removexattr, lremovexattr, fremovexattr, tkill, time, futex, sched_setaffinity
	calls 204, sched_getaffinity, set_thread_area, io_setup, io_destroy, io_getevents
	calls 209, io_submit, io_cancel, get_thread_area, lookup_dcookie, epoll_create
	calls 214, epoll_ctl_old, epoll_wait_old, remap_file_pages, getdents64, set_tid_address
	calls 219, restart_syscall, semtimedop, fadvise64, timer_create, timer_settime
	calls 224, timer_gettime, timer_getoverrun, timer_delete, clock_settime, clock_gettime
	calls 229, clock_getres, clock_nanosleep, exit_group, epoll_wait, epoll_ctl, tgkill
	calls 235, utimes, vserver, mbind, set_mempolicy, get_mempolicy, mq_open, mq_unlink
	calls 242, mq_timedsend, mq_timedreceive, mq_notify, mq_getsetattr, kexec_load, waitid
	calls 248, add_key, request_key, keyctl, ioprio_set, ioprio_get, inotify_init
	calls 254, inotify_add_watch, inotify_rm_watch, migrate_pages, openat, mkdirat, mknodat
	calls 260, fchownat, futimesat, newfstatat, unlinkat, renameat, linkat, symlinkat
	calls 267, readlinkat, fchmodat, faccessat, pselect6, ppoll, unshare, set_robust_list
	calls 274, get_robust_list, splice, tee, sync_file_range, vmsplice, move_pages, utimensat
	calls 281, epoll_pwait, signalfd, timerfd_create, eventfd, fallocate, timerfd_settime
	calls 287, timerfd_gettime, accept4, signalfd4, eventfd2, epoll_create1, dup3, pipe2
	calls 294, inotify_init1, preadv, pwritev, rt_tgsigqueueinfo, perf_event_open, recvmmsg
	calls 300, fanotify_init, fanotify_mark, prlimit64, name_to_handle_at, open_by_handle_at
	calls 305, clock_adjtime, syncfs, sendmmsg, setns, getcpu, process_vm_readv
	calls 311, process_vm_writev, kcmp, finit_module, sched_setattr, sched_getattr, renameat2
	calls 317, seccomp, getrandom, memfd_create, kexec_file_load, bpf, execveat, userfaultfd
	calls 324, membarrier, mlock2, copy_file_range, preadv2, pwritev2, pkey_mprotect
	calls 330, pkey_alloc, pkey_free, statx, io_pgetevents, rseq
	end_calls
