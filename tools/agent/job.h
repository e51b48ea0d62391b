/* The programs that run for the launcher, each in a slot below JOBS_MAX. */
#pragma once

#include <poll.h>
#include <stdbool.h>

#include "tools/agent/launch.h"

#define JOB_PIPES (JOBS_MAX * STREAMS)

/* Starts the program that has been described. */
void job_start(unsigned slot);

/* After its process has exited, a job no longer runs. It exists until its slot is free. */
bool job_is_running(unsigned slot);
bool job_exists(unsigned slot);

bool job_has_unread_input(unsigned slot);

/* These do nothing to a job that has ended. Input of length 0 closes standard input. */
void job_give_input(unsigned slot, const char *data, size_t length);
void job_signal(unsigned slot, int number, enum signal_scope scope);
void job_drain(unsigned slot);

void jobs_prepare_poll(struct pollfd fds[JOB_PIPES]);
void jobs_relay(const struct pollfd fds[JOB_PIPES]);
void jobs_reap(void);
