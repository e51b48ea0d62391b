/* The garbage collector for files that are passed over Unix sockets. The file layer calls it. */
#pragma once

/* Frees the sockets that are referenced only from each other's queues. It may sleep. */
void rights_collect_garbage(void);
