/*
 * What the launcher (tools/python/gauley/vm/agent.py) and the agent say to each other on a virtio
 * serial port. Each frame is a header and its payload. The launcher sends one request and waits for
 * EVENT_DONE.
 */
#pragma once

#include <stdint.h>

#define AGENT_PORT "/dev/vport0p1"

#define JOBS_MAX 16
#define REQUEST_PAYLOAD_MAX 1024
#define EVENT_PAYLOAD_MAX (16 * 1024 - sizeof(struct frame_header))
#define DESCRIPTION_MAX (128 * 1024)

struct frame_header {
	uint8_t kind;
	uint8_t slot; /* which job, below JOBS_MAX; the launcher chooses it */
	uint16_t length;
};

/*
 * A job's description is a row of strings, each ended by NUL: the working directory, the
 * environment's NAME=value settings, an empty string, then the arguments.
 */
enum request {
	REQUEST_DESCRIBE = 'D',	  /* a piece of the description, with more to come */
	REQUEST_PLACE = 'P',	  /* one byte: an enum place for the job being described */
	REQUEST_START = 'X',	  /* the description's last piece: start the job */
	REQUEST_INPUT = 'I',	  /* input, or its end if empty; then await EVENT_INPUT_TAKEN */
	REQUEST_SIGNAL = 'K',	  /* one byte: the signal for the job's process group */
	REQUEST_SIGNAL_ALL = 'A', /* the same for every process but the agent */
	REQUEST_DRAIN = 'O',	  /* send all the output that the job has written so far */
	REQUEST_RUN_CLOCK = 'C',  /* a limit for /dev/clock, as text */
	REQUEST_RUN_CLOCK_FOR_JOB = 'J', /* the same, but the job's end stops the clock too */
	REQUEST_SYNC_DISPLAYS = 'F',
	REQUEST_SYNC_SHARES = 'S',
	REQUEST_READ = 'R',  /* a path: send that file as EVENT_CONTENT */
	REQUEST_WRITE = 'W', /* the path of a file that exists, NUL, and text to write to it */
};

enum place {
	PLACE_NOWHERE,	  /* in a session of its own, with no terminal; the default */
	PLACE_AT_CONSOLE, /* in the foreground of /dev/tty1, but with pipes for its streams */
	PLACE_ON_SCREEN,  /* the same, with its streams on that terminal */
};

enum event {
	EVENT_READY = 'r',   /* once, at the start */
	EVENT_DONE = 'd',    /* the last request is over; 32 bits of negative errno if it failed */
	EVENT_CONTENT = 'c', /* a piece of a file */
	EVENT_CLOCK = 'k',   /* one byte: 1 when it is let run, 0 when it stands and all sleep */
	EVENT_STARTED = 's', /* 32 bits: the process id */
	EVENT_INPUT_TAKEN = 't',
	EVENT_STDOUT = '1',
	EVENT_STDERR = '2',
	EVENT_EXITED = 'x', /* a struct job_end; the slot is free again */
};

struct job_end {
	uint16_t status; /* as a shell gives it */
	uint16_t signal; /* that ended it, or 0 */
};
