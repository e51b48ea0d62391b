/* The hook that the signal code calls in signalfd. */
#pragma once

/* Wakes signalfd readers, because a signal has become pending. It never sleeps. */
void signalfd_wake(void);
