/* What the sending of signals needs of signalfd. */
#pragma once

/* A signal has become pending. Never sleeps. */
void signalfd_wake(void);
