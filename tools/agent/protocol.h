/*
 * What the launcher (tools/launcher/agent.py) and the agent say to each other on the second serial
 * port. Each frame is a header and its payload. The launcher sends one request and waits for
 * EVENT_DONE, so the terminal's input buffer never overflows.
 */
#pragma once

#include <stdint.h>

#define AGENT_PORT "/dev/ttyS1"
#define AGENT_GREETING "gauley"

#define JOBS_MAX 16
#define REQUEST_PAYLOAD_MAX 1024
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
	REQUEST_DESCRIBE = 'D', /* a piece of the description, with more to come */
	REQUEST_START = 'X',	/* its last piece: start the job */
	REQUEST_INPUT = 'I', /* standard input, or its end if empty; then await EVENT_INPUT_TAKEN */
	REQUEST_SIGNAL = 'K', /* one byte: the signal for the job's process group */
	REQUEST_SYNC = 'F',   /* fsync every display */
};

enum event {
	EVENT_READY = 'r',   /* AGENT_GREETING, once */
	EVENT_DONE = 'd',    /* the last request is carried out */
	EVENT_STARTED = 's', /* 32 bits: the process id */
	EVENT_INPUT_TAKEN = 't',
	EVENT_STDOUT = '1',
	EVENT_STDERR = '2',
	EVENT_EXITED = 'x', /* 32 bits: the status as a shell gives it; the slot is free again */
};
