/* Declarations that the files of `abuse` share. main.c describes the program. */
#pragma once

#include <limits.h>

#include "tests/vm/guest/child.h"

/* Workers map, unmap and protect only these slots, so they never damage their code or stacks. */
#define ARENA (LONG_BIT == 64 ? (long)0x2000000000 : 0x60000000)
#define SLOT_BYTES (512 * KIB)
#define SLOTS 8

/* Descriptors have fixed numbers, so that no choice depends on an earlier system call's result. */
enum {
	FD_FBDEV = 0,
	FD_HEAP,
	FD_CARD,
	FD_BUFFER, /* the first of BUFFERS dma-bufs */
	BUFFERS = 3,
	FD_OTHER = FD_BUFFER + BUFFERS,
	FD_COUNT = 17,
};

#define SCRATCH_BYTES (16 * KIB)
#define PICK(array) ((array)[below(ARRAY_SIZE(array))])
#define ONE_OF(...) PICK(((const long[]){ __VA_ARGS__ }))

/* Something that a worker may do. `run` returns the result of its main system call. */
struct action {
	const char *name;
	unsigned weight;
	long (*run)(const struct action *action);
	long number;	       /* the system call or ioctl */
	const char *arguments; /* one letter per argument; see syscalls.c and events.c */
	void (*fill)(void *argument);
	size_t bytes;  /* the size of the ioctl's argument */
	long first_fd; /* the first descriptor that a new one may replace */
};

/* clang-format off */
#define ACTION(label, how_often, runner, call_number, letters) \
	{ label, how_often, runner, call_number, letters, .fill = NULL }
#define CALL(call, how_often, letters) ACTION(#call, how_often, run_call, SYS_##call, letters)
#define OWN(label, how_often, runner) { .name = (label), .weight = (how_often), .run = (runner) }
/* clang-format on */

/* Each table ends with a NULL name. */
extern const struct action system_actions[], event_actions[], display_actions[], drm_actions[];
extern const struct action board_actions[];

/* choose.c: each thread's own sequence of random choices. */
extern __thread uint8_t *scratch; /* SCRATCH_BYTES, followed by a guard page */
void begin_choices(uint64_t seed);
uint64_t next_random(void);
long below(long limit);
bool one_in(long count);
long edge_number(void);
long edge_pointer(void);
long some_slot(void);
long some_fd(void);
void corrupt(void *data, size_t bytes);
long place(const void *data, size_t bytes);

/* main.c */
extern bool may_pin_mode; /* false for some batches of workers, so that the mode can change */
long call(long number, long a, long b, long c, long d, long e, long f);
void act_repeatedly(long count);
void stop_counting(void);

/* syscalls.c */
long run_call(const struct action *action);
long keep_as(long fd, long wanted);

/* events.c */
long some_event_argument(char kind);
void open_events(void);

/* display.c */
void open_display(void);

/* drm.c */
void open_card(void);
