/*
 * The protocol between the launcher (tools/python/gauley/vm/agent.py) and the agent, on a virtio
 * serial port. Each message is a header followed by its payload. The launcher sends one request at
 * a time and waits for EVENT_DONE. A job is a program that the agent has started for the launcher.
 */
#pragma once

#include <stdint.h>

#define AGENT_PORT "/dev/vport0p1"

#define JOBS_MAX 16
#define SERIALS_MAX 16 /* their numbers go in a message's `slot` */
#define REQUEST_PAYLOAD_MAX 1024
#define EVENT_PAYLOAD_MAX (16 * 1024 - sizeof(struct message_header))
#define DESCRIPTION_MAX (128 * 1024)

struct message_header {
	uint8_t kind;
	uint8_t slot; /* which job, below JOBS_MAX; the launcher chooses it */
	uint16_t length;
};

/*
 * A job's description is a series of strings, each ended by NUL: the working directory, the
 * environment's NAME=value settings, an empty string, and then the arguments.
 */
enum request {
	REQUEST_DESCRIBE = 'D',	  /* a piece of the description, with more to come */
	REQUEST_FLAGS = 'P',	  /* one byte of enum job_flags, for the job being described */
	REQUEST_START = 'X',	  /* the description's last piece, which starts the job */
	REQUEST_INPUT = 'I',	  /* input, or its end if empty; then wait for EVENT_INPUT_TAKEN */
	REQUEST_SIGNAL = 'K',	  /* two bytes: a signal for the job, and an enum signal_scope */
	REQUEST_SIGNAL_ALL = 'A', /* one byte: a signal for every process but the agent */
	REQUEST_DRAIN = 'O',	  /* send all the output that the job has written so far */
	REQUEST_RUN_CLOCK = 'C',  /* a limit for /dev/clock, as text */
	REQUEST_RUN_CLOCK_TO_EXIT = 'J', /* the same, but the job's exit stops the clock too */
	REQUEST_RUN_CLOCK_TO_END = 'E',	 /* the same, but only once its children have exited too */
	REQUEST_SYNC_DISPLAYS = 'F',
	REQUEST_SYNC_SHARES = 'S',
	REQUEST_READ = 'R',	    /* a path: send that file as EVENT_CONTENT */
	REQUEST_READ_SEVERAL = 'M', /* paths, each ended by NUL: send each text, ended likewise */
	REQUEST_LIST = 'L',  /* a path: send each name in that directory, ended by NUL, likewise */
	REQUEST_WRITE = 'W', /* the path of a file that exists, NUL, and text to write to it */
	REQUEST_STAGE = 'B', /* a struct piece, whose bytes follow the message */
	REQUEST_PLACE = 'N', /* a struct placement and a path: put what was staged there */
	REQUEST_SEND = 'G',  /* a path: like REQUEST_READ, but for a whole regular file */
	REQUEST_CHECK_READ = 'U',    /* a path: EAGAIN if it is unread since it was placed */
	REQUEST_CHECK_INPUT = 'Q',   /* EAGAIN if the job has not read all of its input */
	REQUEST_MAKE_SERIAL = 'T',   /* a path for a serial port */
	REQUEST_EXCHANGE = 'Y',	     /* input for a serial port: see serial_exchange() */
	REQUEST_SET_USER = 'u',	     /* see user_set() */
	REQUEST_LISTEN = 'l',	     /* 32 bits: a port whose connections go to the launcher */
	REQUEST_DRAIN_TUNNELS = 'o', /* send all that programs have written to tunnels so far */
};

/*
 * A tunnel is a TCP connection that goes on in the launcher. It has a slot of its own, which the
 * agent chooses for --reverse and the launcher for --forward. The launcher may send a notice at any
 * time, and gets no EVENT_DONE for it. Every number in a notice has 32 bits.
 */
#define REVERSE_PORTS_MAX 32
#define TUNNELS_MAX 256
#define FIRST_FORWARD_SLOT 128
#define NOTICE_PAYLOAD_MAX (32 * 1024)
#define TUNNEL_WINDOW_BYTES (256 * 1024) /* the agent's first allowance for EVENT_TUNNEL_DATA */

enum notice {
	NOTICE_CONNECT = 0x80, /* a port; the answer is EVENT_TUNNEL_OPENED or _REFUSED */
	NOTICE_DATA,	       /* send no more until EVENT_TUNNEL_TAKEN */
	NOTICE_LAST_DATA,      /* the same, followed by the end of the data */
	NOTICE_WINDOW,	       /* a number of bytes to add to the allowance */
	NOTICE_CLOSE,	       /* 1 to reset the connection, or 0 */
	NOTICE_RESUME_CLOCK,   /* ends the host's turn */
	NOTICE_LEND_TIME,      /* nanoseconds that the virtual clock may run, despite its limit */
};

struct piece {
	uint32_t offset, bytes;
};

struct placement {
	uint32_t mode; /* of a regular file, a directory or a symbolic link */
};

/* With no flags, a job has a session of its own, no terminal, and pipes for its streams. */
enum job_flags {
	/* It is the foreground job of /dev/tty1. If it exits with 0, it lasts while children do. */
	JOB_FOREGROUND = 1,
	JOB_STREAMS_ON_CONSOLE = 2, /* its three streams are on /dev/tty1 too */
	JOB_STDOUT_ON_PTY = 4,	    /* its standard output is a raw pseudo-terminal */
	JOB_TRACED = 8,		    /* it halts for /proc/debugger when its program is executed */
};

enum signal_scope {
	SCOPE_GROUP,
	SCOPE_PROCESS,
	SCOPE_FAMILY, /* for the foreground job: all processes but those of other jobs */
};

enum event {
	EVENT_READY = 'r',   /* sent once, at the start */
	EVENT_DONE = 'd',    /* the last request is over; 32 bits of negative errno if it failed */
	EVENT_CONTENT = 'c', /* a piece of a file */
	EVENT_CLOCK = 'k', /* one byte: 1 when it may run, 0 when it has stopped and all is idle */
	EVENT_STARTED = 's', /* 32 bits: the process ID */
	EVENT_INPUT_TAKEN = 't',
	EVENT_STDOUT = '1',
	EVENT_STDERR = '2',
	EVENT_SERIAL = 'y', /* output of a serial port */
	EVENT_EXITED = 'x', /* a struct job_exit */
	EVENT_ENDED = 'e',  /* the children that the job left have exited too */

	EVENT_TUNNEL_OPENED = 0x80, /* 16 bits: the guest's port */
	EVENT_TUNNEL_REFUSED,
	EVENT_TUNNEL_DATA,
	EVENT_TUNNEL_TAKEN, /* 32 bits: how many bytes the socket took; the end counts as one */
	EVENT_TUNNEL_END,
	EVENT_TUNNEL_RESET,
	EVENT_TUNNEL_CLOSED, /* the slot is free again */
	EVENT_HOSTS_TURN,    /* the virtual clock stands still until NOTICE_RESUME_CLOCK */
};

/* The slot is free again after this, or after EVENT_ENDED if `has_children` is set. */
struct job_exit {
	uint16_t status; /* as a shell gives it */
	uint16_t signal; /* the one that killed it, or 0 */
	uint16_t has_children;
};
