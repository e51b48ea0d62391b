/* Minicores: core files that hold only what a backtrace needs. */
#pragma once

struct process;
struct siginfo;
struct text;

/* Produces the contents of /proc/PID/minicore. Returns 0 or a negative errno. */
int minicore_show(const struct process *process, struct text *text);

/* Keeps a minicore of the current process, which is dying of this signal. */
void minicore_keep(const struct siginfo *info);
