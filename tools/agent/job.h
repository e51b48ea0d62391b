/* The programs that run for the launcher, each in a slot below JOBS_MAX. */
#pragma once

#include <poll.h>
#include <stdbool.h>

#include "tools/agent/launch.h"

#define JOB_PIPES (JOBS_MAX * STREAMS)

/* Starts the program that has been described. */
void job_start(unsigned slot);
bool job_is_running(unsigned slot);

/* These do nothing to a job that has ended. Input of no length is the end of it. */
void job_give_input(unsigned slot, const char *data, size_t length);
void job_signal(unsigned slot, int number);
void job_drain(unsigned slot);

void jobs_prepare_poll(struct pollfd fds[JOB_PIPES]);
void jobs_relay(const struct pollfd fds[JOB_PIPES]);
void jobs_reap(void);
